"""Outages, and what only looks like one: a lost connection, a dead current sensor, snow."""

from datetime import date

import numpy as np
import pytest

from helpers import Bench, codes
from planted import of_kind
from quiet import either_side

FIRST, LAST = "2024-06-10", "2024-06-14"
FIVE_DAYS = f",start={FIRST},end={LAST}"
DATES = (date(2024, 6, 10), date(2024, 6, 14))
THIRD_INVERTER = tuple(f"CB{number}" for number in range(21, 31))
COUNTED = pytest.mark.parametrize("counter", ["counters", "meter"])


def outages(health):
    return [(action.since, action.until) for action in of_kind(health, "outage")]


@pytest.mark.parametrize("kind", ["inverter_outage", "trips"])
def test_an_outage_that_has_ended_is_an_action_with_its_dates_and_cost(analysed, kind):
    health, truth = analysed(kind + FIVE_DAYS)
    (action,) = of_kind(health, "outage")
    assert (action.cause, action.units, action.count) == ("outage", THIRD_INVERTER, 5)
    assert (action.since, action.until) == DATES
    assert action.lost_kwh == pytest.approx(-truth["energy_kwh"]["outage"], rel=0.02)
    assert action.lost_money == pytest.approx(0.05 * action.lost_kwh)
    assert health.status != "healthy"


def test_an_outage_from_the_month_before_keeps_its_start_and_costs_only_this_months_energy(analysed):
    health, truth = analysed("inverter_outage,start=2024-05-28,end=2024-06-03")
    (action,) = of_kind(health, "outage")
    assert action.since == date(2024, 5, 28)
    assert action.lost_kwh == pytest.approx(-truth["energy_kwh"]["outage"], rel=0.02)


def test_an_outage_that_lasts_is_listed_once_with_its_cost(analysed):
    health, truth = analysed("inverter_outage,start=2024-06-20")
    (action,) = [action for action in health.actions if action.cause == "outage"]
    assert (action.kind, action.since) == ("no_output", date(2024, 6, 20))
    assert action.lost_kwh == pytest.approx(-truth["energy_kwh"]["outage"], rel=0.02)


def test_a_cloud_over_the_array_does_not_move_the_start_of_curtailment(analysed):
    """On 3 June one shades the third inverter for an hour, and not the sensors."""
    (action,) = of_kind(analysed("curtailment" + FIVE_DAYS)[0], "curtailment")
    assert (action.since, action.until) == DATES


@COUNTED
def test_a_counter_shows_that_blank_days_were_an_outage(analysed, counter):
    health, truth = analysed("dark_outage" + FIVE_DAYS, **{counter: True})
    assert outages(health) == [DATES]
    assert health.energy.losses.outage == pytest.approx(-truth["energy_kwh"]["outage"], rel=0.02)
    logged = analysed("inverter_outage" + FIVE_DAYS)[0]
    assert health.energy.performance_ratio == pytest.approx(logged.energy.performance_ratio, abs=0.05)


@COUNTED
@pytest.mark.parametrize("kind", ["lost_connection", "zeros_logged"])
def test_a_counter_shows_that_only_the_connection_was_lost(analysed, kind, counter):
    health, _ = analysed(f"{kind},target=all{FIVE_DAYS}", **{counter: True})
    assert outages(health) == []
    assert health.energy.losses.outage == 0
    assert health.energy.not_logged == pytest.approx(100 * 5 / 30, abs=0.5)
    assert health.energy.performance_ratio == pytest.approx(analysed()[0].energy.performance_ratio, abs=0.3)


@pytest.mark.parametrize("kind", ["lost_connection", "dark_outage"])
def test_without_a_counter_blank_days_are_not_counted_as_lost(analysed, kind):
    health, _ = analysed(kind + FIVE_DAYS)
    assert outages(health) == []
    assert health.energy.losses.outage == 0
    assert [inverter.not_logged for inverter in health.energy.inverters] == pytest.approx([0, 0, 100 * 5 / 30], abs=0.5)


