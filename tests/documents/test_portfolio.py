"""The portfolio ranks by money lost, and adds up the fleet's losses by cause."""

import re
from dataclasses import fields, replace
from datetime import date

import pytest

from reportgen.documents.portfolio import PortfolioEdition
from reportgen.documents.render.html import render_template
from reportgen.findings.claim.cases import Standing
from reportgen.findings.portfolio import Plant, PlantEnergy, portfolio_of


def plant(name, status, tariff, currency="EUR", month="2024-06", **losses):
    """100 MWh are expected."""
    lost = sum(losses.values())
    energy = PlantEnergy(100_000 + lost, 100_000, losses, lost, tariff, currency, 80.0, 99.0, expected_is_known=True)
    keys = dict.fromkeys(field.name for field in fields(Plant)) | {"lost_kw": 0, "capacity_kw": 700, "basis": "dc"}
    keys |= {"site": name, "project": name, "status": status, "month": month, "summary": "", "files": (), "cases": ()}
    return Plant(**keys | {"energy": energy})


def fleet(second_currency="EUR"):
    plants = [
        plant("Cheap power", "action", 0.03, outage=-9000, soiling=-1000),
        plant("Dear power", "watch", 0.2, second_currency, soiling=-4000),
        plant("Behind", "healthy", 0.1, month="2024-05", soiling=-500),
    ]
    return portfolio_of(plants, [], [], "")


def test_the_plant_that_lost_most_money_comes_first():
    assert [each.site for each in fleet().plants] == ["Dear power", "Cheap power", "Behind"]


def test_two_currencies_are_not_compared_or_added():
    portfolio = fleet("USD")
    assert (portfolio.ranked_by, portfolio.plants[0].site) == ("energy", "Cheap power")
    assert portfolio.account[2].money == pytest.approx({"EUR": -30, "USD": -800})


def test_the_account_adds_up_the_plants_of_its_month():
    lines = {line.cause: line.kwh for line in fleet().account}
    assert lines == {"expected": 200_000, "outage": -9000, "soiling": -5000, "made": 186_000}


def test_the_status_is_that_of_the_plant_in_most_need():
    assert fleet().standing == "action"


@pytest.mark.parametrize(("currency", "lost"), [("EUR", "14.0 MWh, worth 1,100 EUR."), ("USD", "14.0 MWh.")])
def test_the_page_gives_what_was_lost(currency, lost):
    page = " ".join(render_template(PortfolioEdition(fleet(currency)).document, css="", medium="pdf").split())
    assert f"The losses found come to {lost}" in page


def test_it_says_when_the_totals_leave_a_plant_out():
    portfolios = fleet(), portfolio_of(fleet().plants[:2], [], [], "")
    pages = [render_template(PortfolioEdition(each).document, css="", medium="pdf") for each in portfolios]
    assert ["The totals leave out 1 plant whose" in page for page in pages] == [True, False]


def test_each_open_deadline_is_listed_the_earliest_first():
    def case(group, step, due):
        keys = dict.fromkeys(field.name for field in fields(Standing))
        return Standing(**keys | {"group": group, "verdict": "watch", "next_step": step, "due": due})

    cases = (
        case("Batch A", "await_reply", date(2024, 8, 15)),
        case("Batch B", "send_notice", date(2024, 5, 20)),
        case("Batch C", None, None),
    )
    portfolio = portfolio_of([replace(plant("Mesa", "watch", 0.1, soiling=-1), cases=cases)], [], [], "")
    page = render_template(PortfolioEdition(portfolio).document, css="", medium="pdf")
    text = " ".join(re.sub("<[^>]*>", " ", page).split())
    assert "Batch B Watch Send the maker a notice 20 May 2024 (passed) Mesa Batch A Watch Await" in text
    assert "Batch C" not in text
