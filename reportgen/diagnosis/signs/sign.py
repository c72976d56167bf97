"""A sign's three answers, and the one test by which a figure with an error gives them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.diagnosis import limits
from reportgen.diagnosis.losses import Loss
from reportgen.diagnosis.observed import Observed
from reportgen.stats.inference.estimate import Estimate


@dataclass(frozen=True)
class Sign:
    """`holds` is None where the data cannot tell. `figure` is what says so, in the unit that the sign's function gives."""

    holds: bool | None
    figure: float = np.nan

    def __post_init__(self) -> None:
        if self.holds is not None:
            object.__setattr__(self, "holds", bool(self.holds))  # a comparison of NumPy's gives a type of its own


Measure = Callable[[Loss, Observed], Sign]
CANNOT_TELL = Sign(None)


def shows(found: Estimate, predicted: float, share: float = limits.BORNE_OUT) -> Sign:
    """Whether a figure is what a cause predicts, or is not there.

    Parameters
    ----------
    found : the figure, in any unit, with its standard error.
    predicted : what it would be if the cause were the whole of the loss, in the same unit. Without the cause it is 0.
    share : of the prediction, from 0 to 1, that the figure must reach.

    Returns
    -------
    Yes if it reaches that share, and is clearly not 0. No if it leaves most of the loss unexplained, and is clearly
    not the prediction.
    """
    reached, clear = found.value / (predicted or np.nan), limits.SURE * found.error
    if reached >= share and abs(found.value) >= clear:
        return Sign(True, found.value)
    if reached < 1 - limits.MOSTLY and abs(found.value - predicted) >= clear:
        return Sign(False, found.value)
    return Sign(None, found.value)