def test_without_a_counter_zeros_are_believed(analysed):
    """An inverter whose DC switch is open logs the same."""
    assert outages(analysed("zeros_logged" + FIVE_DAYS)[0]) == [DATES]


def test_a_meter_keeps_one_inverters_outage_apart_from_the_others_lost_connection(analysed):
    faults = (f"inverter_outage{FIVE_DAYS}", *(f"lost_connection,target=INV{n}{FIVE_DAYS}" for n in (1, 2)))
    health, truth = analysed(*faults, meter=True)
    (action,) = of_kind(health, "outage")
    assert action.units == THIRD_INVERTER
    assert action.lost_kwh == pytest.approx(-truth["energy_kwh"]["outage"], rel=0.02)


def test_a_meter_that_repeats_its_last_value_and_then_catches_up_shows_no_outage(plant_with):
    plant = plant_with("lost_connection,target=all" + FIVE_DAYS, meter=True)
    plant.change("Meter", lambda kwh: 0 * kwh + kwh.iloc[0], FIRST, LAST)
    assert outages(plant.analyse()) == []


@pytest.mark.parametrize(
    ("kind", "reset", "found"), [("dark_outage", "2024-06-20", [DATES]), ("lost_connection", "2024-06-15", [])]
)
def test_a_counter_that_is_reset_hides_no_outage_and_feigns_none(plant_with, kind, reset, found):
    plant = plant_with(kind + FIVE_DAYS, counters=True)
    plant.change("AC Energy", lambda kwh: kwh - kwh.min() + 1, reset)
    assert outages(plant.analyse()) == found


@pytest.mark.parametrize(
    ("kind", "start", "found"),
    [("dark_outage", 1e9, [DATES]), ("lost_connection", 1e9, []), ("lost_connection", 1e13, [])],
)
def test_a_large_counter_is_read_as_far_as_single_precision_allows(plant_with, kind, start, found):
    """The plant makes 42,000 kWh a day. At 1e9 a reading moves in steps of 64 kWh, and at 1e13 of a million."""
    plant = plant_with(kind + FIVE_DAYS, meter=True).change("Meter", lambda kwh: kwh + start)
    assert outages(plant.analyse()) == found


class TestWithTheWholeLoggerDown:
    @COUNTED
    def test_a_counter_that_stood_still_gives_an_outage_with_dates_and_no_energy(self, plant_with, counter):
        health = plant_with("dark_outage,target=all" + FIVE_DAYS, **{counter: True}).blank(".", FIRST, LAST).analyse()
        (action,) = of_kind(health, "outage")
        assert (action.scope, action.severity, action.since, action.until) == ("plant", "action", *DATES)
        assert action.lost_kwh is None
        assert health.energy.losses.outage == 0

    def test_only_the_inverter_whose_counter_stood_still_is_named(self, plant_with):
        health = plant_with("dark_outage" + FIVE_DAYS, counters=True).blank(".", FIRST, LAST).analyse()
        assert [action.units for action in of_kind(health, "outage")] == [THIRD_INVERTER]

    def test_a_counter_that_counted_on_gives_none(self, plant_with):
        assert outages(plant_with(meter=True).blank(".", FIRST, LAST).analyse()) == []

    def test_after_frost_it_may_have_been_snow(self, plant_with):
        plant = plant_with("dark_outage,target=all" + FIVE_DAYS, meter=True).blank(".", FIRST, LAST)
        assert outages(plant.change("Temp", lambda degrees: degrees - 35, "2024-06-09", "2024-06-09").analyse()) == []


