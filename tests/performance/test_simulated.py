"""Against the simulator's truth, with which the analysis shares no code."""

import json

import pytest

import reportgen
from reportgen.simulation.spec import PlantSpec, parse_fault
from reportgen.simulation.writer import simulate

FAULTS = (
    "stuck_tracker,target=TR1,start=2024-03-05,end=2024-04-20",
    "inverter_outage,target=INV2,start=2024-05-03,end=2024-05-25",
    "unequal_voltages,target=INV3,start=2024-07-01,end=2024-08-15",
    "bad_sensor,target=MET2,start=2024-09-10,end=2024-10-31",
    "error_codes,target=MET3",
)


def year(folder, **keys):
    spec = PlantSpec(combiners=40, monitors=4, format="parquet", faults=tuple(map(parse_fault, FAULTS)), **keys)
    health = reportgen.analyse(reportgen.load_project(simulate(spec, folder)))
    return health, json.loads((folder / "truth.json").read_text())["by_month"]


@pytest.mark.parametrize("interval", [5, 15])
def test_ramp_gives_every_month_of_a_clipping_plant_within_0_3_points(tmp_path, interval):
    health, truth = year(tmp_path, dc_ac=1.35, clear_sky="ramp", interval=interval)
    assert min(month.valid_days for month in health.months) >= 12
    assert [month.all_units for month in health.months] == pytest.approx([m["dc_performance"] for m in truth], abs=0.3)
    assert {unit.id: unit.dc_performance for unit in health.units} == pytest.approx(truth[-1]["units"], abs=0.3)


def test_hourly_rows_let_some_cloud_through_and_stay_within_a_point(tmp_path):
    health, truth = year(tmp_path, dc_ac=1.35, clear_sky="ramp", interval=60)
    assert [month.all_units for month in health.months] == pytest.approx([m["dc_performance"] for m in truth], abs=1)


def test_flat_is_as_true_where_it_keeps_enough(tmp_path):
    health, truth = year(tmp_path, dc_ac=1.15, clear_sky="flat", interval=15)
    pairs = [
        (m.dc_performance, t["dc_performance"]) for m, t in zip(health.months, truth, strict=True) if m.valid_days > 4
    ]
    assert len(pairs) >= 9
    assert max(abs(found - true) for found, true in pairs) < 0.3


def test_flat_runs_out_of_days_under_clipping_and_the_modules_keep_their_level(tmp_path):
    year(tmp_path, dc_ac=1.5, clear_sky="flat", interval=15)
    june = reportgen.analyse(reportgen.load_project(tmp_path / "project.toml"), "2024-06")
    assert june.units[0].valid_days < 5
    assert june.overall.level == pytest.approx(101, abs=1.5)  # as simulated


def test_the_same_seed_gives_the_same_files(tmp_path):
    def data(name, seed):
        simulate(PlantSpec(combiners=3, monitors=1, months=1, seed=seed), tmp_path / name)
        return [file.read_bytes() for file in sorted((tmp_path / name).rglob("*.csv"))]

    assert data("a", 1) == data("b", 1) != data("c", 2)
