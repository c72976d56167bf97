"""Faults planted in simulated ledgers, whose noise is seasonal, correlated and heavy-tailed, with gaps."""

from datetime import date

import numpy as np
import pytest

from helpers import codes
from ledgers import Noise, Plant, project_of
from quiet import Quiet
from reportgen.findings.health.result import health_of
from validation.alarm import trial


def plant_of(units=30, months=26, **settings):
    return Plant(1, months, project_of(units, settings), Noise(0.6, 0.5, 1.5), Noise(0.25, 0.5, 0.2), spread=0.3)


def report(plant, month=None):
    return health_of(*plant.history(month))


def test_false_events_are_rare_and_a_small_drop_is_found():
    _, false, found, right = np.array([trial(seed, 100, Noise(0.5, 0.5, 0.4)) for seed in range(40)]).T
    assert false.sum() <= 2
    assert min(found.sum(), right.sum()) >= 37


@pytest.mark.parametrize(
    ("part", "lost", "cause", "count"),
    [
        ("current", 1 / 16, "open_string", 1),
        ("current", 3 / 16, "open_string", 3),
        ("voltage", 1 / 28, "missing_module", 1),
        ("voltage", 2 / 84, "bypass_diode", 2),
        ("current", 0.03, None, None),
    ],
)
def test_the_signature_gives_the_cause(part, lost, cause, count):
    plant = plant_of()
    getattr(plant, part)[plant.row("2022-02-07") :, 4] *= 1 - lost
    health = report(plant)
    (event,) = health.events
    assert (event.scope, event.signature, event.cause, event.count) == ("U4", part, cause, count)
    assert (event.size, abs((event.start - date(2022, 2, 7)).days) <= 3) == (pytest.approx(-100 * lost, abs=0.4), True)
    assert [(action.kind, action.name) for action in health.actions] == [("event", "U4")]
    assert "capacity_mismatch" not in codes(health)


def test_lost_power_energy_and_money():
    plant = plant_of(site={"tariff": 0.1, "currency": "EUR"})
    plant.current[plant.row("2021-11-10") :, 4] *= 15 / 16
    health = report(plant)
    # One string of 28 × 400 W, at 97.4% on the warranty line and less 5.9% of losses, for 5 hours on 28 days.
    kilowatts = 28 * 0.4 * 0.974 * 0.941
    event = health.events[0]
    assert (event.lost_kw, event.lost_kwh, event.lost_money) == pytest.approx(
        (-kilowatts, -kilowatts * 140, -kilowatts * 14), rel=0.04
    )
    assert health.actions[0].lost_money == pytest.approx(-kilowatts * 14, rel=0.04)


def test_an_event_stays_open_for_years_and_closes_on_repair():
    plant = plant_of(months=40)
    plant.current[plant.row("2020-09-10") : plant.row("2023-03-10"), 4] *= 0.97
    for month in ("2020-09", "2021-10", "2023-02"):
        health = report(plant, month)
        assert (health.status, [(event.scope, event.end) for event in health.events]) == ("watch", [("U4", None)])
    repaired = report(plant, "2023-03")
    assert (repaired.status, repaired.events, repaired.recovered[0].scope) == ("healthy", (), "U4")
    assert report(plant, "2023-04").recovered == ()


def test_a_second_fault_is_a_second_event_and_a_rise_is_none():
    plant = plant_of()
    plant.current[plant.row("2021-03-01") :, 4] *= 15 / 16
    plant.current[plant.row("2021-10-01") :, 4] *= 14 / 15
    plant.current[: plant.row("2021-06-01"), 9] *= 15 / 16
    assert [(event.scope, event.start.month) for event in report(plant).events] == [("U4", 3), ("U4", 10)]


def test_a_plant_wide_fall_is_one_event_and_triggers_the_tests():
    plant = plant_of()
    plant.current[plant.row("2022-02-05") :] *= 0.96
    health = report(plant)
    (event,) = health.events
    assert (health.status, event.scope, event.signature, event.cause) == ("action", "plant", "current", None)
    assert [(test.quantity, test.p < 0.001) for test in event.tests] == [
        ("pr_pmp", True),
        ("pr_imp", True),
        ("pr_vmp", False),
    ]


