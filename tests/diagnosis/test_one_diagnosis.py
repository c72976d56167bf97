"""The report and the dossier give one answer, and one fault does not change another."""

from datetime import date

import numpy as np
import pytest

from helpers import codes
from quiet import AGEING, MODULE, Quiet, in_turn
from reportgen.findings.claim.evidence import pack
from reportgen.findings.claim.result import claim_of
from reportgen.findings.health.result import health_of
from reportgen.performance.ledger.tables import Light

UNITS = 24
WARRANTED = {"m": MODULE | {"warranty": {"first_year_loss": 2, "annual_loss": 0, "tolerance": 3}}}


def random_layout(rng):
    """Four batches, in runs or in turn, on inverters and blocks of any size, or with none recorded."""
    columns = {"batch": list("ABCD") * 6 if rng.random() < 0.6 else list(np.repeat(list("ABCD"), 6))}
    if rng.random() < 0.8:
        columns["inverter"] = in_turn("I", rng.choice([2, 4, 6, 12]), UNITS)
    if (draw := rng.random()) < 0.5:
        columns["block"] = [f"By {name}" for name in columns["batch"]] if draw < 0.2 else in_turn("K", 12, UNITS)
    return columns | {"strings": int(rng.choice([4, 8, 12, 24]))}


def with_a_weak_batch(seed):
    """Batch A loses 10 to 20%, in one of several ways. Returns the plant, its random numbers, and the batch's places."""
    rng = np.random.default_rng(seed)
    columns, log = random_layout(rng), [{"date": "2021-01-15", "kind": "wash"}] * (rng.random() < 0.3)
    plant = Quiet(16, UNITS, columns, noise=0.2, log=log, modules=WARRANTED)
    batch, days = np.flatnonzero(np.array(columns["batch"]) == "A"), np.arange(len(plant.days))[:, None]
    course = [days >= 0, days >= 70, np.clip((days - 40) / 200, 0, 1), days >= 50 + 12 * np.arange(6)][rng.integers(4)]
    lost, kind = rng.uniform(0.1, 0.2) * course, rng.choice(["current", "voltage", "shunts", "both"])
    plant.current[:, batch] *= 1 - lost * {"voltage": 0, "both": 0.5}.get(kind, 1)
    plant.voltage[:, batch] *= 1 - lost * {"voltage": 1, "both": 0.5}.get(kind, 0)
    if kind == "shunts":
        plant.by_light[:, batch, Light.OVERCAST] = 1 - 1.5 * lost
    return plant, rng, batch


def losses_of(health, batch):
    names = {f"U{unit}" for unit in batch}
    return [each for each in health.episodes if set(each.units) <= names and each.units and each.end is None]


@pytest.mark.parametrize("seed", range(24))
def test_the_report_and_the_dossier_name_the_same_origin(seed):
    plant, _, batch = with_a_weak_batch(seed)
    history, period = plant.history()
    health, claim = health_of(history, period), claim_of(pack(history, {}))
    origins = {each.origin for each in losses_of(health, batch)}
    assert (claim.lead, {claim.origin}, health.warranty.origin) == ("Batch A", origins, claim.origin)
    left = {cause.name for cause in claim.lead_group.other_causes if cause.state != "ruled_out"}
    points_elsewhere = any(cause.state == "open" for cause in claim.lead_group.other_causes)
    assert health.energy.losses.modules < 0 or (points_elsewhere and claim.origin != "modules")
    assert not (claim.origin == "modules" and "soiling" in left)
    assert not (claim.origin == "unknown" and claim.verdict == "give_notice")


@pytest.mark.parametrize("seed", range(100, 124))
def test_a_second_fault_leaves_the_first_ones_size_as_it_was(seed):
    plant, rng, batch = with_a_weak_batch(seed)

    def size():
        return sum(each.size * len(each.units) for each in losses_of(plant.health(), batch)) / len(batch)

    alone, others, since = size(), np.setdiff1d(np.arange(UNITS), batch), plant.span("2020-12-10")
    match rng.integers(4):
        case 0:
            plant.current[since, rng.choice(others)] *= 1 - 1 / plant.project.units[0].strings
        case 1:
            plant.voltage[since, rng.choice(others)] *= 26 / 28
        case 2:
            plant.current[since, [unit.batch == "B" for unit in plant.project.units]] *= rng.uniform(0.7, 0.95)
        case 3:
            plant.current[since] /= 1.06
            plant.clearness[since] *= 1.06
    assert size() == pytest.approx(alone, abs=0.6)


