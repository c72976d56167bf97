"""When each simulated inverter runs, and how much of the available power it lets through."""

from dataclasses import dataclass

import numpy as np

from reportgen.simulation.plant import Plant
from reportgen.simulation.weather import Weather, drifting_noise
from reportgen.stats.arrays import Days, Floats, Mask

_CURTAILED_HOURS = (10, 15)  # local time: the midday surplus on a grid with much solar power
_SETPOINT_WANDER = 0.01  # the setpoint's standard deviation, as a share of itself
_SETPOINT_MEMORY_S = 1800
_DERATING_FROM_C = 25.0  # air temperature. Low for a real inverter, so that most months of the year show the fault
_TRIP_MIDDLE_HOURS = (9, 15)  # local time, so that a trip costs energy in winter too
_TRIP_LENGTH_SPREAD = 0.2  # a trip lasts within this share of the fault's size


@dataclass(frozen=True)
class Dispatch:
    """What the inverters do. Arrays are [time, inverter], and powers are AC, in W."""

    available: Floats  # with the arrays at their maximum power point, and no AC rating
    share: Floats  # of the available power that is made, 0 to 1
    running: Mask
    logged_limit: Floats  # the one limit that the logger is told of: that of `curtailment`

    @property
    def made(self) -> Floats:
        return self.available * self.share


def dispatch_of(plant: Plant, days: Days, weather: Weather, available: Floats) -> Dispatch:
    """Apply the AC ratings, limits and outages to `available`, [time, inverter] in W AC. The lowest limit holds."""
    logged_limit = np.tile(plant.ac_rating, (len(weather.day), 1))
    for fault, inverter, during in plant.active("curtailment", days):
        logged_limit[during[weather.day], inverter] *= fault.amount / 100
    limit = np.minimum(logged_limit, _unlogged_limit(plant, days, weather, available))
    running = _running(plant, days, weather)
    share = np.minimum(limit / np.maximum(available, 1), 1) * running
    for fault, _, during in plant.active("export_limit", days):
        total = (available * share).sum(axis=1, keepdims=True)
        allowed = np.minimum(plant.ac_rating.sum() * fault.amount / 100 / np.maximum(total, 1), 1)
        share *= np.where(during[weather.day, None], allowed, 1)
    return Dispatch(available, share, running, logged_limit)


def _unlogged_limit(plant: Plant, days: Days, weather: Weather, available: Floats) -> Floats:
    """[time, inverter], in W: the lowest of the limits that no column shows, and infinite where there is none."""
    limit = np.full(available.shape, np.inf)

    def hold(inverter: int, rows: Mask, watts: Floats) -> None:
        limit[rows, inverter] = np.minimum(limit[rows, inverter], watts[rows])

    # One plant controller sends the setpoint, so the inverters wander together.
    step = plant.spec.interval * 60
    wander = drifting_noise(plant.random("setpoint", days), (len(limit), 1), step, _SETPOINT_MEMORY_S)[:, 0]
    midday = (weather.hour >= _CURTAILED_HOURS[0]) & (weather.hour < _CURTAILED_HOURS[1])
    for fault, inverter, during in plant.active("silent_curtailment", days):
        setpoint = plant.ac_rating[inverter] * fault.amount / 100
        hold(inverter, during[weather.day] & midday, setpoint * (1 + _SETPOINT_WANDER * wander))

    for fault, inverter, during in plant.active("reserve", days):
        deliverable = np.minimum(available[:, inverter], plant.ac_rating[inverter])
        hold(inverter, during[weather.day], deliverable * (1 - fault.amount / 100))

    for fault, inverter, during in plant.active("heat_derating", days):
        derating = np.clip(fault.amount / 100 * (weather.temp_air - _DERATING_FROM_C), 0, 1)
        hold(inverter, during[weather.day], plant.ac_rating[inverter] * (1 - derating))
    return limit


def _running(plant: Plant, days: Days, weather: Weather) -> Mask:
    """[time, inverter]: False during an outage or a trip."""
    running = np.ones((len(weather.day), len(plant.inverters)), bool)
    for kind in ("inverter_outage", "dark_outage"):
        for _, inverter, during in plant.active(kind, days):
            running[during[weather.day], inverter] = False
    for fault, _, _ in plant.active("commissioning", days):
        delays = (np.datetime64(fault.end) - np.datetime64(fault.start)) * np.linspace(0, 1, len(plant.inverters))
        running &= (days[:, None] >= np.datetime64(fault.start) + delays)[weather.day]
    for fault, inverter, during in plant.active("trips", days):
        rng = plant.random(f"trips of {plant.inverters[inverter]}", days)
        middle = rng.uniform(*_TRIP_MIDDLE_HOURS, len(days))
        hours = fault.amount * rng.uniform(1 - _TRIP_LENGTH_SPREAD, 1 + _TRIP_LENGTH_SPREAD, len(days))
        tripped = np.abs(weather.hour - middle[weather.day]) < hours[weather.day] / 2
        running[during[weather.day] & tripped, inverter] = False
    return running
