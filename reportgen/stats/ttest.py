"""One-sided, one-sample t-tests of whether a mean lies below a reference."""

import math
from dataclasses import dataclass

from scipy.special import nctdtr, stdtr, stdtrit


@dataclass(frozen=True)
class TTest:
    t: float
    df: float
    p: float


def below(mean: float, sd: float, n: int, reference: float, shared: float = 0.0) -> TTest:
    """Test H1: μ < reference, for n ≥ 2 values with sd > 0.

    `shared` is the standard uncertainty of an error common to all n values, such as one irradiance
    sensor's, as a fraction of the reference. It does not shrink with n. The degrees of freedom are
    Welch-Satterthwaite's (JCGM 100:2008, G.4); with no shared error they are n − 1.
    """
    sampling = sd**2 / n
    variance = sampling + (shared * reference) ** 2
    t = (mean - reference) / math.sqrt(variance)
    df = (n - 1) * (variance / sampling) ** 2
    return TTest(t, df, float(stdtr(df, t)))


def power(n: int, shift: float = 1.0, alpha: float = 0.05) -> float:
    """The chance that the plain test finds a true mean `shift` standard deviations below the reference."""
    chance = float(nctdtr(n - 1, -shift * math.sqrt(n), stdtrit(n - 1, alpha)))
    return 1.0 if math.isnan(chance) else chance  # SciPy gives NaN far out in the tail
