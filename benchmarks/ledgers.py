"""Simulated plants made directly as daily ledgers, so that thousands of reports take minutes."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

from reportgen.performance.ledger.history import History
from reportgen.performance.ledger.tables import (
    ChannelDays,
    Ledger,
    LightDays,
    MeterDays,
    SensorDays,
    Setup,
    State,
    StateDays,
    Trace,
    UnitDays,
    WeatherDays,
    rows,
)
from reportgen.project.equipment import build_equipment
from reportgen.project.filters import Filter
from reportgen.project.model import Project
from reportgen.project.period import Period
from reportgen.project.settings import Settings

START = date(2020, 1, 1)
WARRANTY = {"first_year_loss": 2.0, "annual_loss": 0.5, "years": 25, "tolerance": 3.0, "notice_days": 30}
# An [uncertainty] table of 1% from the irradiance, and none from the other instruments or the model.
ONLY_IRRADIANCE = {"irradiance": 1, "temperature": 0, "electrical": 0, "low_light": 0, "spectrum": 0, "coefficient": 0}


@dataclass(frozen=True)
class Noise:
    """In percent: Student's t with 4 degrees of freedom, correlated from day to day, on an annual cycle."""

    sd: float
    phi: float
    season: float

    def draw(self, rng: np.random.Generator, days: int, series: int) -> np.ndarray:
        shocks = rng.standard_t(4, (days + 50, series)) * np.sqrt((1 - self.phi**2) / 2)
        cycle = np.sin(2 * np.pi * (np.arange(days)[:, None] / 365.25 + rng.random(series)))
        swing = self.season * (rng.standard_normal(series) if series > 1 else 1)
        return 1 + (self.sd * lfilter([1], [1, -self.phi], shocks, axis=0)[50:] + swing * cycle) / 100


def project_of(units: int, settings: dict[str, Any] | None = None, **unit_keys: Any) -> Project:
    """Combiners of 16 strings of 28 modules, ten to an inverter, in four batches that are spread over the inverters."""
    keys = {
        "site": {"name": "Ledger", "latitude": 35, "longitude": -105, "timezone": "UTC", "commissioned": START},
        "modules": {"m": {"pmp": 400, "gamma_pmp": -0.35, "vmp": 40, "imp": 10, "warranty": WARRANTY}},
        "equipment": {"units": []},
        "data": [{"files": "none", "columns": {"poa": "poa_global"}}],
    }
    for table, values in (settings or {}).items():
        keys[table] = keys[table] | values if isinstance(keys.get(table), dict) else values
    counts = {} if unit_keys.get("kind") == "module" else {"modules_per_string": 28, "strings": 16}
    table = [
        (
            f"row {n}",
            {"id": f"U{n}", "module": "m", "inverter": f"I{n // 10}", "batch": "ABCD"[n % 4]} | counts | unit_keys,
        )
        for n in range(units)
    ]
    valid = Settings.model_validate(keys)
    equipment = build_equipment({"units": table, "inverters": [], "trackers": [], "stations": []}, valid.modules)
    return Project(Path("project.toml"), valid, equipment, ())


class Plant:
    """It follows its warranty line. `current` and `voltage` are [day, unit] multiples of that, for a test to change."""

    def __init__(
        self, seed: int, months: int, project: Project, shared: Noise, own: Noise, spread: float = 0.5
    ) -> None:
        self.rng, self.project = np.random.default_rng(seed), project
        self.days = np.arange(np.datetime64(START), (np.datetime64(START, "M") + months).astype("M8[D]"))
        days, units, rng = len(self.days), len(project.units), self.rng
        self.current = shared.draw(rng, days, 1) * own.draw(rng, days, units) * rng.normal(1, spread / 100, units)
        self.voltage = replace(own, sd=own.sd / 4, season=0).draw(rng, days, units)
        # Cloud takes a day in four, each unit loses one in 25, and the logger three weeks now and then.
        self.valid = (rng.random((days, 1)) > 0.25) & (rng.random((days, units)) > 0.04)
        for start in rng.integers(0, max(days - 60, 1), months // 12):
            self.valid[start : start + 21] = False
        self.clearness = Noise(1.5, 0.5, 2).draw(rng, days, 1) * 100
        self.coldest = np.full(days, 10.0)

    def hold_at_floor(self, below: float = 0, units: slice = slice(None)) -> None:
        """Put some units so many points under the floor of the last day, all through the record."""
        floor = self.project.warranty_floor("m", self.days[-1].item())
        self.current[:, units] *= ((floor - below) / self.project.warranty_line("m", self.days))[:, None]

    def row(self, day: str) -> int:
        return int((np.datetime64(day) - self.days[0]).astype(int))

    def history(self, month: str | None = None) -> tuple[History, Period]:
        """Up to the end of a month, by default the last."""
        period = Period.month_of(date.fromisoformat(f"{month}-01") if month else self.days[-1].item())
        kept, project = slice(period.rows(self.days).stop), self.project
        expected_derate = project.expected_derate(self.days, soiling_measured=False)
        rated = (4 * project.capacity * self.valid).astype(np.float32)
        current, voltage = (self.current * expected_derate).astype(np.float32), self.voltage.astype(np.float32)
        shape, days = rated.shape, len(self.days)
        units = UnitDays(
            energy=rated * current * voltage,
            energy_nameplate=rated,
            energy_modelled=rated * expected_derate.astype(np.float32),
            current=rated * current,
            current_nameplate=rated,
            voltage=rated * voltage,
            voltage_nameplate=rated,
            energy_possible=np.broadcast_to(5 * project.capacity, shape),
            minutes=240 * self.valid,
            field_health=np.full(shape, 100, np.float32),
            healthy=np.ones(shape, bool),
            removed=np.zeros((*shape, len(Filter)), np.uint16),
            checked=np.full(shape, 2 ** len(Filter) - 1, np.uint16),
        )
        # Five hours of sun on every day, of which the filters keep four on the valid ones. A fifth of that is overcast.
        by_state, by_light = np.eye(len(State), dtype=np.float32)[State.FREE], np.float32([0.2, 0.2, 0.4, 0.2])
        possible, none = np.float32(5 * project.capacity) * np.ones(shape, np.float32), np.zeros(shape, np.float32)
        made = possible * current * voltage
        states = StateDays(
            made[..., None] * by_state,
            possible[..., None] * by_state,
            none[..., None] * by_state,
            none,
            possible,
            none,
            none,
            none.astype(np.uint16),
        )
        peers = np.median(current * voltage, axis=1, keepdims=True) * rated
        light = LightDays(*(each[..., None] * by_light for each in (units.energy, rated, peers)))
        clear = np.where(self.valid.any(axis=1, keepdims=True), self.clearness, np.nan)
        sensors = SensorDays(np.full((days, 1), 5000.0), np.full((days, 1), np.nan), np.zeros((days, 1), bool), clear)
        ledger = Ledger(
            days=self.days[kept],
            units=rows(units, kept),
            sensors=rows(sensors, kept),
            weather=WeatherDays.of_frost(self.coldest[kept]),
            channels=ChannelDays.unknown(kept.stop, 0),
            trace=Trace.empty(),
            states=rows(states, kept),
            light=rows(light, kept),
            meters=MeterDays(*np.zeros((2, kept.stop, 1)), *np.zeros((2, kept.stop, 0))),
            setup=Setup(
                "dc",
                "module",
                soiling_measured=False,
                rear_measured=False,
                sensors=("poa",),
                channels=(),
                inverter_of_unit=(0,) * shape[1],
                inverters=(None,),
            ),
            inputs=(),
            notices=(),
        )
        return History(project, ledger), period
