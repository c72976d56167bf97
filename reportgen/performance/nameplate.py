"""The nameplate model: a unit's STC rating, scaled for irradiance and temperature, with no loss."""

from dataclasses import dataclass

import numpy as np
import pvlib

from reportgen.arrays import Floats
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
        project = wiring.project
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
