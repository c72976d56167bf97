"""The whole account of a month in which one thing of each kind went wrong. Each unit should make 448 kWh a day."""

import dataclasses

import numpy as np
import pytest

from quiet import Quiet, in_turn

UNIT_DAY = 89.6 * 5 * 0.98  # kWh, after the inverter


@pytest.fixture(scope="module")
def energy():
    plant = Quiet(12, 24, {"batch": list("ABCD") * 6, "inverter": in_turn("I", 6, 24)}, noise=0.1, grey_days=True)
    plant.soil(0.06, 61)
    plant.current[plant.span("2020-10-15"), 0] *= 6 / 8
    plant.current[plant.span("2020-08-15"), 1::4] *= 0.92
    plant.by_light[plant.span("2020-11-01"), 2:4, 1:] = 0.7
    off, snow = plant.span("2020-12-05", "2020-12-07"), plant.span("2020-12-18", "2020-12-20")
    plant.off[off, 18:], plant.valid[off, 18:] = 1, False
    plant.current[snow] *= 0.25
    plant.coldest[snow] = -5
    return plant.health().energy


DIRT = 0.06 * np.arange(30, 61).mean() / 100  # December's mean


@pytest.mark.parametrize(
    ("origin", "unit_days"),
    [
        ("outage", 6 * 2),
        ("snow", 24 * 2 * 0.75),
        ("shade", 2 * 21 * 0.96 * 0.3),  # on the 21 cloudless days without snow
        ("wiring", 29 * 2 / 8),
        ("modules", (6 * 29 - 2) * 0.08),
    ],
)
def test_each_origin_has_its_own_loss(energy, origin, unit_days):
    assert getattr(energy.losses, origin) == pytest.approx(-unit_days * UNIT_DAY, rel=0.1)


def test_the_dirt_is_known_to_half_a_percent_of_the_energy(energy):
    assert energy.losses.soiling == pytest.approx(-(24 * 29 - 12) * DIRT * UNIT_DAY, abs=0.005 * energy.expected_kwh)


def test_under_a_percent_is_unexplained(energy):
    assert abs(energy.losses.unexplained) < 0.01 * energy.expected_kwh


def test_the_expected_energy_and_the_losses_add_up_to_the_measured(energy):
    assert energy.expected_kwh == pytest.approx(24 * 31 * UNIT_DAY)
    assert energy.expected_kwh + sum(filter(None, dataclasses.astuple(energy.losses))) == pytest.approx(
        energy.measured_kwh
    )
