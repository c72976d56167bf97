"""Warnings about sensors and channels: wrong units, no readings, drift."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from reportgen.errors import Notice, listing


class NamedChannel(NamedTuple):
    name: str
    measures: str  # the quantity's label, such as "DC current"


class Drift(NamedTuple):
    sensor: str
    rate: float  # percent a year; positive reads ever higher
    against: Literal["peers", "clear_sky"]


def unit_mismatch_impossible(
    quantity: str, channels: Sequence[str], declared: str | None, known_units: Sequence[str]
) -> Notice:
    """`known_units` begins with the default."""
    unit = declared or f"the unit of their column, which is {known_units[0]} unless its key or header gives another"
    return Notice(
        "unit_mismatch",
        f"Over a quarter of the {quantity} readings of {listing(channels)} are impossible in {unit}. If the unit is "
        f"another, name it in [data.columns] (one of {', '.join(known_units)}); if not, check the sensor and the "
        "equipment table.",
    )


def unit_mismatch_fahrenheit() -> Notice:
    return Notice(
        "unit_mismatch", 'The temperatures behave like Fahrenheit. If they are, add unit = "degF" in [data.columns].'
    )


def unit_mismatch_thousandfold(quantity: str, likely_unit: str | None, declared: str | None) -> Notice:
    if declared and likely_unit:
        fix = f'It is declared in {declared}. If it is in {likely_unit}, write unit = "{likely_unit}" in its column.'
    elif declared:
        fix = f"It is declared in {declared}. Check the column, and the equipment table."
    else:
        fix = f'If it is in {likely_unit}, add unit = "{likely_unit}" to its column.'
    return Notice("unit_mismatch", f"{quantity} is a thousand times too low. {fix}")


def unit_mismatch_low_output() -> Notice:
    return Notice(
        "unit_mismatch", "The output never reaches a twentieth of its rating. Check its unit, and the equipment table."
    )


def dead_channel(channels: Sequence[NamedChannel]) -> Notice:
    return Notice(
        "dead_channel",
        f"{_channels(channels)} read next to nothing through the latest sunny days. "
        "Check the equipment, the sensor and its column.",
    )


def stuck_channel(channels: Sequence[NamedChannel]) -> Notice:
    return Notice(
        "stuck_channel",
        f"{_channels(channels)} read one value through the latest sunny days. "
        "Check the equipment, the sensor and its column.",
    )


def unit_no_data(units: Sequence[str]) -> Notice:
    return Notice(
        "unit_no_data",
        f"No current or power was logged for {listing(units)} in this period. Check the logger and the export, "
        "or add an [[exclude]] for a known outage.",
    )


def errant_sensor(sensors: Sequence[str]) -> Notice:
    return Notice(
        "errant_sensor",
        f"The irradiance of {listing(sensors)} was set aside on half of the days or more. Clean and check the sensor, "
        "and any tracker that carries it.",
    )


def sensor_drift(drifts: Sequence[Drift]) -> Notice:
    return Notice(
        "sensor_drift",
        f"The irradiance sensor {listing([_drift(drift) for drift in drifts], 3)}. A sensor that drifts high passes "
        "for a loss in the modules, and one that drifts low hides a loss. Calibrate it before relying on the level or "
        "the degradation rate.",
    )


def sensor_reads_low(since: date, rise: float) -> Notice:
    return Notice(
        "sensor_reads_low",
        f"On {since} the plant's level rose by {rise:.0f}%, to above anything before, and the measured irradiance fell "
        "against the clear sky. The irradiance sensor has probably read too low since then, so those days do not count "
        "for the rate or the warranty. Clean the sensor, and check its aim and its cable.",
    )


def _channels(channels: Sequence[NamedChannel]) -> str:
    return listing([f"{channel.name} ({channel.measures})" for channel in channels])


def _drift(drift: Drift) -> str:
    direction = "higher" if drift.rate > 0 else "lower"
    reference = "its peers" if drift.against == "peers" else "the clear sky"
    return f"{drift.sensor} reads {abs(drift.rate):.1f}% {direction} each year against {reference}"
