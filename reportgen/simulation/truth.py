"""What a perfect analysis of the simulated plant would find."""

from typing import Any

import numpy as np

from reportgen.simulation.plant import LOSSES, WARRANTY, Plant
from reportgen.stats.arrays import Days, Floats


def month_truth(plant: Plant, days: Days, nameplate_energy: Floats) -> dict[str, Any]:
    """The modules' true state, in percent: free of clipping, outages, trackers, soiling and instruments.

    The plant's figure covers every unit that gives any output, so it is the one before the field-health filter.
    """
    current, voltage = plant.state(days)
    weight = nameplate_energy * (current > 0)
    losses = (1 - LOSSES.optical / 100) * np.where(
        plant.is_monitor, 1, (1 - LOSSES.wiring / 100) * (1 - LOSSES.mismatch / 100)
    )
    actual = (weight * current * voltage).sum(axis=0)
    modelled = (weight * WARRANTY.line(plant.age(days))[:, None] / 100 * losses).sum(axis=0)

    def percent(top: float, bottom: float) -> float | None:
        return round(100 * float(top / bottom), 3) if bottom else None

    return {
        "month": str(days[0].astype("M8[M]")),
        "dc_performance": percent(actual.sum(), modelled.sum()),
        "pr_pmp": percent(actual.sum(), weight.sum()),
        "units": {name: percent(top, bottom) for name, top, bottom in zip(plant.units, actual, modelled, strict=True)},
    }
