from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

import reportgen
from dossiers import html_text
from helpers import codes, measured
from ledgers import ONLY_IRRADIANCE, WARRANTY, Noise, Plant, project_of
from reportgen.findings.claim.evidence import pack
from reportgen.findings.claim.result import claim_of
from reportgen.project.records import LabResult
from reportgen.stats.inference.family import any_as_low
from validation.claims import on_the_floor, weak_batch

STILL = Noise(0, 0, 0)
EXACT = {"losses": {"optical": 0, "soiling": 0}, "uncertainty": ONLY_IRRADIANCE}


def claim(plant, month=None):
    return claim_of(pack(plant.history(month)[0], {}))


def combiners(months=30, **settings):
    return Plant(3, months, project_of(40, settings), Noise(0.6, 0.5, 0.7), Noise(0.25, 0.5, 0.2))


def modules(levels, sd, months, warranty, **settings):
    """Sixteen modules in one batch, whose mean on each day and whose standard deviation are exact."""
    terms = {"m": {"pmp": 400, "gamma_pmp": -0.35, "warranty": warranty}}
    project = project_of(16, EXACT | {"modules": terms} | settings, kind="module", batch="A")
    plant = Plant(0, months, project, STILL, STILL, spread=0)
    offsets = np.tile([-1, 1], 8) * sd * np.sqrt(15 / 16)
    plant.current = (np.reshape(levels(plant.days), (-1, 1)) + offsets) / project.warranty_line("m", plant.days)[
        :, None
    ]
    return plant


def test_the_check_values_for_the_shared_uncertainty():
    """x̄ = 95, s = 2, n = 16, μ0 = 97 and u = 1%, computed independently. The interval is √(0.5² + 0.95²)."""
    result = claim(modules(lambda days: 95, 2, 6, WARRANTY | {"first_year_loss": 3}))
    sample = result.lead_group.monitoring.sample
    assert (sample.plain.t, sample.with_uncertainty.t, sample.combined) == pytest.approx(
        (-4, -1.8327, 1.0735), abs=0.01
    )
    assert (sample.plain.p, sample.with_uncertainty.p) == pytest.approx((0.000580, 0.033860), rel=0.03)
    assert result.lead_group.monitoring.judgement.reaches == "lab_test"


def test_groundworks_five_year_example():
    """3% in year one and then 1% a year, against a warranted 0.5%: the plain test finds it from the second year."""
    warranty = WARRANTY | {"first_year_loss": 3}
    plant = modules(lambda days: 97 - (days.astype("M8[Y]") - np.datetime64("2020")).astype(int), 1, 60, warranty)
    years = claim(plant).years
    assert [year.sample.plain.t for year in years] == pytest.approx([0, -2, -4, -6, -8], abs=0.03)
    assert [year.sample.plain.p < 0.05 for year in years] == [False, True, True, True, True]
    assert years[0].sample.power == pytest.approx(0.98485, abs=1e-5)


def test_the_correction_for_several_groups_agrees_with_scipy():
    exact = 1 - multivariate_normal(cov=0.8 + 0.2 * np.eye(4), seed=0).cdf(np.full(4, norm.isf(0.01)))
    assert any_as_low(0.01, np.full(4, 2.0), np.ones(4)) == pytest.approx(exact, abs=3e-4)
    assert any_as_low(0.01, np.zeros(4), np.ones(4)) == pytest.approx(1 - 0.99**4)


def test_false_claims_are_rare_and_true_ones_are_found():
    plain, lab, notice = np.array([on_the_floor(seed, "16 modules") for seed in range(60)]).sum(axis=0)
    assert plain > 12
    assert lab <= 5
    assert notice == 0
    assert sum(weak_batch(seed, "40 combiners")[0] for seed in range(20)) >= 19


@pytest.mark.parametrize(("below", "verdict"), [(-1, "no_case"), (2, "watch"), (6, "lab_test"), (12.2, "give_notice")])
def test_each_verdict_and_its_dossier(below, verdict):
    plant = combiners(claim={"price_per_watt": 0.2})
    when_new = plant.current[: plant.row("2020-07-01")].copy()
    plant.hold_at_floor(below, slice(3, None, 4))
    plant.current[: len(when_new)] = when_new  # which shows that the equipment table is right
    result = claim(plant)
    assert (result.verdict, result.groups[-1].verdict, result.groups[2].verdict) == (verdict, verdict, "no_case")
    text = html_text(result)
    assert ("does not prove" in text, "We give notice" in text) == (
        True,
        below > 0,
    )  # a failing batch gets a protective notice
    if below > 0:
        stake = result.affected
        assert (stake.groups, stake.modules, stake.watts) == (("Batch D",), 4480, 4480 * 400)
        assert -result.lead_group.present.sample.margin == pytest.approx(below, abs=1.1)
        assert stake.value_to_floor == pytest.approx(4480 * 400 * -result.lead_group.present.sample.margin / 100 * 0.2)
        assert len({(pick.unit, pick.string, pick.position) for pick in stake.lab_sample}) == 16
        assert result.groups[-1].against_rest.difference == pytest.approx(-below - 0.75, abs=0.6)


