"""The guards that keep a sign or a component from saying too much. Each test plants the case on either side of one."""

import numpy as np
import pytest

from quiet import Quiet, in_turn
from reportgen.diagnosis.signs.sign import shows
from reportgen.stats.inference.estimate import Estimate


@pytest.mark.parametrize(
    ("found", "error", "holds"), [(-4, 1, True), (-4, 2, None), (0, 1, False), (0, 2, None), (-2, 0.1, None)]
)
def test_a_figure_answers_only_if_its_error_can_tell_the_prediction_from_nothing(found, error, holds):
    assert shows(Estimate(found, error), -4).holds is holds


def test_a_second_missing_module_is_counted_among_those_that_were_left():
    plant = Quiet(8, columns={"modules_per_string": 10})
    plant.voltage[plant.span("2020-03-01"), 0] *= 9 / 10
    plant.voltage[plant.span("2020-06-01"), 0] *= 8 / 9
    assert [(event.cause, event.count) for event in plant.diagnosis().events] == [("missing_module", 1)] * 2


@pytest.mark.parametrize(("until", "origin"), [("2020-08-01", "soiling"), ("2021-03-01", "unknown")])
def test_a_loss_that_passed_is_dirt_only_if_it_did_so_within_a_dry_season(until, origin):
    plant = Quiet(18)
    plant.current[plant.span("2020-04-01", until)] *= 0.9
    assert [event.origin for event in plant.diagnosis().events] == [origin]


@pytest.mark.parametrize(
    ("day", "rain", "is_cleaning"), [("2021-01-15", 0, False), ("2021-01-15", 10, True), ("2020-05-01", 0, True)]
)
def test_a_rise_above_the_past_may_be_a_cleaning_only_with_rain_or_early_in_the_record(day, rain, is_cleaning):
    plant = Quiet(15)
    plant.rain[:], plant.rain[plant.row(day)] = 0, rain
    plant.current[plant.span(day)] *= 1.1
    assert bool(plant.diagnosis().overshoots) != is_cleaning


def test_a_unit_that_falls_far_below_its_weak_batch_does_not_take_the_batchs_origin():
    plant = Quiet(14, 24, {"batch": list("ABCD") * 6, "inverter": in_turn("I", 8, 24)})
    plant.current[:, 3::4] *= 1 - 0.05 * plant.years
    plant.current[plant.span("2020-12-01"), 3] *= 0.81
    found = plant.health()
    assert sorted((action.name, action.origin) for action in found.actions) == [("D", "modules"), ("U3", "unknown")]


def test_a_weak_batch_stands_apart_though_a_quarter_of_the_others_are_low_too():
    plant = Quiet(4, 24, {"batch": list("ABCD") * 6})
    plant.current[:, 3::4] *= 0.95
    plant.current[:, [0, 1, 2, 4, 5, 6]] *= np.linspace(0.7, 0.93, 6)
    assert "D" in [found.name for found, _ in plant.diagnosis().shortfalls(slice(91, 121))]
