"""Degradation rates from a series of performance ratios."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit


@dataclass(frozen=True)
class Rate:
    """A change per year with its 95% interval. A loss is negative."""

    rate: float
    low: float
    high: float


@dataclass(frozen=True)
class Line:
    """A fitted line: the level at month 0, and the slope per month with its standard error."""

    intercept: float
    slope: float
    slope_se: float
    df: float

    @property
    def absolute(self) -> Rate:
        """In points per year."""
        return self._scaled(12)

    @property
    def relative(self) -> Rate:
        """In percent of the intercept per year."""
        return self._scaled(1200 / self.intercept)

    def _scaled(self, factor: float) -> Rate:
        half = float(stdtrit(self.df, 0.975)) * self.slope_se
        low, high = sorted((factor * (self.slope - half), factor * (self.slope + half)))
        return Rate(factor * self.slope, low, high)


def ols(months: ArrayLike, values: ArrayLike) -> Line:
    """Ordinary least squares on three or more points. Months count from 0, and a gap keeps its place.

    Source: Theristis and Stein (Sandia), "PV degradation rate estimation using ordinary least squares".
    """
    x, y = np.asarray(months, float), np.asarray(values, float)
    dx = x - x.mean()
    slope = float(dx @ y / (dx @ dx))
    residuals = y - y.mean() - slope * dx
    df = len(x) - 2
    se = float(np.sqrt(residuals @ residuals / df / (dx @ dx)))
    return Line(float(y.mean() - slope * x.mean()), slope, se, df)
