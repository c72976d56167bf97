"""The ledger's table of IV sweeps: short-circuit current, open-circuit voltage and fill factor against nameplate."""

import numpy as np

from reportgen.performance.channel_map import ChannelMap
from reportgen.performance.daylight import Daylight
from reportgen.performance.ledger.tables import SweepDays
from reportgen.performance.model.conditions import Conditions
from reportgen.stats.arrays import Floats, Ints, Mask, ratio

# Of Voc, for each e-fold of the irradiance: n·kT/q over a silicon cell's Voc, or 1.1 × 25.7 mV ÷ 0.68 V. It is the
# factor a of IEC 60891's procedure 2.
_VOC_WITH_LIGHT = 0.04
_TYPICAL_ALPHA_ISC = 0.05  # %/K, of crystalline silicon, where the datasheet's is not given


def sweep_days(
    daylight: Daylight,
    channel_map: ChannelMap,
    conditions: Conditions,
    group: Ints,
    kept: Mask,
    power: tuple[Floats, Floats],
) -> SweepDays:
    """Each day's Isc, Voc and fill factor, in percent of what the nameplate gives in the same light and heat.

    Isc follows the irradiance, and Voc its logarithm, as in IEC 60891. The fill factor is Pmp over their product, so
    the three ratios multiply to that of Pmp.

    Parameters
    ----------
    daylight, channel_map : the readings, and which channel is whose.
    conditions : [time, group] irradiance in suns, and cell temperature in °C.
    group : [unit], its column of `conditions`.
    kept : [time, unit], the readings that pass the filters.
    power : [time, unit] measured power, and that which the nameplate predicts, in W.

    Returns
    -------
    [day, unit] ratios. The table has no columns if no unit is swept.
    """
    project, days = channel_map.project, len(daylight.window.days)
    if not len(units := np.flatnonzero((channel_map.i_sc >= 0) | (channel_map.v_oc >= 0))):
        return SweepDays.unknown(days)
    suns, warmth = conditions.suns[:, group[units]], conditions.cell_temperature[:, group[units]] - 25
    isc, voc, alpha, beta = np.array([_ratings(channel_map, unit) for unit in units.tolist()], float).T
    expected_isc = isc * suns * (1 + alpha / 100 * warmth)
    expected_voc = voc * (1 + beta / 100 * warmth + _VOC_WITH_LIGHT * np.log(suns.clip(1e-3)))
    measured_isc, measured_voc = (
        _readings(daylight, channels[units]) for channels in (channel_map.i_sc, channel_map.v_oc)
    )

    def by_day(measured: Floats, expected: Floats) -> Floats:
        counts = kept[:, units] & (measured > 0) & (expected > 0)
        table = np.full((days, len(project.units)), np.nan, np.float32)
        table[:, units] = 100 * ratio(
            *(daylight.daily.total(np.where(counts, each, 0)) for each in (measured, expected))
        )
        return table

    # Voc and the fill factor weigh each reading by its light, as the energy does.
    fill, expected_fill = (
        ratio(power[0][:, units], measured_isc * measured_voc),
        ratio(power[1][:, units], expected_isc * expected_voc),
    )
    return SweepDays(
        pr_isc=by_day(measured_isc, expected_isc),
        pr_voc=by_day(measured_voc * suns, expected_voc * suns),
        pr_ff=by_day(fill * suns, expected_fill * suns),
    )


def _ratings(channel_map: ChannelMap, place: int) -> tuple[float, float, float, float]:
    """A unit's Isc in A and Voc in V at STC, or NaN, and their temperature coefficients in %/K."""
    unit = channel_map.project.units[place]
    module = channel_map.project.settings.modules[unit.module]
    isc, voc = module.isc or np.nan, module.voc or np.nan
    alpha = _TYPICAL_ALPHA_ISC if module.alpha_isc is None else module.alpha_isc
    # Voc and Vmp fall by about as many volts for each kelvin.
    beta = module.beta_voc or module.voltage_coefficient * (module.rated_voltage or voc) / voc
    return isc * (unit.in_parallel or np.nan), voc * (unit.in_series or np.nan), alpha, beta


def _readings(daylight: Daylight, channels: Ints) -> Floats:
    """[time, channel], NaN for channel −1 and for each bad reading."""
    return np.where(channels >= 0, daylight.screened(channels.clip(0))[0], np.nan)
