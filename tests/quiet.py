"""A ledger with next to no noise, for planting one thing at an exact size. It starts on 1 January 2020."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ledgers import ONLY_IRRADIANCE, Noise, Plant, project_of
from reportgen.diagnosis.all_weather import all_weather_of
from reportgen.diagnosis.result import diagnose
from reportgen.findings.health.result import health_of
from reportgen.performance.ledger.history import History
from reportgen.performance.ledger.tables import Light, LightDays, MeterDays, State, SweepDays
from reportgen.project.equipment import build_equipment
from reportgen.project.log import build_log

MODULE = {"pmp": 400, "gamma_pmp": -0.35, "vmp": 40, "imp": 10, "warranty": {"first_year_loss": 0, "annual_loss": 0}}
AGEING = {"m": MODULE | {"warranty": {"first_year_loss": 0, "annual_loss": 0.5, "start": "2019-01-01"}}}
TWO_TECHNOLOGIES = {"m": MODULE, "thin": MODULE | {"gamma_pmp": -0.28}}
_SETTINGS = {
    "modules": {"m": MODULE},
    "losses": {"wiring": 0, "mismatch": 0, "optical": 0, "soiling": 0},
    "uncertainty": ONLY_IRRADIANCE,
}
_MIXED, _CLOUDLESS, _GREY = [0.2, 0.2, 0.4, 0.2], [0.04, 0.24, 0.48, 0.24], [1, 0, 0, 0]  # shares of a day, by light
_FIELD_HEALTH = 0.975  # of the peers' level: the filter's default


class Quiet(Plant):
    """Units U0, U1, … of 8 strings of 28 × 400 W, at exactly their expected level, with 5 kWh/m² on every day.

    `columns` are those of the equipment table, each a value or a list by unit. `noise` is in percent of a day's current.
    With `grey_days`, every fourth day is overcast and fails the clear-sky filters, and the others are cloudless.
    The other keys are tables of the project file. A test may change these before it asks for a result:

    current, voltage : [day, unit] multiples of the expected.
    by_light : [day, unit, light], a further multiple in each kind of light.
    light : [day, light], the share of the day that is of each kind.
    off, curtailed : [day, unit], the share of the day's energy that is lost so.
    reads : [day, unit], what its current sensor reads of the truth, which the inverter's AC power follows.
    sun, rain, coldest : [day], in kWh/m², mm and °C.
    valid : [day, unit], it passes the clear-sky filters. `logged` is the same for all weather.
    fill : [day, unit], the multiple of the current that is a change of the fill factor. Setting it makes every unit swept.
    """

    def __init__(self, months=4, units=12, columns=None, *, log=(), noise=0.01, grey_days=False, **settings):
        project = project_of(units, _SETTINGS | settings)
        table = {"module": "m", "modules_per_string": 28, "strings": 8} | (columns or {})
        rows = [
            ("row", {"id": f"U{n}"} | {key: each[n] if isinstance(each, list) else each for key, each in table.items()})
            for n in range(units)
        ]
        tables = {"units": rows, "inverters": [], "trackers": [], "stations": []}
        project = replace(
            project,
            equipment=build_equipment(tables, project.settings.modules),
            log=build_log([("log", entry) for entry in log], project.units, [], date.max),
        )
        super().__init__(1, months, project, Noise(noise, 0.3, 0), Noise(noise / 2, 0.3, 0), spread=0)
        days, shape = len(self.days), self.current.shape
        grey = (np.arange(days) % 4 == 3) & grey_days
        self.light = np.where(grey[:, None], _GREY, _CLOUDLESS if grey_days else _MIXED)
        self.valid, self.logged = np.ones(shape, bool) & ~grey[:, None], np.ones(shape, bool)
        self.by_light, self.reads = np.ones((*shape, len(Light))), np.ones(shape)
        self.off, self.curtailed = np.zeros(shape), np.zeros(shape)
        self.sun, self.rain, self.clearness = np.full(days, 5.0), np.full(days, np.nan), np.full((days, 1), 100.0)
        self.years, self.fill = np.arange(days)[:, None] / 365.25, None

    def span(self, first, until=None):
        """The rows from one day up to another, or to the end."""
        return slice(self.row(first), self.row(until) if until else None)

    def soil(self, rate, every, units=slice(None)):
        """Dirt takes `rate` percent a day, and goes every so many days. Returns the [day] loss in percent."""
        loss = -rate * (np.arange(len(self.days)) % every)
        self.current[:, units] *= 1 + loss[:, None] / 100
        return loss

    def history(self, month=None):
        true_current, project = self.current, self.project
        self.current = true_current * self.reads * (self.by_light * self.light[:, None]).sum(axis=2)
        history, period = super().history(month)
        self.current, ledger, kept = true_current, history.ledger, slice(len(history.days))

        possible = (self.sun[:, None] * project.capacity * self.logged)[kept]
        level = (self.current * self.voltage * self.reads)[kept] * history.expected_derate
        shares = np.zeros((*level.shape, len(State)))
        shares[..., State.OFF], shares[..., State.CURTAILED] = self.off[kept], self.curtailed[kept]
        stopped = shares * possible[..., None]
        free = possible - stopped.sum(axis=2)
        rated = free[..., None] * self.light[kept, None]
        in_light = level[..., None] * self.by_light[kept]
        light = LightDays(rated * in_light, rated, rated * np.median(in_light, axis=1, keepdims=True))
        made, is_free = light.energy.sum(axis=2), np.eye(len(State))[State.FREE]
        states = replace(
            ledger.states,
            energy=made[..., None] * is_free,
            energy_nameplate=stopped + free[..., None] * is_free,
            forgone=stopped * level[..., None],
            irradiation=possible,
        )
        inverters = tuple(dict.fromkeys(unit.inverter for unit in project.units))
        of_unit = [inverters.index(unit.inverter) for unit in project.units]
        feeds = np.eye(len(inverters))[of_unit] * (inverters != (None,))
        meters = MeterDays(0.98 * (made / self.reads[kept]) @ feeds, made @ feeds, *np.zeros((2, kept.stop, 0)))
        ledger = replace(
            ledger,
            units=replace(ledger.units, healthy=level >= _FIELD_HEALTH * np.median(level, axis=1, keepdims=True)),
            states=states,
            light=light,
            meters=meters,
            weather=replace(ledger.weather, rain=self.rain[kept]),
            setup=replace(ledger.setup, inverter_of_unit=tuple(of_unit), inverters=inverters),
        )
        if self.fill is not None:
            ratios = self.current / self.fill * history.expected_derate[-1], self.voltage, self.fill
            ledger = replace(ledger, sweeps=SweepDays(*(100 * values[kept] for values in ratios)))
        return History(project, ledger), period

    def all_weather(self):
        return all_weather_of(self.history()[0])

    def diagnosis(self, month=None):
        return diagnose(*self.history(month))

    def health(self, month=None):
        return health_of(*self.history(month))

    def listed(self, month=None):
        """The kind and the name of each action."""
        return [(action.kind, action.name) for action in self.health(month).actions]


def in_turn(prefix, each, units):
    """A column of the equipment table: so many units to the first name, and so many to the next."""
    return [f"{prefix}{n // each}" for n in range(units)]


def either_side(limit, holds, fails):
    """Run a test with a `value` just on each side of a named limit, and whether the rule then `holds`."""
    return pytest.mark.parametrize(("value", "holds"), [(holds, True), (fails, False)], ids=[limit, f"not {limit}"])
