"""Plants without noise, made as daily ledgers, whose claims are known beforehand. Every day is clear."""

from dataclasses import replace

import numpy as np

from ledgers import ONLY_IRRADIANCE, WARRANTY, Noise, Plant, project_of
from reportgen.diagnosis.result import diagnose
from reportgen.findings.claim.evidence import pack, unpack
from reportgen.findings.claim.groups import Screening
from reportgen.findings.claim.result import claim_of
from reportgen.ingest.series.columns import Channel
from reportgen.performance.ledger.instruments import Instruments
from reportgen.performance.ledger.tables import ChannelDays, Light
from reportgen.project.equipment import Inverter, Station
from reportgen.project.log import LogEntry
from reportgen.project.period import Period

FLOOR, TOLERANCE = 97, 3  # in percent of nameplate, in every year
TERMS = WARRANTY | {"first_year_loss": 100 - FLOOR, "annual_loss": 0, "tolerance": TOLERANCE}
MODULE = {"pmp": 400, "gamma_pmp": -0.35, "vmp": 40, "imp": 10, "warranty": TERMS}
# No assumed loss, and a shared standard uncertainty of just 1%.
ONE_PERCENT = {"losses": {"wiring": 0, "mismatch": 0, "optical": 0, "soiling": 0}, "uncertainty": ONLY_IRRADIANCE}
BATCH_D = list(range(3, 24, 4))
FELL = "2021-03-01"  # in the second year, and before the last 12 months of the 30


class Made:
    """24 combiners on three inverters, in four batches, from 2020. The methods change it, and most return it."""

    def __init__(self, months=30, **module):
        project, still = project_of(24, ONE_PERCENT | {"modules": {"m": MODULE | module}}), Noise(0, 0, 0)
        self.plant = plant = Plant(0, months, project, still, still, spread=0)
        plant.valid[:], plant.clearness[:] = True, 100
        plant.current[:] = FLOOR / project.warranty_line("m", plant.days)[:, None]
        self.instruments, self.rear_measured = Instruments(), False
        self._channels, self._ac, self._cloud, self._voltage = {}, None, 1, 1
        self._light = np.ones((24, len(Light)), np.float32)

    def fall(self, units, points, quantity="current", since=FELL):
        getattr(self.plant, quantity)[self.plant.row(since) :, units] *= 1 - points / FLOOR
        return self

    def change(self, units, **columns):
        """Set columns of the equipment table, each to a value or to a function of the unit's place."""
        project = self.plant.project
        rows = list(project.units)
        for n in units:
            rows[n] = rows[n].model_copy(update={key: new(n) if callable(new) else new for key, new in columns.items()})
        stations = tuple(Station(id=name) for name in sorted({row.station for row in rows} - {None}))
        inverters = tuple(Inverter(id=name) for name in sorted({row.inverter for row in rows}))
        equipment = replace(project.equipment, units=tuple(rows), stations=stations, inverters=inverters)
        self.plant.project = replace(project, equipment=equipment)
        return self

    def log(self, *entries):
        self.plant.project = replace(self.plant.project, log=tuple(map(LogEntry.model_validate, entries)))
        return self

    def channel(self, quantity, owner, silent_days=0):
        """Add one that gives readings on all but the last days."""
        self._channels[Channel(quantity, "inverter" if quantity == "ac_limit" else "station", owner)] = silent_days
        return self

    def with_ac(self, gain):
        """AC is 90% of DC, and so many percent more since the fall."""
        self._ac = np.where(self.plant.days < np.datetime64(FELL), 0.9, 0.9 * (1 + gain / 100))
        return self

    def in_light(self, units, light, factor):
        """Scale the output in one kind of light, but not in the clear hours that give the level."""
        self._light[units, light] = factor
        return self

    def without_cloud(self):
        self._cloud = 0
        return self

    def without_voltage(self):
        self._voltage = 0
        return self

    def history(self):
        history = self.plant.history()[0]
        ledger, days = history.ledger, len(history.days)
        read = np.arange(days)[::-1, None] >= np.array([*self._channels.values()], int)
        seen = np.where(np.arange(len(Light)) == Light.OVERCAST, self._cloud, 1).astype(np.float32)
        light = replace(ledger.light, energy=ledger.light.energy * self._light)
        soiling = any(channel.quantity == "soiling_ratio" for channel in self._channels)
        ledger = replace(
            ledger,
            units=replace(ledger.units, voltage_nameplate=self._voltage * ledger.units.voltage_nameplate),
            light=replace(light, **{name: sums * seen for name, sums in vars(light).items()}),
            channels=replace(ChannelDays.unknown(*read.shape), read=read.astype(np.uint16) * 600),
            setup=replace(
                ledger.setup, channels=tuple(self._channels), soiling_measured=soiling, rear_measured=self.rear_measured
            ),
            instruments=self.instruments,
        )
        if self._ac is not None:  # of three inverters that are alike
            ac, dc = np.repeat(np.nan_to_num(self._ac)[:, None], 3, axis=1), np.ones((days, 3))
            meters = replace(ledger.meters, ac=ac, dc=dc * (ac > 0))
            setup = replace(
                ledger.setup, inverter_of_unit=tuple(n // 10 for n in range(24)), inverters=("I0", "I1", "I2")
            )
            ledger = replace(ledger, meters=meters, setup=setup)
        return replace(history, ledger=ledger)

    def claim(self):
        return claim_of(pack(self.history(), {}))

    def group(self, name="All modules"):
        """As a dossier would have it from its attachments, without the time that the rates and charts take."""
        history, all_weather = unpack(pack(self.history(), {}))
        groups = Screening(diagnose(history, Period.month_of(history.days[-1].item()), all_weather)).groups
        return next(group for group in groups if group.name == name)


def batch_fell(quantity="current", months=30):
    """Batch D, which is spread over the inverters, has fallen at once from the floor to 12 points under it."""
    return Made(months).fall(BATCH_D, 12, quantity, FELL if months >= 30 else "2020-06-01")


def plant_fell(quantity="current"):
    return Made().fall(slice(None), 12, quantity)
