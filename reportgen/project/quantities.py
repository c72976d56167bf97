"""What can be measured, on which equipment, and in which units."""

from dataclasses import dataclass, field
from typing import Literal

Owner = Literal["unit", "inverter", "tracker", "station", "plant"]

# name: (factor, offset), such that value × factor + offset is in the first unit listed
_Units = dict[str, tuple[float, float]]
_IRRADIANCE: _Units = {"W/m²": (1, 0), "kW/m²": (1e3, 0)}
_TEMPERATURE: _Units = {"degC": (1, 0), "degF": (5 / 9, -160 / 9), "K": (1, -273.15)}
_SPEED: _Units = {"m/s": (1, 0), "km/h": (1 / 3.6, 0), "mph": (0.44704, 0), "knots": (1852 / 3600, 0)}
_CURRENT: _Units = {"A": (1, 0), "mA": (1e-3, 0), "kA": (1e3, 0)}
_VOLTAGE: _Units = {"V": (1, 0), "mV": (1e-3, 0), "kV": (1e3, 0)}
_POWER: _Units = {"W": (1, 0), "kW": (1e3, 0), "MW": (1e6, 0)}
_ENERGY: _Units = {"kWh": (1, 0), "Wh": (1e-3, 0), "MWh": (1e3, 0)}
# The amount in each row's interval, such that value × factor is in Wh or Wh/m²
_WATT_HOURS = {"Wh": 1.0, "kWh": 1e3, "MWh": 1e6}
_IRRADIATION = {"Wh/m²": 1.0, "kWh/m²": 1e3, "J/m²": 1 / 3600, "kJ/m²": 1 / 3.6, "MJ/m²": 1e3 / 3.6}
_ANGLE: _Units = {"degrees": (1, 0), "radians": (57.29577951308232, 0)}
_SOILING: _Units = {"ratio": (1, 0), "%": (0.01, 0), "% loss": (-0.01, 1)}
_DEPTH: _Units = {"mm": (1, 0), "cm": (10, 0), "in": (25.4, 0)}
_SPELLINGS = {
    "W/m2": "W/m²", "W/m^2": "W/m²", "kW/m2": "kW/m²", "kW/m^2": "kW/m²",
    "Wh/m2": "Wh/m²", "kWh/m2": "kWh/m²", "J/m2": "J/m²", "kJ/m2": "kJ/m²", "MJ/m2": "MJ/m²",
    "C": "degC", "°C": "degC", "F": "degF", "°F": "degF",
    "deg": "degrees", "°": "degrees", "rad": "radians", "percent": "%",
    "inch": "in", "inches": "in",
}  # fmt: skip


@dataclass(frozen=True)
class Quantity:
    """`low` and `high` bound what is physically possible, in the default unit.

    `amounts` are the units in which a rate may be logged as its total over each row's interval.
    """

    label: str
    owners: tuple[Owner, ...]
    units: _Units
    low: float
    high: float
    amounts: dict[str, float] = field(default_factory=dict)

    @property
    def default_unit(self) -> str:
        return next(iter(self.units))

    def conversion(self, unit: str | None) -> tuple[float, float] | None:
        """The factor and offset into the default unit, or None for a unit of something else."""
        return (1, 0) if unit is None else self.units.get(_SPELLINGS.get(unit, unit))

    def amount(self, unit: str | None) -> float | None:
        """The factor into the default unit times an hour, or None if the unit is not one of `amounts`."""
        return self.amounts.get(_SPELLINGS.get(unit or "", unit or ""))


QUANTITIES = {
    "poa_global": Quantity("Plane-of-array irradiance", ("station",), _IRRADIANCE, -50, 1800, _IRRADIATION),
    "poa_rear": Quantity("Rear irradiance", ("station",), _IRRADIANCE, -50, 900, _IRRADIATION),
    "ghi": Quantity("Horizontal irradiance", ("station",), _IRRADIANCE, -50, 1800, _IRRADIATION),
    "temp_module": Quantity("Module temperature", ("unit", "station"), _TEMPERATURE, -55, 98),
    "temp_air": Quantity("Air temperature", ("station",), _TEMPERATURE, -60, 60),
    "wind_speed": Quantity("Wind speed", ("station",), _SPEED, -0.5, 75),
    "soiling_ratio": Quantity("Soiling ratio", ("station",), _SOILING, 0.3, 1.1),
    "albedo": Quantity("Albedo", ("station",), {"ratio": (1, 0), "%": (0.01, 0)}, 0, 1),
    "relative_humidity": Quantity("Relative humidity", ("station",), {"%": (1, 0), "ratio": (100, 0)}, 0, 105),
    "precipitation": Quantity("Precipitation", ("station",), _DEPTH, 0, 600),  # in each row's own interval
    "dc_current": Quantity("DC current", ("unit",), _CURRENT, -100, 30_000),
    "dc_voltage": Quantity("DC voltage", ("unit", "inverter"), _VOLTAGE, -50, 2200),
    "dc_power": Quantity("DC power", ("unit",), _POWER, -1e6, 1e10, _WATT_HOURS),
    "i_sc": Quantity("Short-circuit current", ("unit",), _CURRENT, -100, 30_000),
    "v_oc": Quantity("Open-circuit voltage", ("unit",), _VOLTAGE, -50, 2200),
    "ac_power": Quantity("AC power", ("inverter", "unit"), _POWER, -1e6, 1e10, _WATT_HOURS),
    "ac_limit": Quantity("AC limit", ("inverter", "unit"), _POWER, 0, 1e10),
    "dc_energy": Quantity("DC energy", ("unit",), _ENERGY, -1e3, 1e7),  # in each row's own interval
    "ac_energy": Quantity("AC energy", ("inverter", "unit"), _ENERGY, -1e3, 1e7),
    "ac_energy_total": Quantity("AC energy counter", ("inverter", "unit"), _ENERGY, 0, 1e12),
    "tracker_angle": Quantity("Tracker angle", ("tracker",), _ANGLE, -90, 180),
    "tracker_setpoint": Quantity("Tracker setpoint", ("tracker",), _ANGLE, -90, 180),
}

OUTPUTS = ("dc_current", "dc_power", "ac_power")  # any one of them gives a figure
POWER_OF = {"dc_energy": "dc_power", "ac_energy": "ac_power"}  # the energy in each interval is read as its mean power
