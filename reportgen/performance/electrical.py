"""Each unit's power, current and voltage, and the filters on its inverter."""

from dataclasses import dataclass

import numpy as np

from reportgen.performance.daylight import Daylight
from reportgen.performance.reasons import KEPT, Reasons, failing, first_of, screen
from reportgen.performance.sky import best_reason
from reportgen.performance.wiring import Wiring, columns, pick
from reportgen.project.filters import Filter
from reportgen.stats.arrays import Floats, Ints, Mask, nan_mean, ratio

_AT_LIMIT = 0.98  # an inverter holds its output a little under a commanded limit
_IDLE = 0.02  # of the rating: a steady reading below it is a dead unit's offset, not a frozen channel

# A reading is stuck if it holds for so many minutes while the irradiance moves by so many W/m².
_STUCK_OUTPUT = (90, 50)
_STUCK_VOLTAGE = (240, 300)


@dataclass(frozen=True)
class Output:
    """[time, unit] arrays. Current and voltage are NaN for a unit that has only its power measured."""

    power: Floats
    current: Floats
    voltage: Floats
    resolved: Mask  # [unit]: current and voltage are both known
    free: Mask  # its inverter is not known to be off, clipping or curtailed
    reasons: Reasons
    checked: dict[Filter, Mask]  # [day, unit]


def output_of(light: Daylight, wiring: Wiring) -> Output:
    filters = light.filters
    current, reasons = _measured(light, wiring.current, _STUCK_OUTPUT, _IDLE * wiring.rough_current)
    power, power_reasons = _measured(light, wiring.power, _STUCK_OUTPUT, _IDLE * wiring.project.capacity)
    voltage, voltage_reasons = _measured(light, wiring.voltage, _STUCK_VOLTAGE, np.zeros(len(wiring.voltage)))

    stages, quality = light.screened(wiring.stages.T.ravel(), *_STUCK_VOLTAGE)
    inverters, most = wiring.stages.shape
    # [time, stage, inverter]: NumPy reduces a short last axis very slowly.
    shape = (len(light.day), most, inverters)
    stages, quality = stages.reshape(shape), quality.reshape(shape)
    apart = np.fmax.reduce(stages, axis=1) - np.fmin.reduce(stages, axis=1) > filters.max_voltage_spread
    stage_reasons = first_of(best_reason(quality), failing(apart, Filter.INVERTER_VOLTAGE, filters))
    lender = np.where(wiring.borrows_voltage, wiring.inverter, -1)
    lent = pick(nan_mean(stages, axis=1).astype(np.float32), lender, np.nan)
    voltage = np.fmax(voltage, lent) if (wiring.voltage >= 0).any() else lent

    has_power, has_current = wiring.power >= 0, wiring.current >= 0
    has_voltage = (wiring.voltage >= 0) | wiring.borrows_voltage
    power = np.where(has_power, power, current * voltage) if has_power.any() else current * voltage
    current = _inferred(current, power, voltage, has_voltage & ~has_current)
    voltage = _inferred(voltage, power, current, has_current & ~has_voltage)

    load_reasons, load_checked = _judge_load(light, wiring)
    several_stages = light.window.present[:, wiring.stages].sum(axis=2) > 1
    reasons = first_of(
        reasons,
        power_reasons,
        voltage_reasons,
        pick(stage_reasons, lender, KEPT),
        pick(load_reasons, wiring.inverter, KEPT),
        failing(~has_power & ~(has_current & has_voltage), Filter.MISSING, filters),
    )
    checked = {
        Filter.INVERTER: pick(load_checked, wiring.inverter, False),
        Filter.INVERTER_VOLTAGE: pick(several_stages, lender, False),
    }
    free = pick(load_reasons != Filter.INVERTER, wiring.inverter, True)
    return Output(power, current, voltage, has_current | has_voltage, free, reasons, checked)


def _measured(light: Daylight, channels: Ints, stuck: tuple[int, int], idle: Floats) -> tuple[Floats, Reasons]:
    """One column for each unit. A unit without the channel gets NaN, and no reason against it."""
    has = channels >= 0
    if not has.any():
        shape = (len(light.day), len(has))
        return np.broadcast_to(np.float32(np.nan), shape), np.full(shape, KEPT, np.uint8)
    values = columns(light.values, channels[has])
    if (frozen := light.frozen(values, *stuck)).any():
        frozen &= values > idle[has].astype(np.float32)
    values, reasons = screen(values, frozen, light.filters)
    if has.all():
        return values, reasons
    places = np.where(has, np.cumsum(has) - 1, -1)
    return pick(values, places, np.nan), pick(reasons, places, KEPT)


def _inferred(wanted: Floats, power: Floats, other: Floats, which: Mask) -> Floats:
    """Current from power and voltage, or the reverse, for some units."""
    return np.where(which, np.nan_to_num(ratio(power, other)), wanted) if which.any() else wanted


def _judge_load(light: Daylight, wiring: Wiring) -> tuple[Reasons, Mask]:
    """For each inverter: off, clipping or curtailed. A blank AC reading cannot rule those out."""
    filters, present = light.filters, light.window.present
    power, quality = screen(light.values.take(wiring.ac_power, axis=1), None, filters)
    limit = light.values.take(wiring.ac_limit, axis=1)
    load = 100 * power / wiring.ac_rating.astype(np.float32)
    held = (
        (load < filters.min_inverter_load)
        | (load > filters.max_inverter_load)
        | (power >= _AT_LIMIT * limit)
        | light.frozen(power, *_STUCK_OUTPUT)  # a plateau is clipping, whatever the rating says
    )
    has_bound = ~np.isnan(wiring.ac_rating) | present[:, wiring.ac_limit]
    checked = present[:, wiring.ac_power] & has_bound & filters.uses(Filter.INVERTER)
    reasons = first_of(quality, failing(held, Filter.INVERTER, filters))
    return np.where(checked[light.day], reasons, np.uint8(KEPT)), checked
