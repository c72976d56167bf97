"""The simulated plant's equipment, and how each unit differs from its datasheet."""

from typing import Any

import numpy as np

from reportgen.errors import InputError, suggest
from reportgen.project.modules import Module
from reportgen.project.settings import Losses
from reportgen.project.warranty import DAYS_PER_YEAR, Warranty
from reportgen.simulation.spec import ALL, KINDS, Fault, PlantSpec
from reportgen.stats.arrays import Days, Floats, Ints, Mask

LATITUDE, LONGITUDE, ALTITUDE = 32.9, -112.9, 220.0
TIMEZONE, UTC_OFFSET = "America/Phoenix", -7 * 3600
MAX_ANGLE, GCR = 60.0, 0.35
TILT, SOUTH = 25.0, 180.0  # of a fixed mount, in degrees
MODULES_PER_STRING = 28
LOSSES = Losses()
WARRANTY = Warranty(first_year_loss=2.0, annual_loss=0.55, years=25, tolerance=3.0, notice_days=30)
MODULES = {
    f"mono-{pmp}": Module(
        pmp=pmp, vmp=vmp, imp=round(pmp / vmp, 3), gamma_pmp=-0.35, alpha_imp=0.02, beta_vmp=-0.37, warranty=WARRANTY
    )
    for pmp, vmp in ((540, 41.6), (550, 41.9))
}
BATCHES = ("A", "B", "C", "D")
_FIRST_YEAR_LOSS = 1.2  # %
_COMBINERS_PER_INVERTER, _INVERTERS_PER_BLOCK, _BLOCKS_PER_CIRCUIT = 10, 2, 3
_MIXED_AMONG, _STRIDE = 20, 7  # mixed batches are dealt out within each block, seven places apart
_METRES_PER_DEGREE = 111_200


