"""A control chart of weekly means, with limits that hold for their correlation, and the t-test of a shift.

The limits come from the points' own standard deviation, and not from their moving range, which correlation shrinks.
Only a fall is signalled, by the first two Western Electric rules.

Source: Montgomery, Introduction to Statistical Quality Control, sections 6.4 and 10.4.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from reportgen.stats.arrays import MAD_TO_SD, Floats, Ints, Mask
from reportgen.stats.charts.control import weco_marks
from reportgen.stats.trend.season import YEAR, fit_season

_MOST_CORRELATION = 0.8  # from one point to the next
_SLIDES = 6.0  # standard deviations about a line, by which the line must fall over the baseline
_GROSS = 4.0  # robust standard deviations: a point of the baseline beyond this had a cause of its own


@dataclass(frozen=True)
class Shift:
    """The points from the place `first` on, against the centre line: their mean distance, its 95% interval, and the
    one-sided t-test that it is below zero."""

    first: int
    size: float
    low: float
    high: float
    t: float
    df: float
    p: float


@dataclass(frozen=True)
class Charted:
    """`values` is [point], without the season. `signals` is [point], True where a rule marks a fall."""

    values: Floats
    centre: float
    sigma: float
    signals: Mask
    shift: Shift | None


def charted(days: Ints, values: Floats, baseline: int, swing: float, least_sigma: float) -> Charted:
    """Chart a series against the last year of its baseline.

    Parameters
    ----------
    days : [point], day numbers, rising.
    values : [point], in percent, without NaN.
    baseline : the number of points, from the first, that set the season and the limits. At least 8.
    swing : the likely amplitude of the annual cycle, in points. What the baseline is too short to fit widens the limits.
    least_sigma : in points. It keeps a very steady series from signalling a change too small to matter.
    """
    is_base = np.arange(len(values)) < baseline
    span = float(days[baseline - 1] - days[0]) / YEAR
    if span >= 1:
        values = values - fit_season(days, np.where(is_base, values, np.nan)[None], swing)[0]
    base = values[is_base & (days > days[baseline - 1] - YEAR)]
    base = base if len(base) >= baseline // 3 else values[is_base]
    spread = MAD_TO_SD * float(np.median(np.abs(base - np.median(base))))
    base = base[np.abs(base - np.median(base)) <= _GROSS * max(spread, least_sigma)]
    centre, apart = float(base.mean()), base - base.mean()
    slide = np.polyval(np.polyfit(np.arange(len(base)), apart, 1), np.arange(len(base)))
    if slide[0] - slide[-1] > _SLIDES * (apart - slide).std():  # a steady fall is no part of the noise
        apart = apart - slide
    correlation = float(np.clip(apart[1:] @ apart[:-1] / max(apart @ apart, 1e-12), 0, _MOST_CORRELATION))
    points_per_one = (1 + correlation) / (1 - correlation)  # so many are worth one independent point
    independent = max(len(base) / points_per_one, 3)
    # A season that was fitted to the baseline has taken up some of its noise, and will not take up that of later points.
    variance = apart @ apart / max(len(base) - 1, 1) * (1 + (1 + 4 * (span >= 1) / max(span, 1)) / independent)
    sigma = max(float(np.sqrt(variance + (swing / 2) ** 2 * (span < 1))), least_sigma)
    scores = (values - centre) / sigma
    signals = weco_marks(scores)[:2].any(axis=0) & (scores < 0) & ~is_base
    if not signals.any():
        return Charted(values, centre, sigma, signals, None)

    # The shift began where the points from there on lie furthest below the centre line, for their number.
    totals = np.cumsum(scores[::-1])[::-1] / np.sqrt(np.arange(len(values), 0, -1))
    first = int(totals[: np.flatnonzero(signals)[-1] + 1].argmin())
    size = float(values[first:].mean() - centre)
    error = sigma * float(np.sqrt(min(points_per_one / (len(values) - first), 1) + 1 / independent))
    df = independent - 1
    reach = float(stdtrit(df, 0.975)) * error
    shift = Shift(first, size, size - reach, size + reach, size / error, df, float(stdtr(df, size / error)))
    return Charted(values, centre, sigma, signals, shift)