class TestDaysOnWhichNothingWasLogged:
    @pytest.fixture
    def bench(self, tmp_path):
        return Bench(tmp_path, days=10, minutes=60)

    @pytest.mark.parametrize("blank", [".", "amps|volts| ac"], ids=["the whole logger", "the output alone"])
    @either_side("LEAST_DAYS_NOT_LOGGED", (4, 5, 8), (4, 5))
    def test_they_give_a_warning_and_from_three_on_the_plant_is_not_healthy(self, bench, blank, value, holds):
        bench.scale(blank, np.nan, np.isin(bench.day, value))
        health = bench.analyse()
        assert "days_not_logged" in codes(health)
        assert health.status == ("watch" if holds else "healthy")

    def test_the_action_has_their_dates_and_no_cost(self, bench):
        bench.scale("amps|volts| ac", np.nan, bench.day >= 7)
        (action,) = bench.analyse().actions
        assert (action.kind, action.scope, action.filter) == ("not_judged", "plant", "not_logged")
        assert (action.since, action.until, action.count) == (date(2024, 6, 7), date(2024, 6, 10), 4)
        assert action.lost_kwh is None

    @either_side("BLANK_DAY", 14, 13)
    def test_a_day_counts_when_nine_tenths_of_its_daylight_are_blank(self, bench, value, holds):
        """The sun is up at the 15 readings from 5 to 19 h."""
        bench.scale("amps|volts| ac", np.nan, (bench.day == 4) & (bench.hour < 5 + value))
        assert ("days_not_logged" in codes(bench.analyse())) == holds

    def test_days_that_the_project_file_excludes_are_known(self, bench):
        bench.scale(".", np.nan, np.isin(bench.day, (4, 5, 6)))
        health = bench.analyse('[[exclude]]\nfrom = 2024-06-04\nto = 2024-06-06\nreason = "New logger"')
        assert (health.status, "days_not_logged" in codes(health)) == ("healthy", False)

    @pytest.mark.parametrize("kind", ["lost_connection", "dark_outage"])
    def test_a_counter_that_tells_what_happened_leaves_no_doubt(self, analysed, kind):
        health, _ = analysed(f"{kind},target=all{FIVE_DAYS}", meter=True)
        assert "days_not_logged" not in codes(health)


@pytest.mark.parametrize(("hours", "severity"), [((12, 13), "watch"), ((11, 12, 13), "action")])
def test_trips_all_over_the_plant_are_weighed_together(tmp_path, hours, severity):
    """Each inverter trips on two days of its own. An hour at noon is 11% of a day, and so 2.2% of the ten days."""
    bench = Bench(tmp_path, days=10, minutes=60)
    bench.scale("C[123] amps|I1 ac", 0, np.isin(bench.day, (2, 3)) & np.isin(bench.hour, hours))
    bench.scale("C[456] amps|I2 ac", 0, np.isin(bench.day, (5, 6)) & np.isin(bench.hour, hours))
    assert [action.severity for action in of_kind(bench.analyse(), "outage")] == [severity] * 2


def test_a_current_sensor_that_reads_zero_while_the_inverter_runs_costs_nothing(plant_with):
    health = plant_with().change("CB05 Current", lambda amps: 0 * amps, FIRST).analyse()
    assert health.energy.losses.outage == 0
    assert [(action.cause, action.lost_kw) for action in health.actions if action.units == ("CB05",)] == [
        ("sensor", None)
    ]


def test_a_combiner_that_is_really_dead_costs_what_its_twin_made(analysed):
    health, truth = analysed(f"dead_unit,target=CB05,start={FIRST}")
    lost = analysed()[1]["energy_kwh"]["made"] - truth["energy_kwh"]["made"]
    assert health.energy.losses.outage == pytest.approx(-lost, rel=0.06)


@pytest.mark.parametrize(
    ("degrees", "volts", "is_outage"), [(-3, 0, False), (-3, 1.2, True), (10, 0, True)], ids=["snow", "frost", "mild"]
)
def test_no_output_in_frost_is_snow_unless_the_voltage_shows_a_lit_array(tmp_path, degrees, volts, is_outage):
    bench = Bench(tmp_path, days=12, minutes=30)
    stopped = np.isin(bench.day, (5, 6, 7))
    bench.frame.loc[stopped, "back"] = degrees + bench.poa[stopped] / 1000
    bench.scale("amps| ac", 0, stopped)
    bench.scale("volts", volts * 1.15, stopped)  # the cold alone adds 15%
    health = bench.analyse()
    assert (health.energy.losses.outage < 0) == is_outage
    assert bool(outages(health)) == is_outage