class TestAUnitThatLosesAStringAndLaterTwoModules:
    @pytest.fixture(scope="class")
    @classmethod
    def health(cls):
        plant = Quiet(36, modules=AGEING, noise=0.1)
        plant.current[plant.span("2020-09-10"), 0] *= 7 / 8
        plant.voltage[plant.span("2021-08-10"), 0] *= 26 / 28
        return plant.health()

    def test_each_fault_is_counted_in_what_was_left(self, health):
        assert [(event.cause, event.count) for event in health.events] == [("open_string", 1), ("missing_module", 2)]

    def test_its_current_ages_as_planted_and_its_voltage_not_at_all(self, health):
        assert health.degradation.units[0].split == pytest.approx((-0.5, 0), abs=0.1)


class TestWholeStrings:
    def causes(self, falls, strings=24):
        """Each on a unit of its own, in a week of its own group, so that none falls with its like."""
        plant = Quiet(4, 3 * len(falls), {"strings": strings}, noise=0.2)
        plant.current[60:, : len(falls)] *= 1 - np.array(falls)
        return [(event.cause, event.count) for event in sorted(plant.diagnosis().events, key=lambda event: event.unit)]

    def test_true_ones_of_24_are_counted(self):
        assert self.causes(np.arange(1, 8) / 24) == [("open_string", count) for count in range(1, 8)]

    def test_few_other_falls_are_taken_for_them(self):
        """Seven of these 53 lie within 0.06 of a whole number of strings, where no method could tell."""
        found = self.causes(np.linspace(0.04, 0.30, 53))
        assert (len(found), sum(cause == "open_string" for cause, _ in found) <= 13) == (53, True)

    def test_a_second_one_takes_a_larger_share_of_what_is_left(self):
        plant = Quiet(6, columns={"strings": 3})
        plant.current[40:, 0] *= 2 / 3
        plant.current[110:, 0] *= 1 / 2
        assert [(event.cause, event.count) for event in plant.diagnosis().events] == [("open_string", 1)] * 2

    def test_a_weak_unit_loses_a_share_of_its_own_output(self):
        plant = Quiet(columns={"strings": 2})
        plant.current[:, 0] *= 0.62
        plant.current[60:, 0] *= 1 / 2
        assert [(event.cause, event.count) for event in plant.diagnosis().events] == [("open_string", 1)]

    def test_when_one_of_two_is_mended_each_day_is_put_back_by_its_own_loss(self):
        plant = Quiet(6)
        plant.current[40:, 0] *= 6 / 8
        plant.current[110:, 0] *= 7 / 6
        found = plant.diagnosis()
        assert [(event.count, event.end) for event in found.events] == [(1, None)]
        assert np.nanmax(np.abs(found.deviation.power[:, 0])) < 0.2


class TestAStringThatComesBackTwoDaysBeforeAMonthEnds:
    @pytest.fixture(scope="class")
    @classmethod
    def plant(cls):
        plant = Quiet(7, columns={"strings": 2}, noise=0.2)
        plant.current[plant.span("2020-02-10", "2020-05-30"), 0] *= 1 / 2
        return plant

    def test_that_month_it_is_still_one_open_string(self, plant):
        (event,) = plant.health("2020-05").events
        assert (event.cause, event.count, event.size) == ("open_string", 1, pytest.approx(-50, abs=0.5))

    def test_those_two_days_do_not_raise_the_modules_level(self, plant):
        assert np.nanmax(plant.diagnosis("2020-05").deviation.power[:, 0]) < 2

    def test_the_next_report_gives_its_return_and_no_later_one_does(self, plant):
        assert [event.end for event in plant.health("2020-06").recovered] == [date(2020, 5, 30)]
        assert plant.health("2020-07").recovered == ()


class TestPeersMoveToo:
    def plant(self):
        plant = Quiet(8, 5, noise=0.1)
        plant.current[plant.span("2020-03-15"), 0] *= 0.9
        plant.current[plant.span("2020-05-05"), 1:] *= 0.9
        return plant

    def test_a_unit_has_not_recovered_because_they_fell(self):
        health = self.plant().health("2020-05")
        assert ([(event.scope, event.end) for event in health.events], health.recovered) == (
            [("U0", None), ("plant", None)],
            (),
        )

    def test_its_loss_and_theirs_add_up_to_the_plants(self):
        lost = sum(event.lost_kw for event in self.plant().health("2020-06").events)
        assert lost == pytest.approx(-0.1 * 5 * 89.6, rel=0.03)

    def test_it_recovers_when_they_all_do(self):
        plant = self.plant()
        plant.current[plant.span("2020-07-10")] /= 0.9
        assert [event.end for event in plant.diagnosis().events] == [date(2020, 7, 10)] * 2

    def test_a_unit_has_not_fallen_because_they_rose(self):
        plant = Quiet(4, 12, noise=0.1)
        plant.current[:60, 3:] *= 0.8
        assert plant.diagnosis().events == ()

    def test_when_faults_add_up_to_most_units_the_first_ones_stay_open(self):
        plant = Quiet(9, 9, noise=0.1)
        for unit in range(6):
            plant.current[40 + 32 * unit :, unit] *= 7 / 8
        assert [(event.unit, event.cause, event.end) for event in plant.diagnosis().events] == [
            (unit, "open_string", None) for unit in range(6)
        ]


