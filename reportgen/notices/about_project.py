"""Warnings about what the project file and the equipment tables lack, or have wrong."""

from collections.abc import Sequence
from typing import NamedTuple

from reportgen.errors import Notice, listing


class Mismatch(NamedTuple):
    unit: str
    size: float  # percent above its peers
    parts: int  # how many strings or modules that comes to; 0 if it is no whole number
    of: str  # "string" or "module"


def ac_only() -> Notice:
    return Notice(
        "ac_only", "Only AC power is logged. The trend includes the inverter, and says nothing of the modules' level."
    )


def no_irradiance() -> Notice:
    return Notice(
        "no_irradiance",
        "No irradiance is mapped, so the units can only be compared with each other: there is no level, degradation rate "
        "or claim. Map poa_global or ghi in [data.columns].",
    )


def no_warranty(module_types: Sequence[str]) -> Notice:
    return Notice(
        "no_warranty",
        f"No warranty is given for {listing(module_types)}, so the expected level allows for no ageing. "
        "Add its terms in [modules].",
    )


def poa_modelled() -> Notice:
    return Notice(
        "poa_modelled",
        "The irradiance on the array is modelled from the horizontal, which widens the uncertainty and adds a "
        "season of its own.",
    )


def rear_irradiance_missing() -> Notice:
    return Notice(
        "rear_irradiance_missing",
        "The modules are bifacial, but no rear irradiance is mapped, so the light on their rear side is modelled, "
        "which widens the uncertainty. Map poa_rear in [data.columns], or give the albedo, pitch and height.",
    )


def bifaciality_missing(module_type: str) -> Notice:
    return Notice(
        "bifaciality_missing",
        f"The CEC list marks the module type {module_type} as bifacial, but gives no factor. Without it, the rear side's "
        f"gain can hide a loss. Add bifaciality from the datasheet to [modules.{module_type}].",
    )


def racking_differs(racking: str) -> Notice:
    return Notice(
        "racking_differs",
        "The voltage falls further in bright sun than it would on an open rack, so the modules' temperature is modelled "
        f'as on a roof. Confirm this with racking = "{racking}" in [site], or fit a module thermometer.',
    )


def export_limit_found(kw: float) -> Notice:
    return Notice(
        "export_limit",
        f"The plant's output stops at about {kw:,.0f} kW, which looks like an export limit. The energy lost to it counts "
        "as curtailment. If the limit is agreed, give export_limit_kw in [site], and it is no longer listed as an action.",
    )


def filter_not_applied_trackers() -> Notice:
    return Notice(
        "filter_not_applied",
        "No tracker angles are logged, so a tracker is found only if it is stuck or far off its angle. Map "
        "tracker_angle and tracker_setpoint in [data.columns].",
    )


def filter_not_applied_inverters(*, only_ratings_missing: bool) -> Notice:
    if only_ratings_missing:
        fix = "Give each inverter its ac_rating_kw."
    else:
        fix = "Map ac_power in [data.columns], and give each inverter its ac_rating_kw."
    return Notice(
        "filter_not_applied",
        f"The inverters were not checked, so clipping or curtailment would pass for a loss in the modules. {fix}",
    )


def capacity_mismatch(mismatches: Sequence[Mismatch]) -> Notice:
    units = listing([_mismatch(mismatch) for mismatch in mismatches], 3)
    return Notice(
        "capacity_mismatch",
        f"From the start, the output has not fitted the equipment table for {units}. "
        "Check the counts and the module type there; if they are right, the fault is as old as the record.",
    )


def _mismatch(mismatch: Mismatch) -> str:
    size, parts = f"{mismatch.size:+.0f}%".replace("-", "−"), abs(mismatch.parts)
    if not parts:
        return f"{mismatch.unit} ({size})"
    direction = "more" if mismatch.size > 0 else "fewer"
    noun = mismatch.of if parts == 1 else f"{mismatch.of}s"
    return f"{mismatch.unit} ({size}, as with {parts} {direction} {noun})"
