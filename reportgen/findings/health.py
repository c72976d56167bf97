"""The Module State of Health result: every finding for one period."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from reportgen.errors import Notice
from reportgen.findings import levels
from reportgen.findings.absences import absences
from reportgen.findings.account import DataUse, FilterUse, data_use, filter_use
from reportgen.findings.actions import Action, Status, by_lost_power, status_of
from reportgen.findings.cautions import cautions
from reportgen.findings.clear_day import ClearDay, clear_day, require_within
from reportgen.findings.control import ControlChart, control_charts
from reportgen.findings.degradation import LEAST_MONTHS, Degradation, degradation
from reportgen.findings.history import History, read_history
from reportgen.findings.lifetime import Outlook, outlook
from reportgen.findings.peers import Gaps, gaps_to_peers, mean_gap
from reportgen.findings.period import Period
from reportgen.findings.provenance import Provenance, SiteFacts, provenance, site_facts
from reportgen.findings.shortfalls import peer_shortfalls, plant_shortfall
from reportgen.findings.ttests import Tests, period_tests
from reportgen.findings.uncertainty import Budget, budget
from reportgen.project.model import Project

SCHEMA = 1


@dataclass(frozen=True)
class Health:
    """`plant` is after the field-health filter. Every other figure is from all units."""

    schema: int
    status: Status
    site: SiteFacts
    period: Period
    basis: Literal["dc", "ac"]
    plant: levels.Performance
    plant_all_units: levels.Performance
    uncertainty: Budget
    previous: levels.Earlier | None
    year_earlier: levels.Earlier | None
    actions: tuple[Action, ...]
    previous_actions: tuple[Action, ...]
    warnings: tuple[Notice, ...]
    events: tuple[()]
    degradation: Degradation | None
    tests: Tests | None
    lifetime: Outlook
    filters: tuple[FilterUse, ...]
    data: DataUse
    rollups: dict[str, tuple[levels.GroupPerformance, ...]]
    units: tuple[levels.UnitPerformance, ...]
    months: tuple[levels.Month, ...]
    daily: levels.DailyLevels
    control_charts: tuple[ControlChart, ...]
    clear_day: ClearDay | None
    provenance: Provenance
    history: History = field(repr=False, metadata={"json": False})


def analyse_health(project: Project, asked: Period | None, day: date | None = None) -> Health:
    if asked:
        require_within(day, asked)
    elif day:
        asked = Period.month_of(day)
    history, period = read_history(project, asked)
    return health_of(history, period, day)


def health_of(history: History, period: Period, day: date | None = None) -> Health:
    """The history must end with the period."""
    plant, gaps = levels.plant_performance(history, period), gaps_to_peers(history)
    actions = _actions(history, period, gaps)
    filters, data, rate = filter_use(history, period), data_use(history, period), degradation(history)
    warnings = cautions(history, period, filters, data)
    if rate is None:
        message = f"A degradation rate needs {LEAST_MONTHS} months of record, or season would pass for ageing."
        warnings.append(Notice("short_record", message))
    return Health(
        schema=SCHEMA,
        status=status_of(actions, plant.valid_days),
        site=site_facts(history.project),
        period=period,
        basis=history.ledger.setup.basis,
        plant=plant,
        plant_all_units=levels.plant_performance(history, period, all_units=True),
        uncertainty=budget(history),
        previous=levels.earlier(history, period.previous, plant),
        year_earlier=levels.earlier(history, period.year_earlier, plant),
        actions=actions,
        previous_actions=_actions(history, period.previous, gaps),
        warnings=tuple(warnings),
        events=(),
        degradation=rate,
        tests=period_tests(history, period),
        lifetime=outlook(history, period.last),
        filters=filters,
        data=data,
        rollups=levels.rollups(history, period),
        units=levels.unit_performance(history, period, mean_gap(history, gaps.power, period.rows(history.days))),
        months=levels.monthly(history),
        daily=levels.daily_levels(history, period),
        control_charts=control_charts(history, period),
        clear_day=clear_day(history, period, day),
        provenance=provenance(history),
        history=history,
    )


def _actions(history: History, period: Period, gaps: Gaps) -> tuple[Action, ...]:
    found = plant_shortfall(history, period) + peer_shortfalls(history, period, gaps) + absences(history, period)
    return by_lost_power(found)
