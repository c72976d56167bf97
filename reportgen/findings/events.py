"""Events: falls of a unit against its peers, and of the plant against its own past."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from reportgen.findings.baselines import baseline_for, windowed
from reportgen.findings.causes import Cause, Fall, Signature, diagnose
from reportgen.findings.history import History
from reportgen.findings.peers import Gaps
from reportgen.findings.period import Period
from reportgen.findings.ttests import MeanTest, shift_tests
from reportgen.stats.arrays import Floats, Ints
from reportgen.stats.spells import Spell, slide_from, spells_of
from reportgen.stats.steps import Course, Sensitivity, find_steps

# The chance of a false fall in a report, and a likely size of the annual cycle, in points.
_UNITS = {"false_rate": 0.01, "swing": 0.5}
_PLANT = {"false_rate": 0.02, "swing": 2.5}
_YEAR = 365


@dataclass(frozen=True)
class Event:
    """`scope` is "plant" or a unit's id. `size` is in points; `current` and `voltage` are changes in percent.

    `end` is the day of recovery, or None while the event is open. Losses are negative: `lost_kw` at standard test
    conditions, `lost_kwh` and `lost_money` in the period, and `lost_kwh_in_all` since the start.
    """

    scope: str
    start: date
    end: date | None
    size: float
    size_uncertainty: float  # 95%
    gradual: bool
    provisional: bool  # the record is too short to show the plant's seasons
    signature: Signature | None
    current: float | None
    voltage: float | None
    cause: Cause | None
    count: int | None  # of the strings, modules or diodes
    lost_kw: float
    lost_kwh: float
    lost_kwh_in_all: float
    lost_money: float | None
    tests: tuple[MeanTest, ...]  # of the change, for an event of the plant
    unit: int | None = field(metadata={"json": False})
    rows: slice = field(metadata={"json": False})

    def open_on(self, day: date) -> bool:
        return self.start <= day and (self.end is None or self.end > day)


def find_events(history: History, gaps: Gaps, period: Period) -> list[Event]:
    """All in the record, by start. A baseline ends those that began before it."""
    alarm, project = history.project.settings.alarm, history.project
    falls = list(_falls(history, gaps.power, Sensitivity(alarm.least_unit_step, **_UNITS), per_unit=True))
    # What single units lost is theirs, and is put back before the plant is judged.
    plant = history.steady_level.copy()
    for fall in falls:
        plant[fall.rows] *= 1 - fall.size / 100 * project.capacity[fall.unit] / project.capacity.sum()
    falls += _falls(history, plant[:, None], Sensitivity(alarm.least_plant_step, **_PLANT), per_unit=False)
    return [_event(history, gaps, period, fall) for fall in sorted(falls, key=lambda fall: fall.rows.start)]


def in_period(events: list[Event], period: Period) -> tuple[Event, ...]:
    """Those that began in the period or are open at its end."""
    return tuple(event for event in events if event.start >= period.first or event.end is None)


def _falls(history: History, values: Floats, sensitivity: Sensitivity, *, per_unit: bool) -> Iterator[Fall]:
    project, days = history.project, history.days
    today = days[-1].item()
    starts, windows = windowed(project, days, values)
    held = any(baseline.last for baseline in project.settings.baseline)
    for series, course in find_steps(starts, windows.T, sensitivity, always=held).items():
        rows, spells = starts[course.places], spells_of(course, sensitivity.least)
        accepted = 0
        if baseline := baseline_for(project, history.ids[series] if per_unit else None, today):
            span = Period(baseline.first, baseline.last or baseline.first).rows(days)
            accepted = span.stop
            reference = slice(*np.searchsorted(rows, [span.start, span.stop]))
            later = [spell for spell in spells if rows[spell.step.at] >= accepted]
            if baseline.last and (slide := slide_from(course, reference, later, sensitivity.least)):
                spells.append(slide)
        for spell in spells:
            fall = _fall(series if per_unit else None, np.append(rows, len(days)), course, spell)
            if fall.rows.start >= accepted:
                yield fall


def _fall(unit: int | None, rows: Ints, course: Course, spell: Spell) -> Fall:
    step, end = spell.step, len(course.level) if spell.end is None else spell.end
    return Fall(
        unit=unit,
        rows=slice(int(rows[step.at]), int(rows[end])),
        before=slice(int(rows[step.start]), int(rows[min(step.at, step.start + 30)])),
        after=slice(int(rows[max(step.at, min(step.stop, end) - 30)]), int(rows[min(step.stop, end)])),
        size=spell.size,
        se=step.se,
        gradual=step.gradual,
        recovered=spell.end is not None,
    )


def _event(history: History, gaps: Gaps, period: Period, fall: Fall) -> Event:
    project, days, ledger = history.project, history.days, history.ledger.units
    members = slice(None) if fall.unit is None else slice(fall.unit, fall.unit + 1)
    # A point of the level is a hundredth of the expected power, which for AC data is the nameplate's.
    rating = history.expected_kw[members] if history.is_dc else project.capacity[members] / 1000
    by_day = np.zeros(len(days))
    by_day[fall.rows] = (
        fall.size / 100 * ledger.energy_possible[fall.rows, members] @ (rating / project.capacity[members])
    )
    lost, tariff = float(by_day[period.rows(days)].sum()), project.site.tariff
    first_valid = int(history.plant.valid.argmax())
    return Event(
        scope="plant" if fall.unit is None else history.ids[fall.unit],
        start=days[fall.rows.start].item(),
        end=days[fall.rows.stop].item() if fall.recovered else None,
        size=fall.size,
        size_uncertainty=1.96 * fall.se,
        gradual=fall.gradual,
        provisional=fall.unit is None and len(days) - first_valid < _YEAR,
        **vars(diagnose(history, gaps, fall)),
        lost_kw=fall.size / 100 * float(rating.sum()),
        lost_kwh=lost,
        lost_kwh_in_all=float(by_day.sum()),
        lost_money=lost * tariff if tariff else None,
        tests=shift_tests(history, fall.before, fall.after) if fall.unit is None else (),
        unit=fall.unit,
        rows=fall.rows,
    )
