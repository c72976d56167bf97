"""Simulated weather: clear, broken and overcast days over a desert site, and the dust that settles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

from reportgen.simulation.plant import ALTITUDE, GCR, LATITUDE, LONGITUDE, MAX_ANGLE, TILT, UTC_OFFSET, Plant
from reportgen.stats.arrays import Days, Floats, Ints

_SOILING_PER_DAY, _MOST_SOILING, _CHANCE_OF_RAIN = 0.0009, 0.06, 0.04


@dataclass(frozen=True)
class Weather:
    """For the middle of each interval. Arrays are [time], unless marked otherwise."""

    times: Ints
    day: Ints
    hour: Floats  # of the local day
    angle: Floats  # [time, tracker]
    setpoint: Floats  # [time, tracker]
    poa: Floats  # [time, inverter]
    ghi: Floats
    temp_air: Floats
    wind_speed: Floats
    temp_module: Floats  # [time, inverter]
    soiling_ratio: Floats
    station_poa: Floats  # [time, station]
    station_temp_module: Floats  # [time, station]


def weather_of(plant: Plant, days: Days) -> Weather:
    step = plant.spec.interval * 60
    per_day = 86_400 // step
    day = np.repeat(np.arange(len(days)), per_day)
    times = days[0].astype("M8[s]").astype(np.int64) - UTC_OFFSET + np.arange(len(day)) * step + step // 2
    index = pd.to_datetime(times, unit="s", utc=True)
    sun = pvlib.solarposition.get_solarposition(index, LATITUDE, LONGITUDE, ALTITUDE)
    zenith, azimuth = sun["apparent_zenith"].to_numpy()[:, None], sun["azimuth"].to_numpy()[:, None]
    rng = plant.random("weather", days)
    season = -np.cos(2 * np.pi * ((days - days.astype("M8[Y]")).astype(int) - 15) / 365)  # 1 in mid-July

    haze, water = rng.uniform(0.03, 0.1, len(days)), 1.4 + 0.8 * season
    with np.errstate(all="ignore"):
        clear = pvlib.clearsky.simplified_solis(90 - zenith, haze[day, None], water[day, None])
    beam, diffuse = _clouds(plant, rng, day, step)
    dni = np.nan_to_num(clear["dni"]) * beam
    dhi = np.nan_to_num(clear["dhi"] + clear["ghi"] * diffuse)
    ghi = dni * np.cos(np.radians(zenith)).clip(0) + dhi

    def in_plane(tilt: Floats | float, facing: Floats, beside: Ints) -> Floats:
        """[time, plane], in W/m², under the clouds of the inverters `beside` the planes."""
        with np.errstate(all="ignore"):
            total = pvlib.irradiance.get_total_irradiance(
                tilt, facing, zenith, azimuth, dni[:, beside], ghi[:, beside], dhi[:, beside], albedo=0.2
            )
        return np.ascontiguousarray(np.nan_to_num(total["poa_global"]).clip(0))

    inverters = np.arange(len(plant.inverters))
    angle, setpoint = _trackers(plant, days, day, zenith[:, 0], azimuth[:, 0])
    if plant.spec.mount == "tracker":
        poa = in_plane(np.abs(angle), np.where(angle < 0, 90, 270), inverters)
        station_poa = poa[:, plant.station_inverter]
    else:
        poa = in_plane(TILT, plant.azimuth, inverters)
        station_poa = in_plane(TILT, plant.station_azimuth, plant.station_inverter)

    hour = (np.arange(len(day)) % per_day + 0.5) * step / 3600
    air = (23 + 11 * season + rng.normal(0, 2, len(days)))[day] + 7 * np.cos(2 * np.pi * (hour - 15.5) / 24)
    wind = 2.5 * np.exp(0.4 * drifting_noise(rng, (len(day), 1), step, 7200)[:, 0])
    racking = "close_mount_glass_glass" if plant.spec.has("close_roof") else "open_rack_glass_polymer"
    sapm = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][racking]
    back = pvlib.temperature.sapm_module(poa, air[:, None], wind[:, None], sapm["a"], sapm["b"])
    station_back = pvlib.temperature.sapm_module(station_poa, air[:, None], wind[:, None], sapm["a"], sapm["b"])
    soiling = _soiling(plant)[(days - plant.days[0]).astype(int)]
    return Weather(
        times=times,
        day=day,
        hour=hour,
        angle=angle,
        setpoint=setpoint,
        poa=poa,
        ghi=ghi[:, 0],
        temp_air=air,
        wind_speed=wind,
        temp_module=back,
        soiling_ratio=soiling[day],
        station_poa=station_poa,
        station_temp_module=station_back,
    )


def _clouds(plant: Plant, rng: np.random.Generator, day: Ints, step: int) -> tuple[Floats, Floats]:
    """[time, inverter]: the share of the beam that gets through, and the share of clear-sky light scattered."""
    kind = rng.choice(3, day[-1] + 1, p=[0.62, 0.28, 0.1])  # clear, broken, overcast
    cloudiness = np.choose(kind, [-9, rng.uniform(-1.2, 0.3, len(kind)), 2.5])[day, None]
    # Clouds pass over the whole site, but not over every block at once.
    field = 0.9 * drifting_noise(rng, (len(day), 1), step, 2400) + 0.45 * drifting_noise(
        rng, (len(day), len(plant.blocks)), step, 600
    )
    cover = np.clip(field + cloudiness, 0, 1)[:, plant.block_of_inverter]
    return 1 - cover, 0.2 * cover * np.exp(0.3 * field[:, plant.block_of_inverter])


def drifting_noise(rng: np.random.Generator, shape: tuple[int, int], step: int, memory: float) -> Floats:
    """Standard normal noise that forgets its past over `memory` seconds."""
    keep = np.exp(-step / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(shape), axis=0)


def _trackers(plant: Plant, days: Days, day: Ints, zenith: Floats, azimuth: Floats) -> tuple[Floats, Floats]:
    ideal = pvlib.tracking.singleaxis(zenith, azimuth, axis_azimuth=180, max_angle=MAX_ANGLE, gcr=GCR)
    setpoint = np.tile(np.nan_to_num(ideal["tracker_theta"])[:, None], len(plant.trackers))
    for fault, block, during in plant.active("wrong_setpoint", days):
        setpoint[np.ix_(during[day], plant.block_of_inverter == block)] = fault.amount
    angle = setpoint.copy()
    for fault, tracker, during in plant.active("stuck_tracker", days):
        angle[during[day], tracker] = fault.amount
    for fault, tracker, during in plant.active("offset_tracker", days):
        angle[during[day], tracker] = (angle[during[day], tracker] + fault.amount).clip(-MAX_ANGLE, MAX_ANGLE)
    return angle, setpoint


def _soiling(plant: Plant) -> Floats:
    """The soiling ratio on each day of the record: dust gathers until it rains."""
    number = np.arange(len(plant.days))
    rain = plant.random("rain").random(len(number)) < _CHANCE_OF_RAIN
    for _, _, during in plant.active("dry_season", plant.days):
        rain &= ~during
    for _, _, during in plant.active("wash", plant.days):
        rain[during.argmax()] = True
    dry_days = number - np.maximum.accumulate(np.where(rain, number, 0))
    return 1 - np.minimum(_SOILING_PER_DAY * dry_days, _MOST_SOILING)
