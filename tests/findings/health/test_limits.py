"""Each limit of `diagnosis/limits.py` that lists a loss or sets the status, just inside and just outside."""

import pytest

from helpers import Bench
from ledgers import ONLY_IRRADIANCE
from planted import of_kind
from quiet import AGEING, MODULE, Quiet, either_side, in_turn
from reportgen.diagnosis.result import diagnose
from reportgen.findings.health.absences import absences
from reportgen.findings.health.actions import status_of
from reportgen.performance.ledger.tables import State
from reportgen.project.filters import Filter

MARCH = 60  # the row of its first day


def status_at(level, **keys):
    """Of a plant that has always been at some percent of its expected level. Its standard uncertainty is 1%."""
    plant = Quiet(1, 3, **keys)
    plant.current *= level / 100
    # Its warranty allows no loss at all, which has a rule of its own.
    return status_of([action for action in plant.health().actions if action.kind != "below_warranty"], looked=True)


class TestTheLevel:
    @either_side("PLANT_WATCH", 97.95, 98.05)
    def test_two_standard_uncertainties_low_is_watched(self, value, holds):
        assert status_at(value) == ("watch" if holds else "healthy")

    @either_side("PLANT_ACTION", 96.95, 97.05)
    def test_three_call_for_action(self, value, holds):
        assert status_at(value) == ("action" if holds else "watch")

    @either_side("LEAST_UNCERTAINTY", 98.97, 99.03)
    def test_the_uncertainty_is_at_least_half_a_percent(self, value, holds):
        assert status_at(value, uncertainty=ONLY_IRRADIANCE | {"irradiance": 0.1}) == ("watch" if holds else "healthy")

    @either_side("IMPLAUSIBLE", 110.2, 109.8)
    def test_over_110_percent_of_the_nameplate_is_not_believed(self, value, holds):
        assert status_at(value) == ("watch" if holds else "healthy")

    @either_side("BIFACIAL_GAIN", 135.2, 134.8)
    def test_or_over_135_where_the_rear_side_is_not_measured(self, value, holds):
        assert status_at(value, modules={"m": MODULE | {"bifaciality": 0.7}}) == ("watch" if holds else "healthy")


class TestALoss:
    def fall(self, percent, among=0, **keys):
        plant = Quiet(**keys)
        plant.current[MARCH:, among] *= 1 - percent / 100
        return plant.health()

    @either_side("SERIOUS_SHORTFALL", 5.05, 4.95)
    def test_five_percent_calls_for_action(self, value, holds):
        assert self.fall(value).status == ("action" if holds else "watch")

    @either_side("ONE_STRING", 4.05, 3.95)
    def test_as_does_80_percent_of_one_string_in_twenty(self, value, holds):
        assert self.fall(value, columns={"strings": 20}).status == ("action" if holds else "watch")

    @either_side("PLANT_SWING", 5.05, 4.95)
    def test_in_the_first_year_a_fall_of_the_plant_under_twice_2_5_points_may_be_the_season(self, value, holds):
        (action,) = of_kind(self.fall(value, slice(None)), "event")
        assert (action.lost_kw is not None) == holds

    @either_side("SHARED", 7, 6)
    def test_it_is_named_for_an_inverter_from_70_percent_of_its_units(self, value, holds):
        health = self.fall(8, slice(value), units=30, columns={"inverter": in_turn("I", 10, 30)})
        assert {action.scope for action in health.actions} == {"inverter" if holds else "found"}

    @either_side("STANDING_DAYS", 366, 365)
    def test_it_is_a_standing_item_after_365_days(self, value, holds):
        plant = Quiet(14)
        plant.current *= 1.02
        plant.current[-1 - value :, 0] *= 0.92
        assert plant.health().status == ("watch" if holds else "action")


class TestTheRate:
    """The warranty allows 0.5% a year."""

    def named(self, faster, units):
        plant = Quiet(30, modules=AGEING, noise=0.002)
        plant.current[:, units] *= 1 - faster / 100 * plant.years
        return [action.name for action in of_kind(plant.health(), "fast_degradation")]

    @either_side("PLANT_FASTER", 0.22, 0.18)
    def test_the_plant_is_listed_from_0_2_percent_a_year_faster(self, value, holds):
        assert self.named(value, slice(None)) == [None] * holds

    @either_side("UNIT_FASTER", 0.53, 0.48)
    def test_a_unit_from_0_5(self, value, holds):
        assert self.named(value, slice(1)) == ["U0"] * holds


class TestWhatWasNotLookedAt:
    @either_side("MOST_NOT_COMPARED", 7, 6)
    def test_more_than_half_of_the_capacity_without_peers(self, value, holds):
        plant = Quiet(2)
        plant.valid[31:-2, :value] = plant.logged[31:-2, :value] = False
        assert plant.listed() == [("not_judged", "no_peers")] * holds

    @either_side("LEAST_LAPSE", 5, 4)
    def test_a_unit_without_a_figure_on_the_last_five_days(self, value, holds):
        plant = Quiet(1)
        plant.valid[-value:, 0] = False
        history, period = plant.history()
        history.ledger.units.removed[-value:, 0, Filter.STUCK] = 300
        assert [action.kind for action in absences(history, period, diagnose(history, period).stoppages)] == [
            "not_judged"
        ] * holds


