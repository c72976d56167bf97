"""The chance that any of several one-sided tests fires, when all of them share one instrument's error."""

import numpy as np
from scipy.special import ndtr, stdtr

from reportgen.stats.arrays import Floats

_EDGES = np.linspace(-8, 8, 801)


def any_below(t: float, shared: Floats, sampling: Floats, df: Floats) -> float:
    """P(the lowest statistic ≤ t), where test g's is (shared[g]·Z + sampling[g]·T_df[g]) ÷ their combined size.

    Z is common to all, so the correction is mild where it dominates; without it, this is Šidák's. The sampling errors
    are taken as independent, which is cautious for groups that overlap.
    """
    z = (_EDGES[1:, None] + _EDGES[:-1, None]) / 2
    each = stdtr(df, (t * np.hypot(shared, sampling) - z * shared) / sampling)
    with np.errstate(divide="ignore"):
        return float(np.diff(ndtr(_EDGES)) @ -np.expm1(np.log1p(-each).sum(axis=1)))
