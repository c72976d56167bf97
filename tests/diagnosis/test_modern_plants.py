"""Trackers, clipping, commissioning and roofs, from the simulator's readings to the report. The truths are what was planted."""

import numpy as np
import pytest

from helpers import codes
from planted import Planted, days_between, of_kind

TRACKERS = {"mount": "tracker", "combiners": 40, "months": 3, "interval": 15, "stations": 1, "dc_ac": 1.2}
ANGLES = ("tracker_angle", "tracker_setpoint")


def blamed(health):
    return [episode for episode in health.episodes if episode.origin in ("modules", "unknown", "shade")]


class TestATracker:
    """The last of four inverters has a tracker to itself, and the only sensor stands on the first."""

    @pytest.mark.parametrize("logged", [True, False])
    def test_that_is_stuck_is_named_dated_and_priced(self, tmp_path, logged):
        plant = Planted(tmp_path / "stuck", "stuck_tracker,start=2024-06-10,size=20", **TRACKERS)
        health = (plant if logged else plant.unmap(*ANGLES)).analyse()
        (action,) = of_kind(health, "tracker")
        assert (action.name, action.stuck_at, action.severity, blamed(health)) == ("INV4", 20, "action", [])
        assert days_between(action.since, "2024-06-10") <= 1
        sound, stuck = (each.truth()["energy_kwh"] for each in (Planted(tmp_path / "sound", **TRACKERS), plant))
        assert health.energy.losses.tracker == pytest.approx(stuck["made"] - sound["made"], rel=0.1)
        assert not any(set(each.units) & set(action.units) for each in of_kind(health, "not_judged"))

    def test_that_is_offset_is_told_from_one_that_is_stuck(self, tmp_path):
        health = Planted(tmp_path, "offset_tracker,start=2024-06-01,size=-20", **TRACKERS).unmap(*ANGLES).analyse()
        (action,) = of_kind(health, "tracker")
        assert (action.stuck_at, action.offset, blamed(health)) == (None, pytest.approx(-20, abs=5), [])

    def test_that_moves_again_is_no_longer_listed(self, tmp_path):
        plant = Planted(tmp_path, "stuck_tracker,start=2024-06-10,end=2024-06-20", **TRACKERS).unmap(*ANGLES)
        (action,) = of_kind(plant.analyse("2024-06"), "tracker")
        assert (days_between(action.until, "2024-06-20") <= 2, of_kind(plant.analyse(), "tracker")) == (True, [])

    def test_that_carries_the_only_sensor_does_not_raise_the_level(self, tmp_path):
        health = (
            Planted(tmp_path, "stuck_tracker,target=TR1,start=2024-06-10,size=0", **TRACKERS).unmap(*ANGLES).analyse()
        )
        assert [(fault.sign, fault.size) for fault in health.sensor_faults] == [("off_course", 0)]
        assert ([action.name for action in of_kind(health, "tracker")], blamed(health)) == (["INV1"], [])
        assert not of_kind(health, "above_expected")

    def test_that_is_a_degree_or_two_off_is_still_judged(self, tmp_path):
        health = Planted(tmp_path, "offset_tracker,size=2", **TRACKERS).analyse()
        assert health.actions == ()

    def test_a_loss_at_every_hour_is_not_one(self, tmp_path):
        health = Planted(tmp_path, "current_loss,start=2024-06-10,size=15", **TRACKERS).unmap(*ANGLES).analyse()
        assert [action.kind for action in health.actions] == ["event"]


