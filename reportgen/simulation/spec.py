"""What to simulate: the plant's size and age, and the faults to plant."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from reportgen.errors import InputError, suggest
from reportgen.project.section import Day, Name, Section, validate

Target = Literal["unit", "batch", "inverter", "block", "tracker", "station", "plant"]


@dataclass(frozen=True)
class Kind:
    target: Target
    size: float
    meaning: str


KINDS = {
    "open_string": Kind("unit", 1, "strings that carry no current"),
    "current_loss": Kind("unit", 3, "% of the current lost"),
    "voltage_loss": Kind("unit", 3, "% of a monitored module's voltage lost"),
    "dead_unit": Kind("unit", 0, "no output at all"),
    "stuck_current": Kind("unit", 0, "the reading holds at 60% of the rated current"),
    "weak_batch": Kind("batch", 1.5, "% of the current lost each year, on top of normal ageing"),
    "plant_loss": Kind("plant", 3, "% of the current lost everywhere"),
    "inverter_outage": Kind("inverter", 0, "off, with its strings at open circuit"),
    "curtailment": Kind("inverter", 50, "limit, in % of the AC rating"),
    "unequal_voltages": Kind("inverter", 60, "V by which the second power stage runs high"),
    "stuck_tracker": Kind("tracker", -40, "the angle at which it stands, in degrees"),
    "wrong_setpoint": Kind("block", 0, "the angle at which its trackers are told to stow"),
    "bad_sensor": Kind("station", -12, "% by which its irradiance reads high"),
    "sensor_drift": Kind("station", -1.5, "% a year by which its irradiance drifts"),
    "stuck_sensor": Kind("station", 0, "its irradiance holds at 640 W/m²"),
    "error_codes": Kind("station", 5, "% of its readings replaced by 3276.7 or −9999"),
}


class Fault(Section):
    """`target` defaults to the last of its kind, and the dates, both included, to the whole record."""

    kind: str
    target: Name | None = None
    start: Day | None = None
    end: Day | None = None
    size: float | None = None

    @field_validator("kind")
    @classmethod
    def _known(cls, kind: str) -> str:
        if kind not in KINDS:
            raise ValueError(f'"{kind}" is not a kind of fault. {suggest(kind, KINDS)}')
        return kind

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError("end is before start. Swap them")
        return self

    @property
    def amount(self) -> float:
        return KINDS[self.kind].size if self.size is None else self.size


def parse_fault(text: str) -> Fault:
    """From the command line's form: "open_string,target=CB012,start=2024-05-10"."""
    kind, *options = (part.strip() for part in text.split(","))
    if not all("=" in option for option in options):
        raise InputError(f'--fault {text}: write each option as key=value, as in "{kind},start=2024-05-10".')
    return validate(Fault, {"kind": kind} | dict(option.split("=", 1) for option in options), f"--fault {text}")


class PlantSpec(Section):
    name: Name = "Simulated plant"
    seed: int = Field(1, ge=0)
    combiners: int = Field(100, ge=1, le=100_000)
    monitors: int = Field(16, ge=0, le=1000)
    stations: int = Field(3, ge=1, le=100)
    start: Day = Field(date(2024, 1, 1), ge=date(1995, 1, 1), le=date(2100, 1, 1))
    months: int = Field(12, ge=1, le=600)
    interval: Literal[1, 2, 5, 10, 15, 30, 60] = 15  # minutes
    dc_ac: float = Field(1.25, ge=0.5, le=3)
    degradation: float = Field(0.45, ge=0, le=10)  # % a year, after the first
    clear_sky: Literal["flat", "ramp"] = "ramp"
    format: Literal["csv", "parquet"] = "csv"
    failure_log: bool = False
    faults: tuple[Fault, ...] = ()