def test_units_that_fall_together_are_one_action_and_no_plant_event():
    plant = plant_of(units=40)
    plant.current[plant.row("2022-02-05") :, 10:20] *= 0.9
    health = report(plant)
    assert [(action.scope, action.name, len(action.units)) for action in health.actions] == [("inverter", "I1", 10)]
    assert len(health.events) == 10


def test_a_sensor_that_jumps_is_named():
    plant = plant_of()
    plant.current[plant.row("2022-01-20") :] /= 1.06
    plant.clearness[plant.row("2022-01-20") :] *= 1.06
    health = report(plant)
    assert (health.status, [event.cause for event in health.events]) == ("watch", ["sensor"])


def test_dust_that_gathers_is_soiling_and_rain_ends_it():
    plant = plant_of(months=32)
    start, rain = plant.row("2022-06-01"), plant.row("2022-08-10")
    plant.current[start:rain] *= np.linspace(1, 0.89, rain - start)[:, None]
    assert {(event.cause, event.end) for event in report(plant, "2022-07").events} == {("soiling", None)}
    after_rain = report(plant, "2022-08")
    assert after_rain.events == ()
    # It cost 3% of August's energy, and takes no power any more.
    assert [(action.cause, action.severity, action.lost_kw) for action in after_rain.actions] == [
        ("soiling", "watch", None)
    ]


def test_snow_is_named_and_needs_no_action():
    plant = plant_of()
    start = plant.row("2022-02-21")
    plant.valid[start:], plant.coldest[start:] = True, -5
    plant.current[start:] *= np.array([0.3, 0.2, 0.5, 0.25, 0.4, 0.6, 0.3, 0.5])[:, None]
    health = report(plant)
    assert (health.status, {action.cause for action in health.actions}) == ("watch", {"snow"})


@pytest.mark.parametrize(("factor", "said"), [(14 / 16, "2 fewer strings"), (18 / 16, "2 more strings")])
def test_a_wrong_capacity(factor, said):
    plant = plant_of()
    plant.current[:, 4] *= factor
    health = report(plant)
    assert (health.events, codes(health)) == ((), ["capacity_mismatch"])
    assert "U4" in health.warnings[0].message
    assert said in health.warnings[0].message


def test_a_baseline_accepts_an_earlier_change():
    for since, events in ((date(2021, 7, 1), 0), (date(2021, 3, 1), 1), (date(2023, 1, 1), 1)):
        plant = plant_of(baseline=[{"from": since}])
        plant.current[plant.row("2021-06-10") :] *= 0.965
        assert len(report(plant).events) == events


def test_a_fixed_baseline_shows_a_slow_loss_and_sets_the_limits():
    def slow(**settings):
        plant = plant_of(units=1, months=48, **settings)
        plant.current *= np.linspace(1.03, 0.97, len(plant.days))[:, None]
        return report(plant)

    held = slow(baseline=[{"from": date(2020, 1, 1), "to": date(2020, 12, 31)}])
    assert (slow().events, [event.gradual for event in held.events]) == ((), [True])
    assert (held.events[0].size, held.control_charts[0].centre) == pytest.approx((-5.2, 102.2), abs=1)


def test_weekly_windows():
    plant = plant_of(alarm={"window": "week"})
    plant.current[plant.row("2022-01-10") :, 4] *= 15 / 16
    health = report(plant)
    assert [(event.scope, event.start) for event in health.events] == [("U4", date(2022, 1, 10))]
    assert (health.control_charts[0].window, health.control_charts[0].points) == ("week", 4)


def test_the_first_year_is_provisional():
    plant = plant_of(months=6)
    plant.current[plant.row("2020-06-05") :] *= 0.955
    health = report(plant)
    assert (health.status, [event.provisional for event in health.events]) == ("watch", [True])


@pytest.mark.parametrize(("days", "kept", "is_event"), [(9, 0.95, False), (10, 0.95, True), (9, 0.85, True)])
def test_the_plant_needs_ten_days_to_have_a_level_to_fall_from_unless_the_fall_is_gross(days, kept, is_event):
    plant = Quiet(3, 3)
    plant.current[days:] *= kept
    assert [event.scope for event in plant.diagnosis().events] == (["plant"] if is_event else [])
