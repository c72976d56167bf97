"""Each limit of `diagnosis/limits.py` that finds a loss, just inside and just outside.

Those that list it are tested in `findings/health/test_limits.py`, and those of shade, snow and dirt in `components/`.
"""

from datetime import date, timedelta

import numpy as np

from quiet import MODULE, TWO_TECHNOLOGIES, Quiet, either_side, in_turn
from reportgen.diagnosis.all_weather import is_one_technology
from reportgen.performance.ledger.tables import Light

MARCH = 60  # the row of its first day


def only_event(plant, scope="U0"):
    (event,) = [event for event in plant.diagnosis().events if event.scope == scope]
    return event


def shortfalls(plant):
    return [found for found, _ in plant.diagnosis().shortfalls(slice(len(plant.days) - 30, len(plant.days)))]


class TestBelowItsPeers:
    @either_side("LEAST_SHORTFALL", 2.55, 2.45)
    def test_a_unit_is_listed_from_2_5_percent(self, value, holds):
        plant = Quiet(2)
        plant.current[:, 0] *= 1 - value / 100
        assert bool(shortfalls(plant)) == holds

    @either_side("UNIT_FALSE_RATE", 2.96, 2.90)
    def test_or_from_bonferronis_limit_for_their_scatter(self, value, holds):
        """The upper half lies 0.6% up, so σ is 0.89. One of 21 falls 3.30 σ low once in a hundred reports."""
        plant = Quiet(2, 21)
        plant.current *= 1 + np.array([-value, *[-0.6] * 9, 0, *[0.6] * 10]) / 100
        assert bool(shortfalls(plant)) == holds

    @either_side("ALWAYS_LISTED", 4.55, 4.45)
    def test_and_from_4_5_percent_however_they_scatter(self, value, holds):
        plant = Quiet(2, 13)
        plant.current *= 1 + np.array([-value, *[-2] * 5, 0, *[2.9] * 6]) / 100
        assert bool(shortfalls(plant)) == holds

    @either_side("MANY_PEERS", 8, 7)
    def test_their_scatter_counts_from_eight_peers_on(self, value, holds):
        plant = Quiet(2, value)
        plant.current *= 1 + np.array([-3.5, -2, 0, 0, 2, 2, 2, -2][:value]) / 100
        assert (not shortfalls(plant)) == holds

    @either_side("LEAST_GROUP", 3, 2)
    def test_a_group_has_three_units(self, value, holds):
        plant = Quiet(2, 12, {"batch": in_turn("B", value, 12)})
        plant.current[:, :value] *= 0.96
        assert {each.scope for each in shortfalls(plant)} == {"batch" if holds else "unit"}

    @either_side("MOST_OF_GROUP", 8, 7)
    def test_of_which_four_in_five_are_low(self, value, holds):
        plant = Quiet(2, 30, {"batch": in_turn("B", 10, 30)})
        plant.current[:, :value] *= 0.96
        assert {each.scope for each in shortfalls(plant)} == {"batch" if holds else "unit"}


class TestPeers:
    @either_side("OTHER_TECHNOLOGY", 0.029, 0.031)
    def test_modules_are_alike_within_0_03_percent_a_kelvin(self, value, holds):
        modules = {"m": MODULE, "n": MODULE | {"gamma_pmp": -0.35 + value}}
        assert is_one_technology(Quiet(1, 2, {"module": ["m", "n"]}, modules=modules).project) == holds

    @either_side("UNLIKE_PEERS", 15.3, 14.7)
    def test_without_irradiance_unlike_modules_must_part_by_15_percent(self, value, holds):
        plant = Quiet(columns={"module": ["thin"] + ["m"] * 11}, modules=TWO_TECHNOLOGIES)
        plant.valid[:] = False
        plant.current[MARCH:, 0] *= 1 - value / 100
        assert bool(plant.diagnosis().events) == holds

    @either_side("FELL_ITSELF", 0.52, 0.48)
    def test_among_few_peers_the_sensor_must_show_half_of_a_fall(self, value, holds):
        plant = Quiet(units=3)
        plant.current[MARCH:] *= (1 - 0.1 * value) * np.array([1, 1 / 0.9, 1 / 0.9])
        assert ("U0" in [event.scope for event in plant.diagnosis().events]) == holds

    @either_side("ENOUGH_CLEAR_DAYS", 10, 9)
    def test_ten_clear_days_in_a_month_need_no_others(self, value, holds):
        plant = Quiet(1)
        plant.valid[value:] = False
        assert np.isnan(plant.diagnosis().deviation.power[value:]).all() == holds

    @either_side("LEAST_LIGHT", 0.81, 0.79)
    def test_a_day_needs_0_8_kwh_of_light(self, value, holds):
        plant = Quiet(1)
        plant.sun[5] = value
        assert np.isfinite(plant.all_weather().level[5]).all() == holds

    @either_side("UNEVEN_CLOUD", 4.1, 3.9)
    def test_a_contrast_between_kinds_of_light_must_be_four_standard_deviations(self, value, holds):
        plant = Quiet(1, 13)
        plant.by_light[..., Light.OVERCAST] = 1 + np.array([-value * 1.4826, *[-1] * 5, 0, *[1] * 6]) / 100
        assert (plant.all_weather().weak_light[0, 0] < 0) == holds


class TestTheLog:
    @either_side("SINCE_LOGGED", 3, 2)
    def test_a_repair_is_believed_until_three_days_belie_it(self, value, holds):
        repaired = date(2020, 5, 1) - timedelta(days=value)
        plant = Quiet(log=[{"date": repaired, "kind": "repair", "units": ["U0"]}])
        plant.current[MARCH:, 0] *= 7 / 8
        assert only_event(plant).end == (None if holds else repaired)
