"""A figure with its standard error, from daily values that have gaps and outliers."""

from dataclasses import dataclass

import numpy as np

from reportgen.stats.arrays import MAD_TO_SD, Floats
from reportgen.stats.trend.monthly import LEAST_VALID_DAYS

_DAYS_AS_ONE = 2  # neighbouring days share their weather, so this many are worth one independent observation


@dataclass(frozen=True)
class Estimate:
    """A `value` and its standard `error`, in the same unit. Both are NaN if it could not be measured."""

    value: float
    error: float

    def against(self, other: "Estimate") -> "Estimate":
        """By how many percent it lies above an independent, positive `other`."""
        if not other.value > 0:
            return UNKNOWN
        return Estimate(
            100 * (self.value / other.value - 1), 100 * float(np.hypot(self.error, other.error)) / other.value
        )

    def less(self, other: "Estimate") -> "Estimate":
        """Its difference from an independent `other`."""
        return Estimate(self.value - other.value, float(np.hypot(self.error, other.error)))

    def widened(self, error: float) -> "Estimate":
        """With a further, independent standard `error` that more days would not reduce."""
        return Estimate(self.value, float(np.hypot(self.error, error)))


UNKNOWN = Estimate(np.nan, np.nan)


def typical(values: Floats) -> Estimate:
    """The median of [day] `values`, in their unit, with an error from their median absolute deviation.

    NaN is a gap, and too few days give no estimate.
    """
    seen = np.sort(values[~np.isnan(values)])
    if len(seen) < LEAST_VALID_DAYS:
        return UNKNOWN
    middle = _median_of_sorted(seen)
    scatter = MAD_TO_SD * _median_of_sorted(np.sort(np.abs(seen - middle)))
    return Estimate(middle, scatter * (_DAYS_AS_ONE / len(seen)) ** 0.5)


def _median_of_sorted(values: Floats) -> float:
    return float(values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2