class Plant:
    """Arrays run over the units: the combiners, then the monitored modules.

    The units of one inverter share a tracker or, on a fixed mount, a plane.
    """

    def __init__(self, spec: PlantSpec) -> None:
        self.spec = spec
        end = (np.datetime64(spec.start, "M") + spec.months).astype("M8[D]")
        self.days: Days = np.arange(np.datetime64(spec.start), end)
        combiners = np.arange(spec.combiners)
        self.is_monitor: Mask = np.arange(spec.combiners + spec.monitors) >= spec.combiners
        self.inverters = _ids("INV", -(-spec.combiners // _COMBINERS_PER_INVERTER))
        self.trackers = _ids("TR", len(self.inverters)) if spec.mount == "tracker" else []
        self.block_of_inverter = np.arange(len(self.inverters)) // _INVERTERS_PER_BLOCK
        self.blocks = _ids("B", int(self.block_of_inverter[-1]) + 1)
        self.stations = _ids("MET", spec.stations)
        self.units = _ids("CB", spec.combiners) + _ids("MM", spec.monitors)

        # Each monitored module stands beside a combiner, and shares its tracker, bin and batch.
        self.place = np.append(
            combiners, (2 * np.arange(spec.monitors) + 1) * spec.combiners // max(2 * spec.monitors, 1)
        )
        self.inverter: Ints = self.place // _COMBINERS_PER_INVERTER
        share = (self.place + 0.5) / spec.combiners
        if spec.mixed_batches:
            share = (self.place * _STRIDE % _MIXED_AMONG + 0.5) / _MIXED_AMONG
        self.batch: Ints = np.searchsorted([0.3, 0.6, 0.85], share)
        self.module = np.array(list(MODULES))[(self.inverter * 2 >= len(self.inverters)).astype(int)]
        self.strings: Ints = np.where(self.is_monitor, 1, np.where(self.place % 5 == 4, 14, 16))
        self.series: Ints = np.where(self.is_monitor, 1, MODULES_PER_STRING)
        self.capacity: Floats = np.array([MODULES[name].pmp for name in self.module]) * self.strings * self.series
        self.voltage: Floats = np.array([MODULES[name].vmp for name in self.module]) * self.series
        dc = np.bincount(self.inverter[combiners], self.capacity[combiners])
        self.ac_rating: Floats = np.round(dc / spec.dc_ac, -2)
        self.kwh_per_watt = spec.interval / 60 / 1000  # the energy of one watt, held for one row

        rng = self.random("units")
        self._quality = 1 + np.where(self.is_monitor, 0.009, 0.004) * rng.standard_normal(len(self.units))
        self._ageing = spec.degradation * (1 + 0.1 * rng.standard_normal(len(self.units)))
        self._voltage_quality = 1 + 0.003 * self.is_monitor * rng.standard_normal(len(self.units))
        self.faults = tuple(self._completed(fault) for fault in spec.faults)

        self.azimuth: Floats = np.full(len(self.inverters), SOUTH)  # [inverter], on a fixed mount
        for fault, inverter, _ in self.active("other_plane", self.days):
            self.azimuth[inverter] = fault.amount
        # [station]: the inverter beside which each stands, and the way that it faces on a fixed mount.
        if spec.planes == "sensors":
            self.station_inverter = self._stations_in_each_plane()
            self.station_azimuth: Floats = self.azimuth[self.station_inverter]
        else:
            self.station_inverter = _spread(spec.stations, np.arange(len(self.inverters)))
            self.station_azimuth = np.full(spec.stations, SOUTH)

    def random(self, purpose: str, days: Days | None = None) -> np.random.Generator:
        """A generator for each purpose and month, so that a longer record begins with the same data."""
        month = [] if days is None else [int(days[0].astype("M8[M]").astype(int))]
        return np.random.default_rng([self.spec.seed, *month, *purpose.encode()])

    def age(self, days: Days) -> Floats:
        return (days - self.days[0]).astype(float) / DAYS_PER_YEAR

    def active(self, kind: str, days: Days) -> list[tuple[Fault, int, Mask]]:
        """The faults of a kind that touch some days, each with its target's place and its days.

        A fault of every inverter comes once for each.
        """
        found = []
        for fault in self.faults:
            during = (days >= np.datetime64(fault.start)) & (days <= np.datetime64(fault.end))
            if fault.kind == kind and during.any():
                targets = self._targets(kind)
                places = range(len(targets)) if fault.target == ALL else [targets.index(str(fault.target))]
                found += [(fault, place, during) for place in places]
        return found

    def state(self, days: Days) -> tuple[Floats, Floats]:
        """[day, unit]: the true current and voltage over the datasheet's, with every loss but soiling."""
        age = self.age(days)[:, None]
        current = self._quality * (
            1 - (_FIRST_YEAR_LOSS * np.minimum(age * 4, 1) + 0.8 * self._ageing * np.maximum(age - 1, 0)) / 100
        )
        voltage = self._voltage_quality * (1 - 0.2 * self.spec.degradation * np.maximum(age - 1, 0) / 100)
        current *= (1 - LOSSES.optical / 100) * np.where(self.is_monitor, 1, 1 - LOSSES.mismatch / 100)
        voltage *= np.where(self.is_monitor, 1, 1 - LOSSES.wiring / 100)
        for fault, batch, during in self.active("weak_batch", days):
            years = (np.minimum(days, np.datetime64(fault.end)) - np.datetime64(fault.start)).astype(
                float
            ) / DAYS_PER_YEAR
            current[:, self.batch == batch] *= np.clip(1 - fault.amount / 100 * years * during, 0, 1)[:, None]
        opened = np.zeros(current.shape)
        for fault, unit, during in self.active("open_string", days):
            opened[during, unit] += fault.amount
        current *= np.maximum(1 - opened / self.strings, 0)
        for fault, unit, during in self.active("current_loss", days):
            current[during, unit] *= 1 - fault.amount / 100
        for fault, unit, during in self.active("voltage_loss", days):
            voltage[during, unit] *= 1 - fault.amount / 100
        for fault, _, during in self.active("plant_loss", days):
            current[during] *= 1 - fault.amount / 100
        for _, unit, during in self.active("dead_unit", days):
            current[during, unit] = 0
        return current, voltage

    def unit_table(self) -> dict[str, Any]:
        """The columns of the equipment table. Blocks lie on a grid, with their combiners in rows of five."""
        block = self.block_of_inverter[self.inverter]
        across = int(np.ceil(np.sqrt(len(self.blocks))))
        within = self.place % (_COMBINERS_PER_INVERTER * _INVERTERS_PER_BLOCK)
        east = (block % across) * 440 + within % 5 * 80 + self.is_monitor * 22
        south = (block // across) * 280 + within // 5 * 60 + self.is_monitor * 16
        table: dict[str, Any] = {
            "id": self.units,
            "kind": np.where(self.is_monitor, "module", "combiner"),
            "module": self.module,
            "modules_per_string": self.series,
            "strings": self.strings,
            "inverter": [
                None if lone else self.inverters[n] for n, lone in zip(self.inverter, self.is_monitor, strict=True)
            ],
            "circuit": [f"C{n // _BLOCKS_PER_CIRCUIT + 1}" for n in block],
            "block": [self.blocks[n] for n in block],
            "bin": [f"{MODULES[name].pmp:g} W" for name in self.module],
            "batch": [BATCHES[n] for n in self.batch],
            "serial": [f"SIM-{n:06d}" if lone else None for n, lone in enumerate(self.is_monitor)],
            "latitude": np.round(LATITUDE - south / _METRES_PER_DEGREE, 6),
            "longitude": np.round(LONGITUDE + east / _METRES_PER_DEGREE / np.cos(np.radians(LATITUDE)), 6),
        }
        if self.spec.planes == "declared":
            table["tilt"] = np.full(len(self.units), TILT)
            table["azimuth"] = self.azimuth[self.inverter]
        if self.spec.planes == "sensors":
            table["station"] = [self.stations[n] for n in self._nearest_station_in_plane()[self.inverter]]
        return table

    def _stations_in_each_plane(self) -> Ints:
        """[station]: the inverter beside which it stands. The last stations take one other plane each."""
        main, *others = sorted(set(self.azimuth), key=lambda azimuth: (azimuth != SOUTH, azimuth))
        in_main_plane = len(self.stations) - len(others)
        if in_main_plane < 1:
            planes = len(others) + 1
            raise InputError(f"--planes sensors needs a station in each of {planes} planes. Give --stations {planes}.")
        beside_main = _spread(in_main_plane, np.flatnonzero(self.azimuth == main))
        return np.array([*beside_main, *(np.flatnonzero(self.azimuth == azimuth)[0] for azimuth in others)])

    def _nearest_station_in_plane(self) -> Ints:
        """[inverter]: of the stations that face its way, the one that stands fewest inverters away."""
        apart = np.abs(np.arange(len(self.inverters))[:, None] - self.station_inverter)
        return np.where(self.azimuth[:, None] == self.station_azimuth, apart, np.inf).argmin(axis=1)

    def _targets(self, kind: str) -> list[str]:
        return {
            "unit": self.units,
            "batch": list(BATCHES),
            "inverter": self.inverters,
            "block": self.blocks,
            "tracker": self.trackers,
            "station": self.stations,
            "plant": ["plant"],
        }[KINDS[kind].target]

    def _completed(self, fault: Fault) -> Fault:
        targets = self._targets(fault.kind)
        if KINDS[fault.kind].target == "unit":
            # A combiner shares its inverter's voltage, so only a monitored module can lose its own.
            combiners, monitors = targets[: self.spec.combiners], targets[self.spec.combiners :]
            targets = {"voltage_loss": monitors, "current_loss": monitors + combiners}.get(fault.kind, combiners)
        target = fault.target or "".join(targets[-1:])
        if KINDS[fault.kind].takes_all:
            targets = [*targets, ALL]
        if target not in targets:
            raise InputError(f'--fault {fault.kind}: "{target}" cannot be its target. {suggest(target, targets)}')
        first, last = self.days[0].item(), self.days[-1].item()
        start, end = fault.start or first, fault.end or last
        if start > last or end < first:
            raise InputError(f"--fault {fault.kind} lies outside the record, {first} to {last}. Change its dates.")
        return fault.model_copy(update={"target": target, "start": start, "end": end, "size": fault.amount})


def _spread(number: int, places: Ints) -> Ints:
    """`number` of the places, evenly spaced from the first."""
    return places[np.arange(number) * len(places) // number]


def _ids(prefix: str, number: int) -> list[str]:
    return [f"{prefix}{n:0{len(str(number))}d}" for n in range(1, number + 1)]
