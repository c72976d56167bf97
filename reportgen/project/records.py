"""Rows of the optional tables that bear on a claim or on the lifetime."""

from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from reportgen.project.section import Day, Name, Section


class LabResult(Section):
    """One flash test, in W at standard test conditions."""

    serial: Name
    date: Day
    pmp: float = Field(gt=0)
    module: Name
    bin: Name | None = None
    batch: Name | None = None


class FactoryFlash(Section):
    """The mean Pmp, in W, that the maker measured on `count` modules of one type, and perhaps of one bin or batch."""

    module: Name
    bin: Name | None = None
    batch: Name | None = None
    count: int = Field(gt=0)
    pmp: float = Field(gt=0)

    def covers(self, module: str, bin: str | None, batch: str | None) -> bool:
        """Whether these can be the modules of a unit with that `module` type, `bin` and `batch`."""
        pairs = ((self.bin, bin), (self.batch, batch))
        return self.module == module and all(own is None or other is None or own == other for own, other in pairs)


class FailureRow(Section):
    """`count` modules, by dates or by ages in years. Without a failure they are survivors."""

    count: int = Field(1, ge=0, le=10**9)
    installed: Day | None = None
    failed: Day | None = None  # or found failed
    last_ok: Day | None = None
    observed_from: Day | None = None
    age: float | None = Field(None, ge=0, le=1e4)
    has_failed: bool = False  # at that age
    last_ok_age: float | None = Field(None, ge=0)
    entry_age: float | None = Field(None, ge=0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        orders = (("installed", "observed_from", "last_ok", "failed"), ("entry_age", "last_ok_age", "age"))
        for order in orders:
            given = [(key, value) for key in order if (value := getattr(self, key)) is not None]
            for (first, early), (second, late) in pairwise(given):
                if late < early and (first, second) != ("installed", "observed_from"):
                    raise ValueError(f"{second} ({late}) is before {first} ({early}). Correct one of them")
        if self.installed and self.failed and self.failed < self.installed:
            raise ValueError(f"failed ({self.failed}) is before installed ({self.installed}). Correct one of them")
        return self
