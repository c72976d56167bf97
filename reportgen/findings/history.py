"""A project with its ledger, and the series that several findings share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Days, Floats, Ints
from reportgen.findings.period import Period, choose_period
from reportgen.findings.sums import Sums
from reportgen.ingest.record import open_record
from reportgen.performance.build import build_ledger, require_inputs
from reportgen.performance.ledger import Ledger
from reportgen.project.model import Project

GROUPINGS = ("module", "bin", "batch", "circuit", "block", "inverter")
LEAST_DAYS = 3  # fewer valid days than this give no firm figure for a period


@dataclass(frozen=True)
class Grouping:
    """The units split by one column of the equipment table. `of_unit` is −1 where that column is blank."""

    key: str
    names: tuple[str, ...]
    of_unit: Ints


@dataclass(frozen=True)
class History:
    project: Project
    ledger: Ledger

    @property
    def days(self) -> Days:
        return self.ledger.days

    @property
    def is_dc(self) -> bool:
        return self.ledger.setup.basis == "dc"

    @cached_property
    def ids(self) -> list[str]:
        return [unit.id for unit in self.project.units]

    @cached_property
    def sums(self) -> Sums:
        """[day, unit]"""
        return Sums.of(self.ledger.units)

    @cached_property
    def plant(self) -> Sums:
        """[day], over all units."""
        return self.sums.total(axis=1)

    @cached_property
    def healthy_plant(self) -> Sums:
        """[day], over the units that pass the field-health filter."""
        return self.sums.total(axis=1, where=self.ledger.units.healthy)

    @cached_property
    def months(self) -> Days:
        return np.unique(self.days.astype("M8[M]"))

    @cached_property
    def month_of_day(self) -> Ints:
        return (self.days.astype("M8[M]") - self.months[0]).astype(np.intp)

    @cached_property
    def groupings(self) -> tuple[Grouping, ...]:
        """Those that the equipment table fills in."""
        found = []
        for key in GROUPINGS:
            labels = [getattr(unit, key) for unit in self.project.units]
            places = {name: place for place, name in enumerate(dict.fromkeys(filter(None, labels)))}
            if places:
                found.append(Grouping(key, tuple(places), np.array([places.get(label, -1) for label in labels])))
        return tuple(found)

    def level(self, sums: Sums) -> Floats:
        """The figure that the charts follow: DC Performance or, with AC data alone, the AC ratio."""
        return sums.dc_performance if self.is_dc else sums.pr_pmp


def read_history(project: Project, asked: Period | None) -> tuple[History, Period]:
    """Read the data up to the end of a period, by default the last complete month."""
    with open_record(project) as record:
        require_inputs(record)
        period = choose_period(record, asked)
        return History(project, build_ledger(record, period.first, period.last)), period