def test_an_array_that_halves_after_the_months_grey_days_is_not_shaded():
    plant = Quiet(5, 1, grey_days=True, noise=0.1)
    fell = plant.span("2020-04-09")
    plant.light[fell], plant.valid[fell] = plant.light[0], True
    plant.current[fell] *= 0.53
    for month in ("2020-04", "2020-05"):
        health = plant.health(month)
        assert [(action.kind, action.severity, action.since) for action in health.actions] == [
            ("event", "action", date(2020, 4, 9))
        ]


def test_low_sun_that_the_next_row_shades_is_not_taken_for_shunts():
    """The weak light of the sunny days is 30% down, and that of the grey days is not."""
    plant = Quiet(4, grey_days=True, columns={"inverter": in_turn("I", 4, 12)})
    plant.current[:, 0] *= 0.92
    plant.by_light[np.arange(len(plant.days)) % 4 != 3, 0, Light.OVERCAST] = 0.7
    assert [episode.origin for episode in plant.health().episodes] == ["unknown"]


class TestARiseAtTheEndOfTheRecord:
    """Two years of light dirt, and then the level rises by 39% on 24 January."""

    def health(self, sensor):
        plant = Quiet(25, 1, noise=0.3)
        plant.soil(0.05, 90)
        plant.current[plant.span("2022-01-24")] /= 0.72
        plant.clearness[plant.span("2022-01-24")] *= sensor
        return plant.health()

    @pytest.mark.parametrize("sensor", [0.72, 1])
    def test_it_is_no_cleaning(self, sensor):
        health = self.health(sensor)
        assert (health.soiling.level.min() > -6, health.degradation.rate) == (True, pytest.approx(0, abs=0.5))

    def test_it_is_the_sensors_if_the_clear_sky_shows_it(self):
        health = self.health(0.72)
        assert [(action.cause, action.since) for action in health.actions] == [("sensor", date(2022, 1, 24))]
        assert "sensor_reads_low" in codes(health)

    def test_otherwise_the_rate_is_in_doubt(self):
        health = self.health(1)
        assert (health.degradation.qualified, "sensor_reads_low" in codes(health)) == (True, False)

    def test_a_sensor_that_is_put_right_leaves_its_earlier_days_out(self):
        plant = Quiet(6, 3, noise=0.1)
        plant.current[:90] /= 1.15
        plant.clearness[:90] *= 1.15
        assert np.flatnonzero(plant.diagnosis().set_aside["sensor"][:, 0]).tolist() == list(range(90))


class TestWithoutAnyTemperature:
    def action(self, since, latitude=45):
        plant = Quiet(12, 3, site={"latitude": latitude})
        plant.coldest[:], rows = np.nan, slice(plant.row(since), plant.row(since) + 28)
        plant.current[rows, 0] *= np.resize([0.1, 0.3, 0.2, 0.4], 28)
        (action,) = plant.health(since[:7]).actions
        return action.severity, action.cause, action.origin

    def test_a_deep_uneven_loss_in_winter_may_be_snow(self):
        assert self.action("2020-12-04") == ("watch", "snow", "unknown")

    @pytest.mark.parametrize(("since", "latitude"), [("2020-07-04", 45), ("2020-12-04", -45), ("2020-12-04", 15)])
    def test_under_a_high_sun_it_needs_action(self, since, latitude):
        assert self.action(since, latitude) == ("action", None, "unknown")


def test_a_cause_that_the_rest_of_the_plant_may_have_too_is_not_ruled_out_for_the_whole_shortfall():
    plant = Quiet(14, UNITS, {"batch": list("ABCD") * 6, "inverter": in_turn("I", 4, UNITS)}, modules=WARRANTED)
    plant.current *= 0.94
    plant.current[30:, ::4] *= 0.88
    claim = claim_of(pack(plant.history()[0], {}))
    dirt = next(cause for cause in claim.lead_group.other_causes if cause.name == "soiling")
    assert (claim.origin, claim.verdict, dirt.state, dirt.why) == (
        "modules",
        "lab_test",
        "not_checked",
        "rest_is_short_too",
    )