class TestADeadUnit:
    def actions(self, days=2, minutes=600, off=1.0):
        plant = Quiet(1)
        plant.valid[-days:, 0], plant.off[-days:, 0] = False, off
        history, period = plant.history()
        history.ledger.units.removed[-days:, 0, Filter.NO_OUTPUT] = minutes
        return [
            action
            for action in absences(history, period, diagnose(history, period).stoppages)
            if action.kind == "no_output"
        ]

    @either_side("LEAST_DEAD_DAYS", 2, 1)
    def test_has_given_nothing_for_two_days(self, value, holds):
        assert bool(self.actions(days=value)) == holds

    @either_side("DEAD_MINUTES", 60, 59)
    def test_for_an_hour_on_each(self, value, holds):
        assert bool(self.actions(minutes=value)) == holds

    @either_side("TRULY_OFF", 0.26, 0.24)
    def test_is_its_sensors_fault_if_under_a_quarter_of_its_energy_is_missing(self, value, holds):
        assert [action.cause for action in self.actions(off=value)] == ["outage" if holds else "sensor"]

    @either_side("RUNNING", 0.105, 0.095)
    def test_has_come_back_once_it_reaches_a_tenth_of_its_rating(self, tmp_path, value, holds):
        bench = Bench(tmp_path, minutes=60)
        bench.scale("C3 amps", 0, (bench.day >= 3) & (bench.day <= 5))
        bench.scale("poa|amps| ac", value / 0.9, bench.day == 6)
        assert (not of_kind(bench.analyse(), "no_output")) == holds


def stoppages(plant):
    history, period = plant.history()
    return absences(history, period, diagnose(history, period).stoppages)


class TestStoppages:
    """In January, with its 31 days."""

    @pytest.fixture
    def plant(self):
        return Quiet(1, 4)

    @either_side("LEAST_OUTAGE", 0.31, 0.29)
    def test_an_outage_is_listed_from_30_percent_of_a_day(self, plant, value, holds):
        plant.off[10, 0] = value
        assert bool(stoppages(plant)) == holds

    @either_side("DAY_AFFECTED", 0.041, 0.039)
    def test_a_day_counts_from_4_percent(self, plant, value, holds):
        plant.off[10:12, 0] = 0.5, value
        assert [action.count for action in stoppages(plant)] == [2 if holds else 1]

    @either_side("SAME_RUN", 7, 8)
    def test_outages_within_a_week_are_one_run(self, plant, value, holds):
        plant.off[[10, 10 + value], 0] = 0.5
        assert len(stoppages(plant)) == (1 if holds else 2)

    @either_side("COSTLY_OUTAGES", 0.051, 0.049)
    def test_together_they_call_for_action_from_5_percent_of_the_plants_energy(self, plant, value, holds):
        """Each unit trips twice, on days of its own."""
        for unit in range(4):
            plant.off[[unit, 20 + unit], unit] = 31 * value / 2
        assert [action.severity for action in stoppages(plant)] == ["action" if holds else "watch"] * 8

    @either_side("LEAST_CURTAILMENT", 0.0205, 0.0195)
    def test_curtailment_is_listed_from_2_percent(self, plant, value, holds):
        plant.curtailed[:] = value
        assert bool(stoppages(plant)) == holds

    @either_side("MINOR_DAY", 0.21, 0.19)
    def test_a_day_dates_it_from_a_fifth_of_the_usual_loss(self, plant, value, holds):
        plant.curtailed[10:], plant.curtailed[2] = 0.5, 0.5 * value
        assert [action.since.day for action in stoppages(plant)] == [3 if holds else 11]

    def outage_of_first(self, plant, free, reads):
        """Of a unit that has always been off, but for a share of that light, and reads a share of its nameplate."""
        plant.off[:, 0] = 1 / (1 + free)
        history, _ = plant.history()
        states = history.ledger.states
        states.energy[:, 0, State.OFF] = reads * states.energy_nameplate[:, 0, State.OFF]
        return diagnose(history, plant.history()[1]).stoppages.outage[:, 0].sum()

    @either_side("NEVER_RAN", 0.048, 0.052)
    def test_a_unit_that_was_free_in_under_5_percent_of_the_light_has_the_wrong_size(self, plant, value, holds):
        assert (self.outage_of_first(plant, free=value, reads=0.05) == 0) == holds

    @either_side("TRICKLE", 0.0105, 0.0095)
    def test_if_it_reads_over_1_percent_of_its_nameplate(self, plant, value, holds):
        assert (self.outage_of_first(plant, free=0, reads=value) == 0) == holds

    @either_side("CLEAR_OF_SNOW", 0.84, 0.86)
    def test_in_frost_a_unit_under_85_percent_of_its_usual_level_may_lie_under_snow(self, plant, value, holds):
        plant.coldest[10], plant.current[10, 0] = -5, value
        assert plant.diagnosis().stoppages.maybe_snow[10, 0] == holds

    @either_side("LEAST_FREE", 0.021, 0.019)
    def test_if_its_free_readings_hold_2_percent_of_the_day(self, plant, value, holds):
        plant.coldest[10], plant.current[10, 0], plant.off[10, 0] = -5, 0.5, 1 - value
        assert plant.diagnosis().stoppages.maybe_snow[10, 0] == holds
