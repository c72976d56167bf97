"""Snow comes in frost, at once and deep, and slides off."""

from datetime import date

import numpy as np
import pytest

from quiet import Quiet, either_side

FALL = 40  # the row of 10 February


def snowed_on(*levels, coldest=-5, months=2):
    """The plant makes these shares of its usual output, on the days from the fall."""
    plant = Quiet(months)
    plant.coldest[FALL:] = coldest
    plant.current[FALL : FALL + len(levels)] *= np.array(levels)[:, None]
    return plant


def snow_of(plant):
    return plant.all_weather().snow


class TestFiveDaysOfIt:
    @pytest.fixture(scope="class")
    @classmethod
    def health(cls):
        return snowed_on(0.1, 0.1, 0.3, 0.6, 0.9).health()

    def test_it_is_dated(self, health):
        (episode,) = health.episodes
        assert (episode.origin, episode.start, episode.end) == ("snow", date(2020, 2, 10), date(2020, 2, 15))

    def test_it_cost_three_days_energy(self, health):
        assert health.energy.losses.snow == pytest.approx(-3 * 12 * 89.6 * 5, rel=0.01)

    def test_it_is_only_watched(self, health):
        assert [(action.kind, action.severity) for action in health.actions] == [("snow", "watch")]

    def test_it_is_no_event(self, health):
        assert health.every_event == ()


def test_without_frost_it_is_not_snow():
    assert not snow_of(snowed_on(0.1, 0.1, 0.3, coldest=5)).any()


def test_one_unit_that_falls_in_frost_is_not_under_snow():
    plant = snowed_on()
    plant.current[FALL:, 0] *= 4 / 8
    assert [(action.name, action.cause) for action in plant.health().actions] == [("U0", "open_string")]


def test_a_unit_that_stays_down_after_the_thaw_has_a_fault_of_its_own():
    plant = snowed_on(0.1, 0.1, months=4)
    plant.current[FALL:, 0] *= 6 / 8
    assert [(action.name, action.cause) for action in plant.health().actions] == [("U0", "open_string")]


class TestLimits:
    @either_side("SNOW_FALLS", 0.64, 0.66)
    def test_it_falls_to_under_65_percent(self, value, holds):
        assert snow_of(snowed_on(value))[FALL].all() == holds

    @either_side("SNOW_LIES", 0.91, 0.93)
    def test_it_lies_until_92_percent_is_back(self, value, holds):
        assert snow_of(snowed_on(0.3, value))[FALL + 1].all() == holds

    @either_side("SNOW_DAYS", 44, 45)
    def test_and_for_under_45_days(self, value, holds):
        assert snow_of(snowed_on(0.3, *[0.8] * 50, months=3))[FALL + value].all() == holds

    @either_side("SNOW_LIGHT", 0.31, 0.29)
    def test_a_day_needs_0_3_kwh_to_show_it(self, value, holds):
        plant = snowed_on(0.3)
        plant.sun[FALL] = value
        assert snow_of(plant)[FALL].all() == holds

    @either_side("STRAGGLING_DAYS", 14, 15)
    def test_it_may_lie_on_one_unit_for_14_days(self, value, holds):
        plant = snowed_on(0.3)
        plant.current[FALL:, 0] *= 0.8
        assert snow_of(plant)[FALL + value, 0] == holds

    @either_side("STRAGGLERS", 2, 1)
    def test_and_longer_on_over_a_tenth_of_the_units(self, value, holds):
        plant = snowed_on(0.3)
        plant.current[FALL:, :value] *= 0.8
        assert snow_of(plant)[FALL + 16, 0] == holds
