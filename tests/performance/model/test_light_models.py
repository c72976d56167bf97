"""The modelled rear light and spectrum, and the keys that ask for them."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import reportgen
from helpers import codes
from reportgen.performance.model.sun import Sun
from reportgen.project.settings import Site

SITE = Site(name="S", latitude=33, longitude=-112, timezone="UTC", tilt=25, azimuth=180, gcr=0.4, pitch=5, height=1.2)
TIMES = pd.date_range("2024-06-21 17:00", periods=5, freq="h", tz="UTC")
SECONDS = np.array([int(time.timestamp()) for time in TIMES])


def test_the_rear_light_is_pvlibs_less_a_tenth_for_the_rack():
    sun, position = Sun(SITE, SECONDS), pvlib.solarposition.get_solarposition(TIMES, 33, -112)
    sky, albedo = sun.sky_of(np.full(5, 850.0)), np.full(5, 0.3)
    poa = sun.from_sky(sky, albedo)
    both = pvlib.bifacial.infinite_sheds.get_irradiance(
        25,
        180,
        position.apparent_zenith.to_numpy(),
        position.azimuth.to_numpy(),
        0.4,
        1.2,
        5,
        sky["ghi"],
        sky["dhi"],
        sky["dni"],
        0.3,
    )
    assert sun.rear_share(poa, albedo) * poa == pytest.approx(0.9 * both["poa_back"], rel=0.02)


def test_cdte_gains_in_damp_air():
    """Lee and Panchula (2016), figure 4: about 5% between 0.5 and 4 cm of water."""
    sun, poa = Sun(SITE, SECONDS), np.full(5, 900.0)
    dry, damp = (sun.spectral_factor("cdte", poa, np.full(5, water)) for water in (0.5, 4.0))
    assert (damp / dry).mean() == pytest.approx(1.07, abs=0.03)


def level(bench, module=""):
    path = bench.write()
    path.write_text(path.read_text().replace("gamma_pmp", f"{module}\ngamma_pmp", 1) if module else path.read_text())
    return reportgen.analyse(reportgen.load_project(path, cache=False))


def test_bifacial_modules_without_a_rear_sensor_are_expected_to_make_more_and_are_less_certain(bench):
    plain, bifacial = level(bench), level(bench, "bifaciality = 0.7")
    assert 1.03 < plain.plant.dc_performance / bifacial.plant.dc_performance < 1.15
    assert (bifacial.uncertainty.parts["rear"], "rear_irradiance_missing" in codes(bifacial)) == (3.5, True)


@pytest.mark.parametrize(("albedo", "said"), [("[0.2, 0.3]", "has 2 figures"), ("20", "Write 0.2")])
def test_a_wrong_albedo(bench, albedo, said):
    assert said in bench.error(f"[model]\nalbedo = {albedo}")
