"""Dirt that takes 0.1% a day and goes every 60 days."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ledgers import Noise, Plant, project_of
from quiet import AGEING, Quiet, either_side, in_turn
from reportgen.diagnosis.components.dirt import Dirt
from reportgen.diagnosis.episodes import Episodes
from reportgen.diagnosis.result import diagnose
from reportgen.findings.energy.soiling import soiling_of
from reportgen.findings.health.loss_actions import episode_actions

PRICES = {"site": {"tariff": 0.1, "currency": "EUR"}, "cleaning": {"cost": 1000}}
CLEAN_KWH_A_DAY = 12 * 8 * 28 * 0.4 * 5


def dirty(months=11, rate=0.1, units=slice(None), **keys):
    plant = Quiet(months, **{"noise": 0.3} | keys)
    return plant, plant.soil(rate, 60, units)


class TestAPlantInAugust:
    """It was last cleaned on 29 June, so it is 3.3% down on 1 August. It is cleaned again on the 28th."""

    @pytest.fixture(scope="class")
    @classmethod
    def case(cls):
        plant, loss = dirty(8)
        return plant.health(), loss[-31:]

    def test_the_level_on_each_day(self, case):
        health, loss = case
        assert health.soiling.level[-31:] == pytest.approx(loss, abs=0.5)

    def test_the_rate(self, case):
        assert case[0].soiling.rate == pytest.approx(-0.1, abs=0.01)

    def test_the_cleanings(self, case):
        cleanings = case[0].soiling.cleanings
        assert [(each.date - date(2020, 1, 1)).days for each in cleanings] == [60, 120, 180, 240]
        assert [each.recovered for each in cleanings] == pytest.approx([6] * 4, abs=0.6)

    def test_the_energy(self, case):
        health, loss = case
        assert health.energy.losses.soiling == pytest.approx(CLEAN_KWH_A_DAY * loss.sum() / 100, rel=0.08)

    def test_it_is_no_event(self, case):
        assert case[0].every_event == ()

    def test_dirt_that_has_gone_is_only_watched(self, case):
        assert [(action.kind, action.severity) for action in case[0].actions] == [("soiling", "watch")]
        assert not case[0].soiling.advise_wash


def test_a_wash_is_advised_with_its_payback():
    """On 30 June, 61 days of dirt take 6.1% of 5,376 kWh a day, or 32.8 EUR."""
    plant = Quiet(6, noise=0.1, **PRICES)
    plant.current *= 1 - 0.001 * np.concatenate([np.arange(40)] * 3 + [np.arange(62)])[:, None]
    health = plant.health()
    assert health.soiling.advise_wash
    assert health.soiling.payback_days == pytest.approx(1000 / 32.8, rel=0.15)
    assert [(action.kind, action.severity) for action in health.actions] == [("soiling", "action")]


def test_without_a_cost_there_is_no_payback():
    assert dirty(7)[0].health().soiling.payback_days is None


@pytest.mark.parametrize("seed", range(6))
def test_a_clean_plant_has_none(seed):
    plant = Plant(seed, 26, project_of(4), Noise(0.6, 0.5, 1.5), Noise(0.25, 0.5, 0.2))
    assert not diagnose(*plant.history()).dirt.change.any()


def test_blocks_that_differ_each_have_their_own():
    """Only the third block, by a road, gathers dirt."""
    plant, loss = dirty(8, units=slice(8, None), columns={"block": in_turn("B", 4, 12)})
    health = plant.health()
    assert [block.mean for block in health.soiling.blocks] == pytest.approx([0, 0, loss[-31:].mean()], abs=0.3)
    assert {each.block for each in health.soiling.cleanings} == {"B2"}
    assert health.every_event == ()


def test_blocks_that_are_alike_are_not_listed():
    assert dirty(7, columns={"block": in_turn("B", 4, 12)})[0].health().soiling.blocks == ()


def test_a_cleaning_is_by_rain_or_by_a_wash_where_a_gauge_or_the_log_tells():
    """The gauge has rain at the first, is dry at the second, and is out of order from then on."""
    plant, _ = dirty(9, log=[{"date": "2020-06-29", "kind": "wash"}])
    plant.rain[:150], plant.rain[59] = 0, 8
    assert [each.by for each in plant.diagnosis().dirt.cleanings] == ["rain", "wash", "wash", None]


def test_one_small_rise_is_a_cleaning_only_if_rain_came_with_it():
    plant, _ = dirty(3, rate=0.07, noise=0.1)
    assert plant.diagnosis().dirt.cleanings == ()
    plant.rain[60] = 8
    assert [each.date for each in plant.diagnosis().dirt.cleanings] == [date(2020, 3, 1)]


def test_an_open_string_shows_through_the_dirt():
    plant, _ = dirty(8)
    plant.current[plant.span("2020-05-20"), 3] *= 7 / 8
    (event,) = plant.diagnosis().events
    assert (event.scope, event.start, event.cause) == ("U3", date(2020, 5, 20), "open_string")


class TestLimits:
    @either_side("LEAST_CLEANING", 2.2, 1.9)
    def test_a_cleaning_brings_back_2_percent(self, value, holds):
        assert bool(dirty(9, rate=value / 60, noise=0.01)[0].diagnosis().dirt.cleanings) == holds

    @either_side("CLEAR_RISE", 1.0, 2.0)
    def test_and_four_times_the_scatter_of_the_days(self, value, holds):
        """5% comes back each time. Every other day reads high by so many percent, which is a scatter of about as much."""
        plant, _ = dirty(9, rate=5 / 60, noise=0.01)
        plant.current[::2] *= 1 + value / 100
        assert bool(plant.diagnosis().dirt.cleanings) == holds

    @either_side("LEAST_CLEANINGS", 7, 5)
    def test_three_small_rises_show_dirt_and_two_do_not(self, value, holds):
        assert bool(dirty(value, rate=0.07, noise=0.01)[0].diagnosis().dirt.cleanings) == holds

    @either_side("DEEP_CLEANING", 6.4, 5.6)
    def test_one_does_from_6_percent(self, value, holds):
        assert bool(dirty(3, rate=value / 60, noise=0.01)[0].diagnosis().dirt.cleanings) == holds

    @either_side("CLEANED_WITHIN", 2, 3)
    def test_a_cleaning_is_by_a_wash_that_is_logged_within_two_days(self, value, holds):
        plant, _ = dirty(7, noise=0.01, log=[{"date": f"2020-03-0{1 + value}", "kind": "wash"}])
        assert (plant.diagnosis().dirt.cleanings[0].by == "wash") == holds

    @either_side("CLEANING_RAIN", 2.0, 1.9)
    def test_rain_cleans_from_2_mm(self, value, holds):
        plant, _ = dirty(7)
        plant.rain[60] = value
        assert (plant.diagnosis().dirt.cleanings[0].by == "rain") == holds

    @either_side("COSTLY_DIRT", 3.1, 2.9)
    def test_dirt_is_listed_and_a_wash_advised_from_3_percent(self, value, holds):
        history, period = Quiet(1).history()
        dirt = Dirt(np.linspace(0, -value, 31)[:, None] * np.ones(12), -value / 30, (), None)
        diagnosis = replace(diagnose(history, period), dirt=dirt)
        assert bool(list(episode_actions(diagnosis, period, tuple(Episodes(diagnosis, period))))) == holds
        assert soiling_of(diagnosis, period, None).advise_wash == holds

    @pytest.mark.parametrize("limit", ["RATE_THROUGH_DIRT"])
    def test_a_rate_through_dirt_is_known_to_0_15_percent_a_year_at_best(self, limit):
        rate = dirty(37, noise=0.01, modules=AGEING)[0].health().degradation
        assert (rate.high - rate.low) / 2 == pytest.approx(0.15, abs=0.015)


def test_a_batch_that_begins_to_age_fast_is_one_loss_and_not_taken_for_dirt():
    """From its third year it loses 10% a year. The last dry season is the longest, so dirt and ageing go together."""
    plant = Quiet(42, 20, {"batch": in_turn("B", 4, 20), "inverter": [f"I{n % 4}" for n in range(20)]}, noise=0.1)
    dry_days = np.arange(len(plant.days)) % 45
    dry_days[-170:] = np.concatenate([np.arange(110), np.arange(60)])
    plant.current *= 1 - 0.0008 * dry_days[:, None]
    plant.current[:, :4] *= 1 - 0.1 * np.maximum(plant.years - 2, 0)
    (loss,) = [episode for episode in plant.health().episodes if episode.kind != "soiling"]
    assert (loss.name, loss.origin) == ("B0", "modules")
    assert loss.size == pytest.approx(-14.5, abs=0.7)


@pytest.mark.parametrize("rate", [0.1, 0.3])
def test_the_depth_of_the_dirt_is_not_understated(rate):
    plant, loss = dirty(37, rate=rate, modules=AGEING)
    assert plant.health().soiling.level.mean() == pytest.approx(loss.mean(), rel=0.04)


@pytest.mark.parametrize("limit", ["RATE_BY_DIRT"])
def test_a_rate_through_9_percent_of_dirt_is_known_to_0_36_percent_a_year_at_best(limit):
    rate = dirty(37, rate=0.3, noise=0.01, modules=AGEING)[0].health().degradation
    assert (rate.high - rate.low) / 2 == pytest.approx(0.36, abs=0.04)
