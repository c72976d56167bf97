"""Shade takes the direct sun and spares overcast light."""

import numpy as np
import pytest

from quiet import AGEING, Quiet, either_side
from reportgen.diagnosis.components.light import settled_days
from reportgen.diagnosis.components.shade import level_under_shade, shaded_days
from reportgen.performance.ledger.tables import Light

SUN = slice(Light.MORNING, None)
BACK_ROWS = ("U0", "U1", "U2", "U3")


class TestWinterShadeOnFourRowsOfTwelve:
    """It takes 30% of their sun from November to January, and 15% in October and February."""

    @pytest.fixture(scope="class")
    @classmethod
    def plant(cls):
        plant = Quiet(31, noise=0.2, grey_days=True, modules=AGEING)
        month = plant.days.astype("M8[M]").astype(int) % 12 + 1
        plant.by_light[np.isin(month, (11, 12, 1)), :4, SUN] = 0.7
        plant.by_light[np.isin(month, (10, 2)), :4, SUN] = 0.85
        return plant

    @pytest.fixture(scope="class")
    @classmethod
    def december(cls, plant):
        return plant.health("2021-12")

    @pytest.fixture(scope="class")
    @classmethod
    def july(cls, plant):
        return plant.health("2022-07")

    def test_in_december_it_is_named_and_only_watched(self, december):
        (action,) = december.actions
        assert (action.cause, action.severity, action.units) == ("shade", "watch", BACK_ROWS)
        assert action.lost_kw is None

    def test_its_energy_is_that_of_the_sun_which_it_took(self, december):
        """23 cloudless days, with 96% of their 5 kWh/m² in the sun, on 89.6 kW that have aged by 1%."""
        assert december.energy.losses.shade == pytest.approx(-4 * 23 * 0.96 * 5 * 89.6 * 0.99 * 0.3, rel=0.05)

    def test_in_july_nothing_is_open(self, july):
        assert july.status == "healthy"
        assert july.energy.losses.shade == 0

    def test_it_was_never_an_event(self, july):
        assert july.every_event == ()

    def test_it_is_not_in_the_rate(self, july):
        assert july.degradation.rate == pytest.approx(-0.5, abs=0.15)


def test_a_loss_that_is_the_same_in_all_light_is_not_shade():
    plant = Quiet(2, grey_days=True)
    plant.current[:, 0] *= 0.7
    assert plant.health().energy.losses.shade == 0


def test_an_open_string_is_listed_under_the_shade():
    plant = Quiet(3, grey_days=True)
    plant.by_light[:, :4, SUN] = 0.7
    plant.current[plant.span("2020-02-01"), 0] *= 6 / 8
    assert [action.units for action in plant.health().actions if action.lost_kw] == [("U0",)]


class TestLimits:
    def shade(self, percent, units):
        plant = Quiet(2, grey_days=True)
        plant.by_light[:, units, Light.MORNING] = 1 - percent / 100
        return plant.all_weather().shade

    @either_side("SHADE", 4.1, 3.9)
    def test_a_unit_is_shaded_from_4_percent_of_one_kind_of_sun(self, value, holds):
        assert self.shade(value, 0).any() == holds

    @either_side("PLANT_SHADE", 20.5, 19.5)
    def test_the_whole_plant_from_20(self, value, holds):
        assert self.shade(value, slice(None)).any() == holds

    @either_side("SHADED_DAY", 3.0, 2.9)
    def test_a_day_that_lost_3_percent_does_not_speak_for_the_modules(self, value, holds):
        assert shaded_days(np.full((60, 1), value), np.arange(60) // 30).any() == holds

    @pytest.mark.parametrize(("best_light", "level"), [(91, 100), (81, 90), (102, 102)])
    def test_under_shade_a_unit_keeps_its_level_if_a_third_of_the_loss_allows_that(self, best_light, level):
        """Shade takes 30% on the sunny days of the third month, and nothing on its grey ones."""
        months = np.arange(90) // 30
        shaded = (months == 2)[:, None]
        shade = 30.0 * shaded * (np.arange(90) % 2)[:, None]
        found = level_under_shade(np.full((90, 1), 100.0), shaded, np.full((90, 1), best_light), shade, months)
        assert found[shaded] == pytest.approx(level)

    @either_side("SHADE_LIGHT", 0.31, 0.29)
    def test_a_kind_of_sun_needs_1_5_kwh_in_a_month(self, value, holds):
        """February has 21 cloudless days, with 24% of their light in the morning: 5.04 times a day's."""
        plant = Quiet(2, grey_days=True)
        plant.sun[:], plant.by_light[:, 0, Light.MORNING] = value, 0.7
        assert (plant.all_weather().shade[31:] > 0).any() == holds

    @either_side("SETTLED_DAY", 0.91, 0.89)
    def test_a_day_is_overcast_if_nine_tenths_of_its_light_are(self, value, holds):
        assert settled_days(np.array([[5 * value, 0, 5 - 5 * value, 0]]), np.zeros(1, int))[1].any() == holds

    @either_side("GROSS_SHADE", 15.5, 14.5)
    def test_a_loss_in_every_kind_of_sun_is_shade_from_15_percent(self, value, holds):
        plant = Quiet(2, grey_days=True)
        plant.by_light[:, 0, SUN] = 1 - value / 100
        assert plant.all_weather().shade.any() == holds

    @either_side("ALL_SEASONS", 9, 8)
    def test_unless_it_was_the_same_for_nine_months(self, value, holds):
        plant = Quiet(value, grey_days=True)
        plant.by_light[:, 0, SUN] = 0.8
        assert plant.all_weather().shade.any() != holds


class TestTheOnsetOfAShadedSeason:
    """U0 loses 30% of its sun in December. Its days are set aside from 21 November."""

    def events(self, days_before, kept=0.94):
        plant = Quiet(12, grey_days=True)
        plant.by_light[plant.span("2020-12-01"), 0, SUN] = 0.7
        plant.current[plant.row("2020-11-21") - days_before :, 0] *= kept
        return [(event.scope, event.cause) for event in plant.diagnosis().events]

    @either_side("SHADE_EDGE", 19, 22)
    def test_a_fall_within_20_days_before_is_not_an_event(self, value, holds):
        assert self.events(value) == ([] if holds else [("U0", None)])

    def test_unless_it_is_a_whole_string(self):
        assert self.events(12, kept=7 / 8) == [("U0", "open_string")]

    def test_a_fall_that_outlasts_the_season_is_one(self):
        plant = Quiet(15, grey_days=True)
        plant.by_light[plant.span("2020-12-01", "2021-01-01"), 0, SUN] = 0.7
        plant.current[plant.span("2020-11-10"), 0] *= 0.94
        assert [event.scope for event in plant.diagnosis().events] == ["U0"]
