"""One-sided t-tests of the period's power, current and voltage."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.findings.history import RATIOS, History
from reportgen.findings.period import Period
from reportgen.findings.uncertainty import budget
from reportgen.stats.arrays import Floats
from reportgen.stats.ttest import below, power

ALPHA = 0.05
ADVISED_SAMPLE = 16


@dataclass(frozen=True)
class MeanTest:
    """Whether a mean lies below `reference`. `shared` is the instruments' standard uncertainty, in percent."""

    quantity: str
    n: int
    mean: float
    sd: float
    reference: float
    shared: float
    t: float
    df: float
    p: float

    @property
    def significant(self) -> bool:
        return self.p < ALPHA


@dataclass(frozen=True)
class Tests:
    """`power` is the plain test's chance of finding a shift of one standard deviation."""

    sample: Literal["modules", "units", "days"]
    n: int
    power: float
    nameplate: tuple[MeanTest, ...]
    expected: MeanTest | None  # DC Performance against 100, with the shared uncertainty


def period_tests(history: History, period: Period) -> Tests | None:
    """The sample is the monitored modules; failing those, the units; and for a lone unit, its days."""
    if not history.is_dc:
        return None
    days = history.sums[period.rows(history.days)]
    units, monitored = days.total(axis=0), history.project.monitored
    sample: Literal["modules", "units", "days"]
    if (units.valid & monitored).sum() > 1:
        sample, sums = "modules", units[monitored]
    elif (units.valid & ~monitored).sum() > 1:
        sample, sums = "units", units[~monitored]
    else:
        sample, sums = "days", days.total(axis=1)
    plain = [mean_test(name, getattr(sums, name), 100) for name in RATIOS]
    if not plain[0]:
        return None
    shared = budget(history, single_modules=sample == "modules" or None).standard
    expected = mean_test("dc_performance", sums.dc_performance, 100, shared)
    return Tests(sample, plain[0].n, power(plain[0].n), tuple(filter(None, plain)), expected)


def shift_tests(history: History, before: slice, after: slice) -> tuple[MeanTest, ...]:
    """Paired tests of each unit's change between two spans of days. For a lone unit, of its days after."""
    first, second = (history.sums[rows].total(axis=0) for rows in (before, after))
    monitored, both = history.project.monitored, first.valid & second.valid
    sample = both & monitored if (both & monitored).sum() > 1 else both
    if sample.sum() < 2:
        first, second, sample = history.plant[before].total(), history.plant[after], history.plant.valid[after]
    names = RATIOS if history.is_dc else RATIOS[:1]
    tests = (mean_test(name, (getattr(second, name) - getattr(first, name))[sample], 0) for name in names)
    return tuple(filter(None, tests))


def mean_test(quantity: str, values: Floats, reference: float, shared: float = 0.0) -> MeanTest | None:
    """None for fewer than two values, or values that are all alike."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or (sd := float(values.std(ddof=1))) < 1e-9:
        return None
    mean = float(values.mean())
    test = below(mean, sd, len(values), reference, shared / 100)
    return MeanTest(quantity, len(values), mean, sd, reference, shared, test.t, test.df, test.p)
