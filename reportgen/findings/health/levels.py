"""How the plant, its groups and its units performed in a period, and month by month."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from reportgen.diagnosis.result import Diagnosis
from reportgen.findings.health.sweeps import sweep_ratios
from reportgen.performance.ledger.history import History
from reportgen.performance.ledger.sums import Sums
from reportgen.project.period import Period
from reportgen.stats.arrays import Days, Floats, known, nan_median


@dataclass(frozen=True)
class Performance:
    """In percent. With AC data alone there is `pr_ac`, which includes the inverter, and no other ratio."""

    dc_performance: float | None
    pr_pmp: float | None
    pr_imp: float | None
    pr_vmp: float | None
    pr_ac: float | None
    valid_days: int
    energy_kwh: float  # in the hours kept

    @property
    def level(self) -> float | None:
        return self.pr_ac if self.dc_performance is None else self.dc_performance


@dataclass(frozen=True)
class Named:
    id: str


@dataclass(frozen=True)
class UnitPerformance(Performance, Named):
    kind: str
    module: str
    bin: str | None
    batch: str | None
    inverter: str | None
    circuit: str | None
    block: str | None
    serial: str | None
    latitude: float | None
    longitude: float | None
    capacity_kw: float
    hours_kept: float
    against_peers: float | None  # percent
    field_health: float | None  # the median day's, in percent of the site mean
    field_health_days_removed: int
    pr_isc: float | None = None  # from IV sweeps
    pr_voc: float | None = None
    pr_ff: float | None = None


@dataclass(frozen=True)
class GroupPerformance(Performance, Named):
    units: int
    capacity_kw: float
    pr_isc: float | None = None  # these three are of the units with IV sweeps
    pr_voc: float | None = None
    pr_ff: float | None = None


@dataclass(frozen=True)
class PlantPerformance(Performance):
    pr_isc: float | None = None  # these three are of the units with IV sweeps
    pr_voc: float | None = None
    pr_ff: float | None = None


@dataclass(frozen=True)
class Earlier(Performance):
    """The plant in an earlier period, and the change since then, in points."""

    period: Period
    change: float


@dataclass(frozen=True)
class Month(Performance):
    month: date
    all_units: float | None  # the level without the field-health filter


@dataclass(frozen=True)
class Overall:
    """The level of all units, however weak, but for any that lie in another plane than their sensor.

    `modules` is the same without the snow, shade, dirt, wiring faults and sensor steps that were found; where dirt was
    taken out, none is assumed either. The changes are in points, since the period before and since a year before.
    """

    level: float | None
    modules: float | None
    change: float | None
    change_in_a_year: float | None


@dataclass(frozen=True)
class DailyLevels:
    """The period, day by day. `units` is [unit, day]."""

    days: Days
    plant: Floats
    all_units: Floats
    units: Floats


def plant_performance(history: History, period: Period, *, all_units: bool = False) -> Performance:
    rows = period.rows(history.days)
    among = True if all_units else history.sound[rows]
    days = history.weighted(rows).total(axis=1, where=among)
    kept_wh = history.sums.energy[rows].sum(dtype=float, where=among)
    return Performance(**_figures(history, days[:, None], np.array([kept_wh]))[0])


def with_sweeps(history: History, period: Period, plant: Performance) -> PlantPerformance:
    return PlantPerformance(**vars(plant), **sweep_ratios(history, period, np.ones((len(history.ids), 1), bool))[0])


def earlier(history: History, period: Period, now: Performance) -> Earlier | None:
    then = plant_performance(history, period)
    if then.level is None or now.level is None:
        return None
    return Earlier(**vars(then), period=period, change=now.level - then.level)


def overall(diagnosis: Diagnosis, period: Period) -> Overall:
    history = diagnosis.history
    judged = ~history.mismatched | history.mismatched.all()

    def level_in(days: Period, of: History = history) -> float:
        return float(of.level(of.weighted(days.rows(of.days)).total(axis=1, where=judged).total()))

    level = level_in(period)
    changes = (known(level - level_in(then)) for then in (period.previous, period.year_earlier))
    modules = level_in(period, diagnosis.own)
    if diagnosis.dirt.change.any() and history.is_dc and not history.ledger.setup.soiling_measured:
        modules *= 1 - history.project.settings.losses.soiling / 100
    return Overall(known(level), known(modules), *changes)


def unit_performance(history: History, period: Period, against_peers: Floats) -> tuple[UnitPerformance, ...]:
    rows, ledger, project = period.rows(history.days), history.ledger.units, history.project
    kept_wh = ledger.energy[rows].sum(axis=0, dtype=float)
    hours = ledger.minutes[rows].sum(axis=0) / 60
    health = nan_median(ledger.field_health[rows].T)
    swept = sweep_ratios(history, period, np.eye(len(history.ids), dtype=bool))
    removed = (ledger.valid[rows] & ~ledger.healthy[rows]).sum(axis=0)
    return tuple(
        UnitPerformance(
            **figures,
            **unit.model_dump(
                exclude={"note", "modules_per_string", "strings", "kwp", "racking", "station", "tilt", "azimuth"}
            ),
            capacity_kw=float(project.capacity[n]) / 1000,
            hours_kept=float(hours[n]),
            against_peers=known(against_peers[n]),
            field_health=known(health[n]),
            field_health_days_removed=int(removed[n]),
            **swept[n],
        )
        for n, (unit, figures) in enumerate(
            zip(project.units, _figures(history, history.sums[rows], kept_wh), strict=True)
        )
    )


def rollups(history: History, period: Period) -> dict[str, tuple[GroupPerformance, ...]]:
    """Over all units, before the field-health filter."""
    rows, found = period.rows(history.days), {}
    sums, kept_wh = history.weighted(rows), history.sums.energy[rows].sum(axis=0, dtype=float)
    for grouping in history.groupings:
        slots, size = grouping.of_unit + 1, len(grouping.names) + 1
        units, watts = np.bincount(slots, minlength=size)[1:], np.bincount(slots, history.project.capacity, size)[1:]
        figures = _figures(
            history,
            sums.by_column(grouping.of_unit, len(grouping.names)),
            np.bincount(slots, kept_wh, size)[1:].astype(float),
        )
        swept = sweep_ratios(history, period, grouping.of_unit[:, None] == np.arange(len(grouping.names)))
        found[grouping.key] = tuple(
            GroupPerformance(id=name, **figures[n], units=int(units[n]), capacity_kw=float(watts[n]) / 1000, **swept[n])
            for n, name in enumerate(grouping.names)
        )
    return found


def monthly(history: History) -> tuple[Month, ...]:
    months = []
    for first in history.months.astype("M8[D]").tolist():
        period = Period.month_of(first)
        everything = plant_performance(history, period, all_units=True)
        months.append(Month(**vars(plant_performance(history, period)), month=first, all_units=everything.level))
    return tuple(months)


def daily_levels(history: History, period: Period) -> DailyLevels:
    rows = period.rows(history.days)
    plant, all_units, units = (
        history.level(sums[rows]) for sums in (history.healthy_plant, history.plant, history.sums)
    )
    return DailyLevels(history.days[rows], plant, all_units, units.T)


def _figures(history: History, days: Sums, kept_wh: Floats) -> list[dict[str, Any]]:
    """The fields of a Performance for each column of [day, column] sums, with its [column] energy in the hours kept."""
    total = days.total(axis=0)
    ratios = {name: getattr(total, name) for name in ("dc_performance", "pr_pmp", "pr_imp", "pr_vmp")}
    nothing = np.full(len(total.energy), np.nan)
    if history.is_dc:
        ratios["pr_ac"] = nothing
    else:
        ratios = dict.fromkeys(ratios, nothing) | {"pr_ac": total.pr_pmp}
    return [
        {name: known(values[n]) for name, values in ratios.items()}
        | {"valid_days": int(valid), "energy_kwh": float(kept_wh[n]) / 1000}
        for n, valid in enumerate(days.valid.sum(axis=0))
    ]
