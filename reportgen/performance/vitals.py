"""Each day's signs of a wrong clock, place or unit, and of dead or frozen channels."""

import numpy as np

from reportgen.performance.conditions import Conditions
from reportgen.performance.daylight import Daylight
from reportgen.performance.ledger import ChannelDays, WeatherDays
from reportgen.performance.sky import Sky
from reportgen.performance.wiring import Wiring
from reportgen.stats.arrays import Floats, Mask, nan_median, ratio

_LIT, _RUNNING = 15, 0.01  # W/m²; of a unit's rating
_WHOLE_DAY = 0.7  # of the time that the sun is up
_SAMPLED_UNITS = 16


def weather_days(light: Daylight, sky: Sky, conditions: Conditions, wiring: Wiring) -> WeatherDays:
    temperature = nan_median(conditions.cell_temperature)[:, None]
    coldest, warmest = (light.daily.quantile(temperature, share)[:, 0] for share in (0, 1))
    brightest = light.daily.quantile(light.poa[:, -1:], 1)[:, 0]
    light_shift, excess = _centre(light, sky.poa[:, -1] > _LIT)
    some = np.unique(np.linspace(0, len(wiring.power) - 1, _SAMPLED_UNITS).astype(int))
    by_power = wiring.power[some] >= 0
    channels = np.where(by_power, wiring.power[some], wiring.current[some])
    rating = np.where(by_power, wiring.project.capacity[some], wiring.rough_current[some])
    output = light.window.values.take(channels, axis=1) / rating
    output_shift, _ = _centre(light, nan_median(np.where(np.isinf(output), np.nan, output)) > _RUNNING)
    warming = ratio(warmest - coldest, np.where(brightest > 600, brightest / 1000, 0))
    return WeatherDays(coldest, warming, light_shift, excess, output_shift)


def channel_days(light: Daylight) -> ChannelDays:
    readings = light.values[:, :-1]
    # About one row an hour shows well enough whether a channel moves.
    rows = np.flatnonzero((light.times // light.window.step) % (3600 // light.window.step) == 0)
    starts, some = np.searchsorted(light.day[rows], np.arange(len(light.window.days) + 1)), readings[rows]
    some[np.isinf(some)] = np.nan
    lowest, highest = (np.full((len(starts) - 1, readings.shape[1]), np.nan, np.float32) for _ in range(2))
    if (days := np.flatnonzero(np.diff(starts))).size:
        lowest[days], highest[days] = np.fmin.reduceat(some, starts[days]), np.fmax.reduceat(some, starts[days])
    read = light.minutes(np.ones((len(readings), 1), bool)) - light.minutes(np.isnan(readings))
    impossible = light.minutes(np.isinf(readings))
    return ChannelDays(read, impossible, highest, (lowest == highest) & (read >= 300))


def _centre(light: Daylight, lit: Mask) -> tuple[Floats, Floats]:
    """The middle of each day's lit hours, in hours after solar noon, and by how much they outlast the sun.

    Dawn and dusk hardly depend on which way the array faces. The mean is taken round the dial, so that a clock many
    hours off is measured too.
    """
    angle, hours = (light.sun.solar_time - 12) * np.pi / 12, light.window.step / 3600
    across, along, length, day_length = light.whole_days.total(
        np.column_stack([np.sin(angle) * lit, np.cos(angle) * lit, lit, light.sun.up])
    ).T
    whole = (length >= _WHOLE_DAY * day_length) & (length * hours < 22)
    shift = np.arctan2(across, along) * 12 / np.pi
    return np.where(whole & (length > 0), shift, np.nan), np.where(length > 0, (length - day_length) * hours, np.nan)
