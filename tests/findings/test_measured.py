"""Measured records, against figures from independent scripts with simpler filters."""

from datetime import date

import pytest

import reportgen
from helpers import measured, pdf_text


def analyse(name, first, last):
    return reportgen.analyse(reportgen.load_project(measured(name)), first=date(*first), last=date(*last))


def test_florida():
    assert analyse("florida-string", (2015, 4, 1), (2015, 12, 31)).plant.pr_pmp == pytest.approx(91.6, abs=0.5)
    assert analyse("florida-string", (2017, 6, 1), (2017, 6, 30)).plant.pr_pmp == pytest.approx(90.7, abs=0.5)


@pytest.mark.reference
def test_nevada():
    assert analyse("nevada-string", (2015, 11, 1), (2018, 5, 31)).plant.pr_pmp == pytest.approx(91, abs=1)


@pytest.mark.reference
def test_eugene():
    plant = analyse("eugene-module", (2013, 1, 1), (2013, 12, 31)).plant
    assert (plant.pr_pmp, plant.pr_imp, plant.pr_vmp) == pytest.approx((98.4, 98.0, 100.4), abs=0.5)


@pytest.mark.reference
def test_snow_halves_the_output_and_raises_no_firm_alarm():
    health = analyse("snow-combiner", (2022, 1, 8), (2022, 1, 8))
    assert (health.status, 35 < health.plant.pr_pmp < 55) == ("watch", True)


@pytest.mark.reference
@pytest.mark.parametrize("name", ["florida-string", "nevada-string", "golden-ac", "eugene-module", "snow-combiner"])
def test_each_record_gives_a_report(name):
    health = reportgen.analyse(reportgen.load_project(measured(name)))
    text = pdf_text(reportgen.render(health))
    assert health.site.name in text
    assert f"{health.plant.level:.1f}" in text
