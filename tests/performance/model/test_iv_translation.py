"""IEC 60891's procedure 2, against a single-diode module, the ivcorrection package, and a measured module."""

from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest
from ivcorrection import get_corrected_IV_P2

from helpers import shared
from reportgen.performance.model.iv_translation import B1, translate
from reportgen.project.modules import Module
from reportgen.project.records import FieldTrace

DIODE = {"alpha_sc": 0.005, "a_ref": 1.85, "I_L_ref": 10.4, "I_o_ref": 3e-11, "R_sh_ref": 500, "R_s": 0.3}
CONDITIONS = [(1000, 25), (900, 60), (700, 45), (500, 10), (1100, 55)]


def solved(irradiance, temperature, **changes):
    diode = pvlib.pvsystem.calcparams_desoto(irradiance, temperature, **DIODE | changes)
    return diode, pvlib.pvsystem.singlediode(*diode)


def trace_of(irradiance, temperature, found, of_cells=True):
    points = {key: float(found[f"{key[0]}_{key[1:]}"]) for key in ("isc", "voc", "imp", "vmp")}
    return FieldTrace(
        date=date(2024, 1, 1), module="m", irradiance=irradiance, temperature=temperature, of_cells=of_cells, **points
    )


def datasheet():
    cool, warm = solved(1000, 25)[1], solved(1000, 55)[1]
    power, voc, isc = (100 * (warm[key] / cool[key] - 1) / 30 for key in ("p_mp", "v_oc", "i_sc"))
    return Module(pmp=cool["p_mp"], gamma_pmp=power, beta_voc=voc, alpha_isc=isc)


@pytest.mark.parametrize("series", [0.3, 0.7])
@pytest.mark.parametrize(("irradiance", "temperature"), CONDITIONS)
def test_the_power_is_that_of_the_same_diode_at_stc(irradiance, temperature, series):
    found = translate(trace_of(irradiance, temperature, solved(irradiance, temperature, R_s=series)[1]), datasheet(), 0)
    assert found.pmp == pytest.approx(solved(1000, 25, R_s=series)[1]["p_mp"], rel=found.uncertainty / 100)


@pytest.mark.parametrize(("irradiance", "temperature"), CONDITIONS)
def test_it_agrees_with_ivcorrection_on_the_whole_curve(irradiance, temperature):
    module, (diode, peak) = datasheet(), solved(irradiance, temperature)
    found, volts = translate(trace_of(irradiance, temperature, peak), module, 0), np.linspace(0, peak["v_oc"], 2000)
    curve = {"G": [irradiance], "T": [temperature], "v": [volts], "i": [pvlib.pvsystem.i_from_v(volts, *diode)]}
    rs_at_25 = found.rs - found.kappa * (temperature - 25)
    theirs = get_corrected_IV_P2(
        curve, module.alpha_isc / 100, module.beta_voc / 100, found.voc, rs_at_25, found.kappa, B1
    )
    assert found.pmp == pytest.approx((theirs["v"][0] * theirs["i"][0]).max(), rel=0.002)


def test_a_measured_module_gives_its_laboratory_power():
    # NREL report TP-5200-61610: 212.06 W in the laboratory. The irradiance is a pyranometer's, without any correction.
    sweeps = pd.read_csv(shared("eugene-module/hit05667_2013.csv")).query("poa_global >= 700")
    module = Module(pmp=212.06, gamma_pmp=-0.3466)
    found = [
        translate(trace_of(row.poa_global, row.temp_module, row, of_cells=False), module, 2.0)
        for _, row in sweeps.iterrows()
    ]
    errors = np.array([100 * (each.pmp / 212.06 - 1) for each in found])
    covered = np.mean(np.abs(errors) <= [2 * each.uncertainty for each in found])
    assert abs(np.median(errors)) < 2
    assert covered > 0.95
