"""What to simulate: the plant's size and age, and the faults to plant."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from reportgen.errors import InputError, suggest
from reportgen.project.section import Day, Name, Section, validate

Target = Literal["unit", "batch", "inverter", "block", "tracker", "station", "plant"]
Mount = Literal["tracker", "fixed"]
ALL = "all"  # as a target: every inverter
_MOST_A_MONTH = 50_000_000  # readings of units. A month is held in memory, and this many take several GB
_MOST_IN_ALL = 2_000_000_000  # readings of units, which are over 10 GB of CSV
_LAST_YEAR = 2099  # later rows are not read


@dataclass(frozen=True)
class Kind:
    """A kind of fault: what it strikes, its default size, and what that size means."""

    target: Target
    size: float
    meaning: str
    sizes: tuple[float, float] = (0, 0)  # the least and the most that make sense; some kinds have no size
    takes_all: bool = False
    mount: Mount | None = None  # the only one on which it can happen


KINDS = {
    "open_string": Kind("unit", 1, "strings that carry no current", (0, 100)),
    "current_loss": Kind("unit", 3, "% of the current lost", (-100, 100)),
    "voltage_loss": Kind("unit", 3, "% of a monitored module's voltage lost", (-100, 100)),
    "dead_unit": Kind("unit", 0, "no output at all"),
    "stuck_current": Kind("unit", 0, "the reading holds at 60% of the rated current"),
    "swapped_channels": Kind("unit", 0, "its current is logged as that of the unit before it, and the reverse"),
    "weak_batch": Kind("batch", 1.5, "% of the current lost each year, on top of normal ageing", (-100, 100)),
    "plant_loss": Kind("plant", 3, "% of the current lost everywhere", (-100, 100)),
    "commissioning": Kind("plant", 0, "the inverters start one by one, from the first day to the last"),
    "close_roof": Kind("plant", 0, "the modules lie close over a roof, and run hotter", mount="fixed"),
    "dry_season": Kind("plant", 0, "no rain falls, so the dust builds up"),
    "wash": Kind("plant", 0, "the dust is washed off on the first day, which the log records"),
    "other_plane": Kind("inverter", 90, "the azimuth that its units face, in degrees", (0, 360), mount="fixed"),
    "inverter_outage": Kind("inverter", 0, "off, with its strings at open circuit", takes_all=True),
    "trips": Kind("inverter", 2, "hours for which it is off, at a random time of each day", (0, 24)),
    "dark_outage": Kind("inverter", 0, "off, and its channels are blank", takes_all=True),
    "lost_connection": Kind("inverter", 0, "it runs on, but its channels are blank", takes_all=True),
    "zeros_logged": Kind("inverter", 0, "it runs on, but its channels read zero", takes_all=True),
    "curtailment": Kind("inverter", 50, "limit, in % of the AC rating", (0, 100), takes_all=True),
    "silent_curtailment": Kind(
        "inverter", 50, "unlogged limit from 10 to 15 h, in % of the AC rating", (0, 100), takes_all=True
    ),
    "reserve": Kind("inverter", 10, "% of the available power held back all day", (0, 100), takes_all=True),
    "heat_derating": Kind(
        "inverter", 2, "% of the AC rating lost for each K of air above 25 °C", (0, 100), takes_all=True
    ),
    "export_limit": Kind("plant", 85, "unlogged limit on the plant's total, in % of the AC ratings", (0, 100)),
    "wrong_voltage": Kind("inverter", 15, "% by which it holds its strings under their best voltage", (5, 50)),
    "unequal_voltages": Kind("inverter", 60, "V by which the second power stage runs high", (-500, 500)),
    "stuck_tracker": Kind("tracker", -40, "the angle at which it stands, in degrees", (-90, 90), mount="tracker"),
    "offset_tracker": Kind("tracker", 18, "degrees by which it runs too far to the west", (-45, 45), mount="tracker"),
    "wrong_setpoint": Kind("block", 0, "the angle at which its trackers are told to stow", (-90, 90), mount="tracker"),
    "bad_sensor": Kind("station", -12, "% by which its irradiance reads high", (-100, 100)),
    "sensor_drift": Kind("station", -1.5, "% a year by which its irradiance drifts", (-100, 100)),
    "stuck_sensor": Kind("station", 0, "its irradiance holds at 640 W/m²"),
    "dead_sensor": Kind("station", 2, "% of the true irradiance that it still reads", (0, 100)),
    "loose_thermometer": Kind("station", 10, "% of the modules' rise over the air that it still reads", (0, 100)),
    "thermometer_offset": Kind("station", 15, "K by which its module temperature reads high", (-100, 100)),
    "error_codes": Kind("station", 5, "% of its readings replaced by 3276.7 or −9999", (0, 100)),
    "clock_step": Kind("plant", 1, "hours by which the electrical logger's stamps run fast", (-24, 24)),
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

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        least, most = KINDS[self.kind].sizes
        if least == most and self.amount:
            raise ValueError(f"{self.kind} has no size. Leave it out")
        if not least <= self.amount <= most:
            raise ValueError(f"the size of {self.kind} cannot be {self.amount:g}. Give one from {least:g} to {most:g}")
        if self.kind == "other_plane" and (self.start or self.end):
            raise ValueError("an array faces one way for the whole record. Leave out start and end")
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
    mount: Mount = "tracker"
    # How the planes of a fixed mount can be known: not at all, from the units' table, or from a station in each.
    planes: Literal["undeclared", "declared", "sensors"] = "undeclared"
    counters: bool = False  # a lifetime energy counter in each inverter
    meter: bool = False  # the plant's own energy counter
    soiling_sensors: bool = True
    mixed_batches: bool = False  # every batch is spread over the inverters
    notice_days: int = Field(30, ge=1, le=3650)
    faults: tuple[Fault, ...] = ()

    @model_validator(mode="after")
    def _fits_the_mount(self) -> Self:
        if self.planes != "undeclared" and self.mount != "fixed":
            raise ValueError(f'planes "{self.planes}" needs a fixed mount. Add --mount fixed')
        for fault in self.faults:
            needed = KINDS[fault.kind].mount
            if needed and needed != self.mount:
                raise ValueError(f"{fault.kind} needs a {needed} mount. Give --mount {needed}")
        return self

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        a_month = (self.combiners + self.monitors) * 31 * 1440 // self.interval
        if a_month > _MOST_A_MONTH or a_month * self.months > _MOST_IN_ALL:
            raise ValueError(
                f"that is {a_month:,} readings a month, and {a_month * self.months:,} in all; the limits are "
                f"{_MOST_A_MONTH:,} and {_MOST_IN_ALL:,}. Give fewer --combiners or --months, or a longer --interval"
            )
        if self.start.year + (self.start.month + self.months - 2) // 12 > _LAST_YEAR:
            raise ValueError(f"the record would end after {_LAST_YEAR}. Give an earlier --start, or fewer --months")
        return self

    def has(self, kind: str) -> bool:
        """Whether a fault of this kind is planted, at any time."""
        return any(fault.kind == kind for fault in self.faults)
