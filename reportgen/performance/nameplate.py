"""The nameplate model: a unit's STC rating, scaled for irradiance and temperature, with no loss."""

from dataclasses import dataclass

import numpy as np
import pvlib

from reportgen.arrays import Days, Floats
from reportgen.performance.conditions import Conditions, Groups
from reportgen.performance.wiring import Wiring


@dataclass(frozen=True)
class Factors:
    """[time, group] arrays: the expected output as a multiple of the STC rating."""

    power: Floats
    current: Floats
    voltage: Floats


class Nameplate:
    """`power`, `current` and `voltage` are each unit's STC ratings; 0 where the datasheet gives none."""

    def __init__(self, wiring: Wiring, groups: Groups) -> None:
        self._project = project = wiring.project
        self._groups = groups
        pairs = [(project.settings.modules[unit.module], unit) for unit in project.units]
        self.power = project.capacity.astype(np.float32)
        self.current = np.array([(module.rated_current or 0) * unit.strings for module, unit in pairs], np.float32)
        self.voltage = np.array(
            [(module.rated_voltage or 0) * unit.modules_per_string for module, unit in pairs], np.float32
        )
        self._coefficients = (
            np.array(
                [[m.gamma_pmp, m.current_coefficient, m.voltage_coefficient] for m in groups.modules], np.float32
            ).T
            / 100
        )
        soiling_measured = wiring.setup.soiling_measured
        array, single = (
            np.prod(
                [
                    1 - loss / 100
                    for loss in project.assumed_losses(single_module=one, soiling_measured=soiling_measured).values()
                ]
            )
            for one in (False, True)
        )
        self._after_losses = np.where(project.monitored, single, array)

    def factors(self, conditions: Conditions) -> Factors:
        gamma, alpha, beta = self._coefficients
        irradiance, temperature = 1000 * conditions.suns, conditions.cell_temperature
        # PVWatts' linear form serves for all three; the voltage does not follow the irradiance.
        linear = pvlib.pvsystem.pvwatts_dc
        return Factors(
            linear(irradiance, temperature, 1, gamma).astype(np.float32),
            linear(irradiance, temperature, 1, alpha).astype(np.float32),
            linear(1000, temperature, 1, beta).astype(np.float32),
        )

    def allowance(self, days: Days) -> Floats:
        """[day, unit]: what is left of the nameplate after the assumed losses, on the warranty line."""
        lines = {name: self._project.warranty_line(name, days) for name in set(self._groups.module_names)}
        by_group = np.column_stack([lines[name] for name in self._groups.module_names]) / 100
        return (by_group[:, self._groups.of_unit] * self._after_losses).astype(np.float32)
