"""The plant's degradation rate, over the whole record."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Days, Floats
from reportgen.findings.history import LEAST_DAYS, History
from reportgen.stats.degradation import Rate, ols

LEAST_MONTHS = 24


@dataclass(frozen=True)
class Degradation:
    """`rate`, `low` and `high` are relative, in percent a year, with a 95% interval; `absolute` is in points."""

    rate: float
    low: float
    high: float
    method: str
    absolute: Rate
    months: Days
    values: Floats
    fitted: Floats


def degradation(history: History) -> Degradation | None:
    """None for a record under two years long, in which season cannot be told from ageing."""
    valid_days = np.bincount(history.month_of_day, history.plant.valid)
    used = np.flatnonzero(valid_days >= LEAST_DAYS)
    if len(used) < LEAST_MONTHS / 2 or used[-1] - used[0] + 1 < LEAST_MONTHS:
        return None
    values = history.plant.by_row(history.month_of_day, len(history.months)).pr_pmp[used]
    line = ols(used - used[0], values)
    fitted = line.intercept + line.slope * (used - used[0])
    return Degradation(
        **vars(line.relative),
        method="ols",
        absolute=line.absolute,
        months=history.months[used],
        values=values,
        fitted=fitted,
    )
