"""The ledger's table of the free readings in good light. The method is our own.

On a plant that clips heavily, the clear-sky filters leave almost nothing in summer. So the modules' own level takes every
reading at which the sun is well up, the light is bright, and no inverter holds the array back.
"""

import numpy as np

from reportgen.performance.daylight import Daylight
from reportgen.performance.filters.electrical import Output
from reportgen.performance.ledger.tables import GoodLightDays
from reportgen.performance.model.expected import Expected, Factors
from reportgen.stats.arrays import Floats, Ints, Mask, ratio

_LEAST_TIME = 0.5  # of that which the clear-sky filters ask for in a day


def good_light_days(
    daylight: Daylight, good: Mask, steady: Mask, output: Output, nameplate: Expected, factors: Factors, group: Ints
) -> tuple[GoodLightDays, Mask]:
    """Sum each unit's readings in steady light, or on a day with too few of them, those in any good light.

    Parameters
    ----------
    daylight : the rows and their days.
    good, steady : [time, unit], the free readings in good light; and where the light is steady.
    output : [time, unit] power, current and voltage.
    nameplate, factors : the units' ratings, and the [time, group] expected output as a multiple of them.
    group : [unit], its column of `factors`.

    Returns
    -------
    The table, and the [time, unit] readings that it holds.
    """
    least, steady = _LEAST_TIME * 60 * daylight.filters.min_clear_hours, good & steady
    is_steady = daylight.minutes(steady) >= least
    is_enough = daylight.minutes(good) >= least
    kept = np.where(is_steady[daylight.day], steady, good & is_enough[daylight.day])
    rows = np.asarray(kept.any(axis=1))
    daily, among, hours = daylight.daily.only(rows), kept[rows], np.float32(daylight.window.step / 3600)

    def measured(values: Floats) -> Floats:
        return np.nan_to_num(daily.total(np.where(among, values[rows], 0)))

    def expected(shares: Floats, rating: Floats) -> Floats:
        return np.nan_to_num(daily.total(np.where(among, shares[rows].take(group, axis=1), 0))) * rating

    has_iv = output.resolved & (nameplate.current > 0)
    table = GoodLightDays(
        energy=measured(output.power) * hours,
        energy_nameplate=expected(factors.power, nameplate.power) * hours,
        current=ratio(measured(output.current), expected(factors.current, has_iv * nameplate.current)),
        voltage=ratio(measured(output.voltage), expected(factors.voltage, has_iv * nameplate.voltage)),
        minutes=daylight.minutes(kept),
        steady=is_steady,
    )
    return table, kept
