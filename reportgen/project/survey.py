"""Which columns of a field survey's table are which, and where its weights come from."""

from typing import Literal, Self

from pydantic import Field, model_validator

from reportgen.project.equipment import Unit
from reportgen.project.section import Day, Name, Section


class SurveyColumns(Section):
    """A column that is not named is looked for under the key's own name, as the field sheet has it."""

    value: str = "value"
    stratum: str | None = None
    cluster: str | None = None
    weight: str | None = None
    site: str | None = None
    site_size: str | None = None
    visit: str | None = None
    module_id: str | None = None  # where a module has several rows, such as its cells
    fpc: str | None = None
    defect: str | None = None
    factors: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    shares: str | None = None  # "good=0.7,cracked=0.3", or a table
    initial: str | None = None  # the table of the initial random sample
    initial_size: int | None = Field(None, ge=2)

    @model_validator(mode="after")
    def _one_source_of_weights(self) -> Self:
        if sum(bool(key) for key in (self.weight, self.shares, self.initial)) > 1:
            raise ValueError("give only one of weight, shares and initial")
        return self


class Survey(SurveyColumns):
    """[survey]: a survey of the modules' power at standard test conditions, as evidence for a claim."""

    file: str
    date: Day
    unit: Literal["W", "%"] = "W"  # % of nameplate
    uncertainty: float = Field(2.0, ge=0, le=10)  # standard, in percent
    module: Name | None = None
    bin: Name | None = None
    batch: Name | None = None

    def covers(self, unit: Unit) -> bool:
        return all(getattr(self, key) in (None, getattr(unit, key)) for key in ("module", "bin", "batch"))


class SurveyRow(Section):
    """A row of that survey, as the dossier carries it."""

    value: float
    site: int = Field(ge=0)
    stratum: int = Field(ge=0)
    cluster: int = Field(ge=0)
    weight: float = Field(gt=0)
    initial: float | None = Field(None, ge=2)