def test_open_strings_and_miscounts_are_set_aside():
    plant = combiners()
    for month, unit in enumerate(range(3, 24, 4), start=1):
        plant.current[plant.row(f"2021-0{month}-01") :, unit] *= 13 / 16
    plant.current[:, 27] *= 12 / 16
    result = claim(plant)
    assert result.verdict == "no_case"
    assert sorted(item.reason for item in result.set_aside) == ["capacity_mismatch"] + ["open_string"] * 6


def test_most_of_a_batch_falling_on_one_day_is_not_set_aside_as_open_strings():
    plant = combiners()
    plant.current[plant.row("2021-02-01") :, 3:24:4] *= 13 / 16
    assert claim(plant).set_aside == ()


def test_a_sensor_that_drifts_high_holds_the_verdict_at_watch():
    plant = combiners(months=60)
    drift = 1 + 0.025 * np.arange(len(plant.days))[:, None] / 365
    plant.current, plant.clearness = plant.current / drift, plant.clearness * drift
    result = claim(plant)
    assert (result.verdict, result.lead_group.monitoring.judgement.reaches) == ("watch", "give_notice")
    assert [cause.name for cause in result.lead_group.other_causes if cause.state == "open"] == ["sensor_drift"]


def test_first_detected_is_the_month_in_which_a_dossier_first_says_so():
    plant = combiners(months=54)
    plant.current[:, 3::4] *= 1 - 0.025 * np.arange(len(plant.days))[:, None] / 365
    result = claim(plant)
    month = np.datetime64(result.first_detected, "M")
    before, after = (claim(plant, str(then)) for then in (month - 2, month + 1))
    assert (before.first_detected, after.first_detected) == (None, result.first_detected)
    assert (result.notice_deadline - result.first_detected).days == 30
    provable = np.datetime64(claim(plant, "2021-03").forecast.provable, "M")
    assert [claim(plant, str(then)).verdict for then in (provable - 5, provable + 4)] == ["watch", "lab_test"]


@pytest.mark.parametrize(
    ("months", "warranty", "reason"),
    [(1, WARRANTY, "few_days"), (30, None, "no_warranty"), (30, WARRANTY | {"years": 2}, "expired")],
)
def test_no_verdict_by_default(months, warranty, reason):
    plant = combiners(months, modules={"m": {"pmp": 400, "gamma_pmp": -0.35, "warranty": warranty}})
    plant.current *= 0.7
    result = claim(plant)
    assert (result.verdict, result.lead_group.reason, result.affected) == ("insufficient_data", reason, None)
    assert "No verdict can be given" in html_text(result)


@pytest.mark.parametrize(
    ("watts", "tested", "verdict"), [(392, 12, "no_case"), (350, 12, "give_notice"), (392, 3, "lab_test")]
)
def test_flash_tests_are_the_stronger_evidence(watts, tested, verdict):
    plant = combiners()
    plant.hold_at_floor(6, slice(3, None, 4))
    lab = [
        LabResult(serial=n, date=date(2022, 7, 15), pmp=watts + n % 3, module="m", batch="D", drawn="random")
        for n in range(tested)
    ]
    plant.project = replace(plant.project, lab=tuple(lab))
    result = claim(plant)
    assert result.groups[-1].verdict == verdict
    assert "Flash tests, each against the floor" in html_text(result)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("A,2024-06-01,0.39", "Give it in W"),
        ("A,,390", "needs its serial, its date"),
        ("A,2024-06-01,390,m40", '"m400"'),
    ],
)
def test_bad_flash_tests(bench, rows, said):
    (bench.folder / "lab.csv").write_text(f"Serial,Date,Pmp (W),Module\n{rows}\n")
    message = bench.error('[claim]\nlab = "lab.csv"')
    assert ("lab.csv, line 2" in message, said in message) == (True, True)


@pytest.mark.reference
@pytest.mark.parametrize("name", ["florida-string", "nevada-string", "golden-ac"])
def test_sound_measured_strings_have_no_claim(name):
    result = reportgen.assess_claim(reportgen.load_project(measured(name)))
    assert result.verdict in (("insufficient_data",) if name == "golden-ac" else ("no_case", "watch"))
    assert {"ac_only", "small_sample"} & set(codes(result))
