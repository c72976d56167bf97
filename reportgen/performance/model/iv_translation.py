"""An IV measurement at standard test conditions, by procedure 2 of IEC 60891:2021.

    I₂ = I₁ (1000 / G) / (1 + α ΔT)
    V₂ = V₁ − Rs (I₂ − I₁) + κ I₂ ΔT + Voc₂ (1 − 1 / f − β f ΔT)

with ΔT = T − 25 °C and f = 1 + B₁ ln(1000 / G). The standard has Rs, κ and B₁ measured in a laboratory, which an owner
lacks. Here Rs comes from the measurement's own key points, κ is set so that the power follows the datasheet's
coefficient, and B₁ is the usual value for silicon.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.performance.ledger.tables import CELL_OVER_BACK
from reportgen.project.modules import Module
from reportgen.project.records import FieldTrace

LEAST_IRRADIANCE = 400.0  # W/m²: from less, the step to 1,000 is too long to trust
B1 = 0.04  # the diode's thermal voltage as a share of Voc
_ALPHA, _BETA = 0.05, -0.28  # %/K, where the datasheet's are not given. κ takes up their error in the power
_THERMOMETER = 2.0  # K, standard: a sensor on the back of one module stands for all the cells
_OF_COEFFICIENT, _OF_LIGHT = (
    0.1,
    2.0,
)  # standard: a share of the temperature correction, and percent for each ln(1000 / G)


@dataclass(frozen=True)
class AtStc:
    """In A, V and W. `uncertainty` is the standard one of `pmp`, in percent. `rs` is in Ω, and `kappa` in Ω/K."""

    isc: float
    voc: float
    pmp: float
    uncertainty: float
    rs: float
    kappa: float


def translate(trace: FieldTrace, module: Module, of_instrument: float) -> AtStc:
    """A `trace` of one `module`, or of a string of them, at 1,000 W/m² and 25 °C.

    `of_instrument` is the standard uncertainty of the tracer and its irradiance sensor together, in percent.
    """
    alpha, beta, gamma = (module.alpha_isc or _ALPHA) / 100, (module.beta_voc or _BETA) / 100, module.gamma_pmp / 100
    cells = trace.temperature + (0 if trace.of_cells else CELL_OVER_BACK * trace.irradiance / 1000)
    warmer, dimmer = cells - 25, float(np.log(1000 / trace.irradiance))
    f, gain = 1 + B1 * dimmer, 1000 / trace.irradiance / (1 + alpha * warmer)
    voc = trace.voc * f / (1 + beta * warmer * f**2)
    of_diode = B1 * voc * (cells + 273.15) / 298.15 * float(np.log(1 - trace.imp / trace.isc))
    rs = max((trace.voc - trace.vmp + of_diode) / trace.imp, 0.0)  # the single-diode equation, at the best point
    imp = gain * trace.imp
    before_kappa = trace.vmp - rs * (imp - trace.imp) + voc * (1 - 1 / f - beta * f * warmer)
    kappa = (beta * voc - (gamma - alpha) * before_kappa) / imp
    parts = of_instrument, 100 * gamma * _THERMOMETER, 100 * gamma * warmer * _OF_COEFFICIENT, _OF_LIGHT * dimmer
    pmp = imp * (before_kappa + kappa * imp * warmer)
    return AtStc(gain * trace.isc, voc, pmp, float(np.linalg.norm(parts)), rs, kappa)