class TestHeavyClipping:
    def test_the_modules_keep_a_level_under_the_flat_filter_and_the_loss_is_right(self, tmp_path):
        plant = Planted(tmp_path, **TRACKERS | {"dc_ac": 1.5, "clear_sky": "flat"})
        health, truth = plant.analyse(), plant.truth()
        assert health.overall.level == pytest.approx(truth["dc_performance"], abs=1)
        assert health.energy.losses.clipping == pytest.approx(-truth["energy_kwh"]["clipping"], rel=0.1)
        assert health.actions == ()

    def test_an_export_limit_from_the_first_day_is_found(self, tmp_path):
        plant = Planted(tmp_path, "export_limit,size=88", **TRACKERS)
        health, truth = plant.analyse(), plant.truth()
        assert health.overall.level == pytest.approx(truth["dc_performance"], abs=1)
        assert health.energy.losses.curtailment == pytest.approx(-truth["energy_kwh"]["curtailment"], rel=0.15)
        assert ([action.kind for action in health.actions], "export_limit" in codes(health)) == (["curtailment"], True)

        limit = 0.88 * sum(inverter.ac_rating_kw for inverter in health.history.project.equipment.inverters)
        agreed = plant.edit("[site]", f"[site]\nexport_limit_kw = {limit}").analyse()
        assert (agreed.actions, "export_limit" in codes(agreed)) == ((), False)
        assert agreed.energy.losses.curtailment == pytest.approx(health.energy.losses.curtailment, rel=0.05)


def test_commissioning_is_no_baseline(tmp_path):
    """Half of a combiner's strings are open until three weeks after the last inverter has started."""
    faults = "commissioning,end=2024-05-25", "open_string,target=CB03,size=8,end=2024-06-15"
    health = Planted(tmp_path, *faults, **TRACKERS | {"months": 4}).analyse()
    assert (health.every_event, health.actions) == ((), ())
    assert health.courses[0].months[0].month == "2024-06"
    assert max(abs(course.against_peers or 0) for course in health.courses) < 1


def test_an_inverter_at_the_wrong_voltage_is_not_the_modules(tmp_path):
    plant = Planted(tmp_path, "wrong_voltage,start=2024-06-10", **TRACKERS)
    health = plant.analyse()
    (action,) = health.actions
    assert (action.name, action.origin, days_between(action.since, "2024-06-10") <= 8) == ("INV4", "inverter", True)
    assert action.size == pytest.approx(100 * (0.85 * 1.046 - 1), abs=1)
    assert (health.energy.losses.inverter, health.warranty.verdict) == (pytest.approx(action.lost_kwh), "no_case")


def test_swapped_channels_cost_nothing(tmp_path):
    """CB04 has 16 strings and CB05 has 14."""
    health = Planted(tmp_path, "swapped_channels,target=CB05,start=2024-06-10", **TRACKERS).analyse()
    assert [(action.name, action.origin, action.lost_kwh) for action in health.actions] == [
        ("CB04", "instrument", None)
    ]
    assert max(abs(course.against_peers or 0) for course in health.courses) < 1


class TestARoofWithOnlyTheAirTemperature:
    @pytest.fixture
    def roof(self, tmp_path):
        return Planted(tmp_path, "close_roof", months=3, dc_ac=1).unmap("temp_module")

    def test_its_voltage_shows_the_racking(self, roof):
        health = roof.analyse()
        assert (health.overall.level, "racking_differs" in codes(health)) == (pytest.approx(101, abs=2), True)

    def test_the_racking_can_be_given(self, roof):
        health = roof.edit("[site]", '[site]\nracking = "close_roof"').analyse()
        assert (health.overall.level, "racking_differs" in codes(health)) == (pytest.approx(101, abs=2), False)

    def test_an_open_rack_is_left_alone(self, tmp_path):
        health = Planted(tmp_path, months=3, dc_ac=1).unmap("temp_module").analyse()
        assert (health.history.ledger.instruments.racking, health.uncertainty.parts["temperature"]) == ("open", 1.5)


def test_a_unit_may_be_given_by_its_size(tmp_path):
    plant = Planted(tmp_path, "current_loss,start=2024-06-10,size=12.5")
    by_counts = plant.analyse()

    def by_size(table):
        watts = table["module"].str[-3:].astype(int) * table["strings"] * table["modules_per_string"]
        return table.assign(kwp=watts / 1000).drop(columns=["strings", "modules_per_string"])

    health = plant.change_table("units", by_size).analyse()
    assert (health.plant.dc_performance, health.site.modules) == (
        pytest.approx(by_counts.plant.dc_performance),
        by_counts.site.modules,
    )
    assert [(action.name, action.cause) for action in health.actions] == [("CB30", None)]
    assert np.isclose(health.actions[0].size, by_counts.actions[0].size, atol=0.2)
