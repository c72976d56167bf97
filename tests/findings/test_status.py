from datetime import date

import numpy as np
import pytest

import reportgen
from helpers import FLORIDA, Bench, codes


def listed(result):
    return [(action.kind, action.severity, action.scope, action.name) for action in result.actions]


def test_a_sound_plant_is_healthy(bench):
    result = bench.analyse()
    assert (result.status, result.actions) == ("healthy", ())


# The bench has no assumed loss, so its standard uncertainty is √(1.5² + 0.4² + 1²) = 1.85.
@pytest.mark.parametrize(("level", "status"), [(97, "healthy"), (96, "watch"), (94, "action"), (115, "watch")])
def test_the_plants_level_is_judged_by_its_uncertainty(bench, level, status):
    bench.scale("amps", level / 100)
    assert bench.analyse().status == status


def test_without_warranty_terms_a_low_level_is_only_watched(bench):
    bench.scale("amps", 0.9)
    bench.drop("^$", "warranty")
    result = bench.analyse()
    assert (result.status, "no_warranty" in codes(result)) == ("watch", True)


def test_actions_come_in_order_of_lost_power(bench):
    bench.scale("C2 amps", 0.96)
    bench.scale("C5 amps", 0.8)
    result = bench.analyse()
    assert [(action.name, action.severity) for action in result.actions] == [("C5", "action"), ("C2", "watch")]
    assert [action.lost_kw for action in result.actions] == pytest.approx([-16, -3.2], abs=0.01)


def test_a_dead_unit_is_listed_until_it_comes_back(bench):
    bench.scale("C3 amps", 0, (bench.day >= 3) & (bench.day <= 4))
    assert bench.analyse().status == "healthy"
    bench.scale("C3 amps", 0, bench.day >= 3)
    (action,) = bench.analyse().actions
    assert (action.kind, action.units, action.since, action.lost_kw) == ("no_output", ("C3",), date(2024, 6, 3), -80)


def test_a_silent_unit_does_not_pass_for_a_sound_one(bench):
    bench.scale("C6 amps", np.nan)
    result = bench.analyse()
    assert (result.status, result.actions[0].units, result.actions[0].filter) == ("watch", ("C6",), "missing")
    assert (result.units[5].dc_performance, "unit_no_data" in codes(result)) == (None, True)


def test_a_weak_batch_is_one_action_and_an_open_string_another(hundred):
    assert [(action.scope, action.name) for action in hundred.actions] == [("batch", "D"), ("unit", "CB037")]
    # 4% a year for 2.12 years; one string in 16.
    assert [action.size for action in hundred.actions] == pytest.approx([-8.5, -6.25], abs=0.8)


def test_weco_marks_alone_do_not_raise_the_status(tmp_path):
    bench = Bench(tmp_path, days=30, minutes=30)
    bench.scale("amps", 1 + 0.0002 * bench.day + 0.0002 * (bench.day % 2))
    result = bench.analyse()
    assert (result.control_charts[0].points_marked > 5, result.status) == (True, "healthy")


def test_the_default_month_is_the_last_complete_one():
    """The record ends in February 2018, before the month does."""
    assert reportgen.analyse(reportgen.load_project(FLORIDA)).period.key == "2018-01"


def test_later_data_does_not_change_a_report(tmp_path):
    bench = Bench(tmp_path, days=45, minutes=30)
    bench.scale("C1 amps|poa", 0.7, bench.frame.index.month == 7)
    june = bench.frame.index.month == 6
    bench.frame[june].to_csv(tmp_path / "data-06.csv")
    before = reportgen.render(bench.analyse(data=False, month="2024-06"), "json")
    bench.frame[~june].to_csv(tmp_path / "data-07.csv")
    assert reportgen.render(bench.analyse(data=False, month="2024-06"), "json") == before
