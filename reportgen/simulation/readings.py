"""What the simulated plant produces, and what its instruments make of that."""

from dataclasses import dataclass

import numpy as np

from reportgen.simulation.plant import MODULES, Plant
from reportgen.simulation.weather import Weather
from reportgen.stats.arrays import Days, Floats, Ints

_EFFICIENCY = 0.985
_OPEN_CIRCUIT = 1.19  # Voc ÷ Vmp
_SWEEP_JITTER = 45  # seconds


@dataclass(frozen=True)
class Export:
    """One logger's file. Each block is column names, their [time, column] values and the decimals kept."""

    times: Ints
    blocks: list[tuple[list[str], Floats, int]]


@dataclass(frozen=True)
class Month:
    plant: Export
    monitors: Export | None
    nameplate_energy: Floats  # [day, unit], in full sun: the weights of the truth


def month_of(plant: Plant, days: Days, weather: Weather) -> Month:
    rng = plant.random("instruments", days)
    module = next(iter(MODULES.values()))  # the bins share their coefficients
    warmth = weather.temp_module + 3 * weather.poa / 1000 - 25
    suns = weather.poa / 1000 * weather.soiling_ratio[:, None]
    ideal = suns * (1 + module.gamma_pmp / 100 * warmth)
    # Efficiency falls in weak light, and the spectrum moves the whole plant a little from day to day.
    weak_light = 1 + 0.05 * np.log(np.clip(weather.poa / 250, 0.01, 1))
    spectrum = rng.normal(1, 0.0025, len(days))[weather.day, None]
    volts = (1 + module.voltage_coefficient / 100 * warmth) * weak_light * (weather.poa > 1)
    amps = ideal / (1 + module.voltage_coefficient / 100 * warmth) * spectrum

    current_state, voltage_state = (state.astype(np.float32)[weather.day] for state in plant.state(days))
    current = (
        amps.astype(np.float32)[:, plant.inverter] * current_state * (plant.capacity / plant.voltage).astype(np.float32)
    )
    voltage = volts.astype(np.float32)[:, plant.inverter] * voltage_state * plant.voltage.astype(np.float32)

    combiners, step = plant.spec.combiners, plant.spec.interval * 60
    blocks = _inverters(plant, days, weather, current[:, :combiners], voltage[:, :combiners], rng)
    blocks += _stations(plant, days, weather, rng)
    blocks += [
        ([f"{name} Angle" for name in plant.trackers], weather.angle + rng.normal(0, 0.12, weather.angle.shape), 1),
        ([f"{name} Setpoint" for name in plant.trackers], weather.setpoint, 1),
    ]
    sweeps = (
        _sweeps(plant, days, weather, current[:, combiners:], voltage[:, combiners:], rng)
        if plant.spec.monitors
        else None
    )
    bright = (ideal * (weather.poa >= 250)).reshape(len(days), -1, ideal.shape[1]).sum(axis=1) * step / 3600
    return Month(Export(weather.times - step // 2, blocks), sweeps, bright[:, plant.inverter] * plant.capacity)


def _inverters(
    plant: Plant, days: Days, weather: Weather, current: Floats, voltage: Floats, rng: np.random.Generator
) -> list[tuple[list[str], Floats, int]]:
    inverter = plant.inverter[: plant.spec.combiners]
    firsts = np.flatnonzero(np.diff(inverter, prepend=-1))
    stage = voltage[:, firsts]
    limit = np.tile(plant.ac_rating, (len(weather.day), 1))
    for fault, place, during in plant.active("curtailment", days):
        limit[during[weather.day], place] *= fault.amount / 100
    running = np.ones(limit.shape, bool)
    for _, place, during in plant.active("inverter_outage", days):
        running[during[weather.day], place] = False

    # An inverter sheds power by moving its strings toward open circuit.
    available = np.add.reduceat(current, firsts, axis=1) * stage * _EFFICIENCY
    share = np.minimum(limit / np.maximum(available, 1), 1) * running
    rise = 1 + (_OPEN_CIRCUIT - 1) * np.sqrt(1 - share)
    current = current * (share / rise).astype(np.float32)[:, inverter]
    stages = np.repeat((stage * rise)[:, :, None], 2, axis=2)
    ac = available * share
    for fault, place, during in plant.active("unequal_voltages", days):
        rows = during[weather.day] & (stage[:, place] > 0)
        stages[rows, place, 1] += fault.amount
        current[np.ix_(rows, np.flatnonzero(inverter == place)[1::2])] *= np.exp(-abs(fault.amount) / 400)

    current *= 1 + 0.002 * rng.standard_normal(current.shape, np.float32)
    for _, unit, during in plant.active("stuck_current", days):
        current[during[weather.day], unit] = 0.6 * plant.capacity[unit] / plant.voltage[unit]
    stages += (stages > 0) * rng.normal(0, 0.4, stages.shape)
    blocks = [
        ([f"{name} Current [A]" for name in plant.units[: plant.spec.combiners]], current, 2),
        ([f"{name} DC Voltage {n} [V]" for name in plant.inverters for n in (1, 2)], stages.reshape(len(ac), -1), 1),
        ([f"{name} AC Power [kW]" for name in plant.inverters], ac * rng.normal(1, 0.001, ac.shape) / 1000, 1),
    ]
    if any(fault.kind == "curtailment" for fault in plant.faults):
        blocks.append(([f"{name} AC Limit [kW]" for name in plant.inverters], limit / 1000, 1))
    return blocks


def _stations(
    plant: Plant, days: Days, weather: Weather, rng: np.random.Generator
) -> list[tuple[list[str], Floats, int]]:
    stations = len(plant.stations)
    calibration = np.linspace(0.998, 1.002, stations) if stations > 1 else 1
    poa = weather.poa[:, plant.station_tracker] * calibration
    poa += rng.normal(0, 0.4, poa.shape)
    back = weather.temp_module[:, plant.station_tracker] + rng.normal(0, 0.2, poa.shape)
    for fault, station, during in plant.active("bad_sensor", days):
        poa[during[weather.day], station] *= 1 + fault.amount / 100
    for fault, station, during in plant.active("sensor_drift", days):
        years = (days - np.datetime64(fault.start)).astype(float) / 365.25
        poa[:, station] *= (1 + fault.amount / 100 * years * during)[weather.day]
    for _, station, during in plant.active("stuck_sensor", days):
        poa[during[weather.day], station] = 640
    for fault, station, during in plant.active("error_codes", days):
        hit = during[weather.day] & (rng.random(len(poa)) < fault.amount / 100)
        poa[hit, station], back[hit, station] = -9999, 3276.7

    def each(values: Floats, noise: float) -> Floats:
        return values[:, None] + rng.normal(0, noise, poa.shape)

    series = {
        "POA [W/m2]": (poa, 1),
        "GHI [W/m2]": (each(weather.ghi, 0.4), 1),
        "Module Temp [C]": (back, 1),
        "Air Temp [C]": (each(weather.temp_air, 0.1), 1),
        "Wind [m/s]": (np.abs(each(weather.wind_speed, 0.1)), 1),
        "Soiling Ratio": (each(weather.soiling_ratio, 0.001), 4),
    }
    return [
        ([f"{name} {label}" for name in plant.stations], values, decimals)
        for label, (values, decimals) in series.items()
    ]


def _sweeps(
    plant: Plant, days: Days, weather: Weather, current: Floats, voltage: Floats, rng: np.random.Generator
) -> Export:
    """The monitors sweep in daylight only, at moments that wander off the plant's grid."""
    first = plant.spec.combiners
    rows = np.flatnonzero(weather.poa.max(axis=1) > 20)
    shift = rng.uniform(-1, 1, len(rows)) * min(_SWEEP_JITTER / 60 / plant.spec.interval, 0.2)
    neighbour, weight = rows + np.where(shift < 0, -1, 1), np.abs(shift)[:, None]

    def swept(values: Floats, noise: float) -> Floats:
        return (values[rows] + (values[neighbour] - values[rows]) * weight) * (
            1 + noise * rng.standard_normal((len(rows), values.shape[1]))
        )

    names = plant.units[first:]
    blocks = [
        ([f"{name} Imp [A]" for name in names], swept(current, 0.002), 3),
        ([f"{name} Vmp [V]" for name in names], swept(voltage, 0.001), 2),
        ([f"{name} Temp [C]" for name in names], swept(weather.temp_module[:, plant.inverter[first:]], 0.004), 1),
    ]
    return Export(weather.times[rows] + np.round(shift * plant.spec.interval * 60).astype(np.int64), blocks)
