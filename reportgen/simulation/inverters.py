"""What the logger records of the simulated inverters, their combiners and the plant's meter."""

import numpy as np

from reportgen.simulation.dispatch import Dispatch, dispatch_of
from reportgen.simulation.export import Columns
from reportgen.simulation.plant import Plant
from reportgen.simulation.weather import Weather
from reportgen.stats.arrays import Days, Floats

_EFFICIENCY = 0.985
_OPEN_CIRCUIT = 1.19  # Voc ÷ Vmp
_SHORT_CIRCUIT, _KNEE = 1.05, 0.06  # Isc ÷ Imp; and the share of Vmp within which the current nears Isc
_WRITTEN_INSTEAD = {"zeros_logged": 0.0, "lost_connection": np.nan, "dark_outage": np.nan}


def inverter_readings(
    plant: Plant,
    days: Days,
    weather: Weather,
    current: Floats,
    voltage: Floats,
    made_before: Floats,
    rng: np.random.Generator,
) -> tuple[list[Columns], Dispatch]:
    """Run the inverters for a month, and log them.

    Parameters
    ----------
    current, voltage : [time, combiner], in A and V at the maximum power point.
    made_before : [inverter], the AC kWh made before these days.

    Returns
    -------
    The logger's columns, and what the inverters really did.
    """
    inverter = plant.inverter[: plant.spec.combiners]
    firsts = np.flatnonzero(np.diff(inverter, prepend=-1))
    stage = voltage[:, firsts]
    for fault, place, during in plant.active("wrong_voltage", days):
        rows, under = during[weather.day], fault.amount / 100
        stage[rows, place] *= 1 - under
        current[np.ix_(rows, inverter == place)] *= 1 + (_SHORT_CIRCUIT - 1) * (1 - np.exp(-under / _KNEE))
    dispatch = dispatch_of(plant, days, weather, np.add.reduceat(current, firsts, axis=1) * stage * _EFFICIENCY)

    # An inverter sheds power by moving its strings toward open circuit.
    rise = 1 + (_OPEN_CIRCUIT - 1) * np.sqrt(1 - dispatch.share)
    current = current * (dispatch.share / rise).astype(np.float32)[:, inverter]
    stages = np.repeat((stage * rise)[:, :, None], 2, axis=2)
    for fault, place, during in plant.active("unequal_voltages", days):
        rows = during[weather.day] & (stage[:, place] > 0)
        stages[rows, place, 1] += fault.amount
        current[np.ix_(rows, np.flatnonzero(inverter == place)[1::2])] *= np.exp(-abs(fault.amount) / 400)

    current *= 1 + 0.002 * rng.standard_normal(current.shape, np.float32)
    for _, unit, during in plant.active("stuck_current", days):
        current[during[weather.day], unit] = 0.6 * plant.capacity[unit] / plant.voltage[unit]
    for _, unit, during in plant.active("swapped_channels", days):
        rows = during[weather.day]
        pair = np.array([unit, unit - 1])
        current[np.ix_(rows, pair)] = current[np.ix_(rows, pair[::-1])]
    stages += (stages > 0) * rng.normal(0, 0.4, stages.shape)
    ac_kw = dispatch.made * rng.normal(1, 0.001, stage.shape) / 1000

    # A counter is read at the end of its row's interval. The meter is a device of its own, which never drops out.
    counters = made_before + np.cumsum(dispatch.made, axis=0) * plant.kwh_per_watt
    meter = counters.sum(axis=1, keepdims=True)
    for kind, written in _WRITTEN_INSTEAD.items():
        for _, place, during in plant.active(kind, days):
            rows = during[weather.day]
            current[np.ix_(rows, inverter == place)] = written
            for channel in (stages, ac_kw, counters):
                channel[rows, place] = written

    voltage_names = [f"{name} DC Voltage {n} [V]" for name in plant.inverters for n in (1, 2)]
    columns = [
        Columns([f"{name} Current [A]" for name in plant.units[: plant.spec.combiners]], current, 2),
        Columns(voltage_names, stages.reshape(len(stages), -1), 1),
        Columns([f"{name} AC Power [kW]" for name in plant.inverters], ac_kw, 1),
    ]
    if plant.spec.has("curtailment"):
        columns.append(Columns([f"{name} AC Limit [kW]" for name in plant.inverters], dispatch.logged_limit / 1000, 1))
    # Single precision holds only seven digits, which a lifetime counter soon outgrows.
    if plant.spec.counters:
        columns.append(Columns([f"{name} AC Energy [kWh]" for name in plant.inverters], counters, 1, np.float64))
    if plant.spec.meter:
        columns.append(Columns(["Meter [kWh]"], meter, 1, np.float64))
    return columns, dispatch
