"""Format 3: what a shortfall comes to. A maker pays only for the part that lies beyond its tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.frozen.case import Case
from reportgen.frozen.groups import TESTED, Group, Worth, affected_margins
from reportgen.frozen.tested import ModuleResult


@dataclass(frozen=True)
class Payable(Worth):
    """`value` prices `watts_beyond_tolerance`, and `value_to_floor` prices `watts_short`. Watts are negative as a loss."""

    watts_beyond_tolerance: float
    value_to_floor: float | None


def payable(case: Case, groups: Sequence[Group], failed: Sequence[ModuleResult]) -> Payable:
    """Of some groups; or of the modules that `failed` their tests, if they are all that is claimed."""
    plant, price = case.plant, case.plant.settings["claim"]["price_per_watt"]
    if groups[0].key == TESTED:
        watts, margins, tolerances = np.array([(m.rating, m.level - m.floor, m.tolerance) for m in failed]).T
        modules = len(failed)
    else:
        by_unit = affected_margins(case.levels(), groups)
        members = ~np.isnan(by_unit)
        watts, margins, tolerances = plant.watts[members], by_unit[members], plant.tolerance[members]
        modules = int(plant.modules[members].sum())
    short, beyond = float(watts @ margins) / 100, float(watts @ np.minimum(margins + tolerances, 0)) / 100
    return Payable(
        groups=tuple(group.name for group in groups),
        modules=modules,
        watts=float(watts.sum()),
        watts_short=short,
        value=abs(beyond) * price if price else None,
        replacement_value=float(watts.sum()) * price if price else None,
        watts_beyond_tolerance=beyond,
        value_to_floor=max(-short, 0.0) * price if price else None,
    )
