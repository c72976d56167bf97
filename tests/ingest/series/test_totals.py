"""Each day's rain is the sum of its rows, whatever their interval. The plant's own readings come every half hour."""

import numpy as np
import pandas as pd
import pytest

import reportgen
from helpers import Bench
from reportgen.diagnosis.reading import history_in
from reportgen.findings.claim.evidence import pack, unpack
from reportgen.ingest.formats.headings import heading_of
from reportgen.ingest.series.record import with_record

PLANTED = [0, 12, 0, 3]  # mm on each of four days


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path, days=4, minutes=30)


def gauge(interval="1h"):
    """Half of each day's rain falls in its first row, and half in its last: both in the dark."""
    times = pd.date_range("2024-06-01", "2024-06-05", freq=interval, inclusive="left", name="time")
    rain = np.zeros((len(PLANTED), len(times) // len(PLANTED)))
    for row in (0, -1):
        rain[:, row] += np.array(PLANTED) / 2
    return pd.DataFrame({"A rain": rain.ravel()}, index=times)


def history(bench, *files, keys=""):
    for number, table in enumerate(files):
        table.to_csv(bench.folder / f"rain-{number}.csv")
    source = f'[[data]]\nfiles = "rain*.csv"\n{keys}\n[data.columns]\n"{{id}} rain" = "precipitation"'
    project = reportgen.load_project(bench.write(source if files else ""))
    return with_record(project, lambda record: history_in(record, None)[0])


def rain(bench, *files, keys=""):
    return history(bench, *files, keys=keys).ledger.weather.rain[:4].tolist()


@pytest.mark.parametrize("interval", ["1min", "7.5min", "30min", "1h", "6h", "1D"])
def test_the_interval_does_not_matter(bench, interval):
    assert rain(bench, gauge(interval)) == PLANTED


@pytest.mark.parametrize("interval", ["1h", "1D"])
def test_a_row_stamped_at_its_end_belongs_to_the_day_before_midnight(bench, interval):
    assert rain(bench, gauge(interval).shift(freq=interval), keys='label = "end"') == PLANTED


def test_a_daily_total_among_finer_rows_is_the_days(bench):
    table = gauge("1D").reindex(gauge("10min").index).assign(other=1)
    assert rain(bench, table) == PLANTED


def test_inches_become_millimetres(bench):
    assert rain(bench, (gauge() / 25.4).add_suffix(" [in]")) == pytest.approx(PLANTED)


def test_a_rate_is_refused(bench):
    with pytest.raises(reportgen.InputError, match="mm/h, which is a rate"):
        rain(bench, gauge().add_suffix(" [mm/h]"))


@pytest.mark.parametrize(
    ("name", "units_row", "unit"),
    [
        ("Rain_in_Tot", "", "in"),
        ("Precipitation (inches)", "", "in"),
        ("Rain", "inch", "in"),
        ("Rainfall mm", "", "mm"),
        ("Rain", "", None),
        ("Power (in)", "kW", "kW"),
    ],
)
def test_the_unit_of_a_depth_is_read_from_the_header(name, units_row, unit):
    assert heading_of(name, units_row).unit == unit


def test_several_gauges_give_their_median(bench):
    table = gauge()
    assert rain(bench, table.assign(**{"B rain": 0, "C rain": 2 * table["A rain"]})) == PLANTED


def test_files_that_meet_within_a_day_add_up(bench):
    assert rain(bench, gauge().iloc[:36], gauge().iloc[36:].assign(**{"B rain": np.nan})) == PLANTED


def test_files_that_overlap_do_not_count_twice(bench):
    assert rain(bench, gauge(), gauge().iloc[24:].assign(**{"B rain": np.nan})) == PLANTED


@pytest.mark.parametrize("lost", [np.nan, -9999])
@pytest.mark.parametrize(("hours", "expected"), [(5, 12), (7, np.nan)])
def test_a_day_needs_three_quarters_of_its_hours(bench, lost, hours, expected):
    table = gauge()
    table.iloc[30 : 30 + hours] = lost
    assert rain(bench, table)[1] == pytest.approx(expected, nan_ok=True)


def test_without_a_gauge_the_rain_is_unknown(bench):
    assert np.isnan(rain(bench)).all()


def test_the_rain_travels_with_a_dossier(bench):
    carried, _ = unpack(pack(history(bench, gauge().iloc[:72]), {}))
    np.testing.assert_array_equal(carried.ledger.weather.rain[:4], [0, 12, 0, np.nan])
