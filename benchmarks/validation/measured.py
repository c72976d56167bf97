"""The measured records: their alarms, their rates beside RdTools', and their sensors. It needs ../shared/data."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

import reportgen
from reportgen.diagnosis.instruments.drift import sensor_drifts
from reportgen.findings.health.result import health_of
from reportgen.performance.ledger.history import History
from reportgen.project.model import Project
from reportgen.project.period import Period
from validation import share, table

ROOT = Path(__file__).parent.parent.parent
RECORDS = {
    "florida-string": ROOT / "sample_data/florida-string/project.toml",
    "nevada-string": ROOT / "tests/projects/nevada-string.toml",
    "golden-ac": ROOT / "tests/projects/golden-ac.toml",
}


def through(history: History, period: Period, drop_from: int | None = None) -> History:
    """The history up to a period's end, with 3% of the energy taken away from a day on."""
    ledger = history.in_good_light.ledger.first_days(period.rows(history.days).stop)
    if drop_from is not None:
        factor = np.where(np.arange(len(ledger.days)) >= drop_from, 0.97, 1).astype(np.float32)[:, None]
        ledger = replace(ledger, units=replace(ledger.units, energy=ledger.units.energy * factor))
    return History(history.project, ledger)


def last_months(history: History, number: int) -> list[Period]:
    return [Period.month_of(day) for day in history.months[-number:].astype("M8[D]").tolist()]


def drifted(history: History, rate: float) -> bool:
    """Whether the sensor is flagged, once it is made to drift by so many percent a year."""
    sensors, years = history.ledger.sensors, np.arange(len(history.days))[:, None] / 365.25
    sensors = replace(sensors, clearness=sensors.clearness * (1 + rate / 100 * years))
    return sensor_drifts(History(history.project, replace(history.ledger, sensors=sensors)))[0].drifting


def rdtools_rate(history: History) -> str:
    try:
        import rdtools
    except ImportError:
        return "not installed"
    series = pd.Series(history.steady["pr_pmp"], pd.DatetimeIndex(history.days, tz="UTC")).dropna()
    np.random.seed(0)  # noqa: NPY002 - RdTools draws from the global generator
    rate, (low, high), _ = rdtools.degradation_year_on_year(series / 100, confidence_level=95)
    return f"{rate:.2f} ± {(high - low) / 2:.2f}"


def rdtools_from_raw(project: Project) -> str:
    """Its own sensor analysis, with its own filters, from the logged power, irradiance and module temperature.

    It is spared only the logger's error codes and the days that the project file excludes.
    """
    try:
        import rdtools
    except ImportError:
        return "not installed"
    source, module = project.settings.data[0], next(iter(project.modules.values()))
    path = project.path.parent / source.files[0]
    frame = (
        pd.DataFrame(pl.read_parquet(path).to_dict(as_series=False)) if path.suffix == ".parquet" else pd.read_csv(path)
    )
    frame = frame.set_index(next(iter(frame.select_dtypes(["datetime", "datetimetz"])), frame.columns[0]))
    frame.index = pd.DatetimeIndex(pd.to_datetime(frame.index)).tz_localize(None).tz_localize("UTC")
    frame = frame[~frame.index.duplicated()].sort_index()
    frame = frame[~project.excluded(frame.index.tz_localize(None).to_numpy().astype("M8[D]"))[:, 0]]
    logged = pd.DataFrame({column.quantity: frame[name] for name, column in source.columns.items()})
    logged = logged.asfreq(logged.index.to_series().diff().median())
    if "dc_current" in logged:
        logged["dc_power"] = logged["dc_current"] * logged["dc_voltage"]
    power = logged["dc_power" if "dc_power" in logged else "ac_power"]
    if "temp_module" in logged:
        heat = {"temperature_cell": logged["temp_module"].where(logged["temp_module"].between(-40, 100))}
    else:
        heat = {
            "temperature_ambient": logged["temp_air"],
            "windspeed": logged["wind_speed"],
            "temperature_model": "open_rack_glass_polymer",
        }
    np.random.seed(0)  # noqa: NPY002
    with warnings.catch_warnings(action="ignore"):
        analysis = rdtools.TrendAnalysis(
            power, poa_global=logged["poa_global"], gamma_pdc=module.gamma_pmp / 100, **heat
        )
        analysis.sensor_analysis(analyses=["yoy_degradation"], yoy_kwargs={"confidence_level": 95})
    result = analysis.results["sensor"]["yoy_degradation"]
    return f"{result['p50_rd']:.2f} ± {np.ptp(result['rd_confidence_interval']) / 2:.2f}"


def run(_: float) -> None:
    results = {name: reportgen.analyse(reportgen.load_project(path)) for name, path in RECORDS.items()}

    def alarms(name: str) -> list[object]:
        history = results[name].history
        months = last_months(history, 18)
        plain = [health_of(through(history, month), month) for month in months]
        planted = [health_of(through(history, month, month.rows(history.days).start), month) for month in months]
        healthy = sum(health.status == "healthy" for health in plain)
        marked = sum(health.control_charts[0].points_marked > 0 for health in plain)
        return [name.replace("-", " "), healthy, marked, share((health.events for health in planted), 0)]

    headings = ["Record", "Healthy, of 18 months", "WECO marks, of 18", "3% drop found in its month"]
    table("Alarms", headings, map(alarms, results))

    def rates(name: str) -> list[object]:
        health = results[name]
        found, sky = health.degradation, health.sensors[0].against_clear_sky
        each = [f"{r.rate:.2f} ± {(r.high - r.low) / 2:.2f}" for r in (found, *found.relative.values(), sky)]
        flags = ["Yes" if drifted(health.history, rate) else "No" for rate in (0, 1.5, -1.5)]
        return [
            name.replace("-", " "),
            each[0],
            found.method,
            *each[1:-1],
            rdtools_rate(health.history),
            rdtools_from_raw(health.history.project),
            each[-1],
            *flags,
        ]

    headings = [
        "Record",
        "Headline",
        "By",
        "OLS",
        "Seasonal",
        "Year-on-year",
        "RdTools, our series",
        "RdTools, raw",
        "Sensor against sky",
    ]
    table("Rates (%/yr)", [*headings, "Flagged", "at +1.5", "at −1.5"], map(rates, results))
