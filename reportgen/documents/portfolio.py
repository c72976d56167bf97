"""The portfolio summary in every format."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from typing import TYPE_CHECKING, Any

from reportgen.documents.edition import Edition
from reportgen.documents.health.amounts import Amounts, Line, printed_lines
from reportgen.documents.render.tables import Table
from reportgen.documents.text.cases import STEP
from reportgen.documents.text.claim import VERDICT
from reportgen.documents.text.energy import CAUSES, EXPECTED, MADE
from reportgen.documents.text.numbers import month
from reportgen.documents.text.portfolio import tally
from reportgen.findings.claim.rules import STRONG
from reportgen.findings.portfolio import FleetLoss, Plant, Portfolio
from reportgen.findings.serialize import serialize
from reportgen.project.period import Period
from reportgen.stats.trend.monthly import LEAST_MONTHS

if TYPE_CHECKING:
    from reportgen.documents.render.html import Document

_LINES = CAUSES | {"expected": EXPECTED, "made": MADE}
_WATERFALL = "From the energy that the fleet was expected to make to that made"


class PortfolioEdition(Edition):
    def __init__(self, portfolio: Portfolio) -> None:
        self.portfolio = portfolio
        self.dated = Period.month_of(date.fromisoformat(f"{portfolio.month}-01")).last
        self.stem, self.title = f"portfolio-{portfolio.month}", f"Portfolio summary, {month(self.dated)}"

    def data(self) -> Any:
        return {"schema": self.portfolio.schema, "summary": self.text()} | serialize(self.portfolio)

    def text(self) -> str:
        return tally(self.portfolio, amounts_of_fleet(self.portfolio))

    def make_document(self) -> "Document":
        from reportgen.documents.figures.canvas import draw
        from reportgen.documents.figures.energy import waterfall
        from reportgen.documents.figures.portfolio import MOST_TYPES, type_rates
        from reportgen.documents.render.html import Document
        from reportgen.documents.render.look import plain_look

        found, look = self.portfolio, plain_look()
        claims = [plant for plant in found.plants if plant.claim_verdict in STRONG]
        cases = [(plant, case) for plant in found.plants for case in plant.cases if case.next_step]
        rates = None
        if types := found.module_types[:MOST_TYPES]:
            rates = draw(type_rates, look.palette, types, height=16 + 7 * len(types), alt="Rates by module type")
        amounts, currencies = amounts_of_fleet(found), list(found.account[0].money) if found.account else []
        lines = printed_lines([_line(line, amounts) for line in found.account], amounts)
        context = {
            "portfolio": found,
            "sentence": self.text(),
            "tone": found.standing,
            "claims": sorted(claims, key=lambda plant: plant.notice_deadline or date.min),
            "cases": sorted(cases, key=lambda each: (not each[1].due, each[1].due)),
            "steps": STEP,
            "verdicts": VERDICT,
            "rates": rates,
            "amounts": amounts,
            "account": [(_LINES[line.cause], line) for line in found.account],
            "currencies": currencies,
            "worth_headings": [f"Worth ({currency or 'money'})" for currency in currencies],
            "waterfall": draw(waterfall, look.palette, lines, amounts, height=35, alt=_WATERFALL) if lines else None,
            "needs_its_verdict": _needs_its_verdict,
            "rules": {"rate_months": LEAST_MONTHS},
        }
        return Document("portfolio.html", self.title, self.dated, look, context)

    def sheets(self) -> Mapping[str, Table]:
        found, blank = self.portfolio, _row_of(None)
        failed = [blank | {"project": f.project, "status": "failed", "summary": f.reason} for f in found.failed]
        types = [vars(pooled) | {"sites": len(pooled.sites)} for pooled in found.module_types]
        account = [
            {"line": line.cause, "kwh": line.kwh}
            | {currency or "money": worth for currency, worth in line.money.items()}
            for line in found.account
        ]
        plants = Table.of([*failed, *map(_row_of, found.plants)])
        return {"Plants": plants, "Module types": Table.of(types)} | ({"Energy": Table.of(account)} if account else {})


def amounts_of_fleet(portfolio: Portfolio) -> Amounts:
    """Priced only where the plants can be added up in one currency."""
    if not portfolio.account:
        return Amounts.for_account(0, None, "")
    expected = portfolio.account[0]
    currency, worth = next(iter(expected.money.items())) if portfolio.ranked_by == "money" else ("", None)
    return Amounts.for_account(expected.kwh, worth, currency)


def _line(line: FleetLoss, amounts: Amounts) -> Line:
    worth = line.money[amounts.currency] if amounts.priced else None
    return Line(
        _LINES[line.cause], line.kwh * amounts.per_kwh, None, worth, line.cause if line.cause in CAUSES else None
    )


def _row_of(plant: Plant | None) -> dict[str, Any]:
    """With its energy in columns of its own. Without a plant, each is blank."""
    row = {
        field.name: getattr(plant, field.name, None) for field in fields(Plant) if field.name not in ("energy", "cases")
    }
    energy = plant.energy if plant else None
    row |= {f"{name}_kwh": getattr(energy, name, None) for name in ("made", "expected", "lost")}
    row |= {"lost_money": plant.lost_money if plant else None}
    row |= {name: getattr(energy, name, None) for name in ("currency", "performance_ratio", "availability")}
    return row | {f"{cause}_kwh": energy.losses.get(cause) if energy else None for cause in CAUSES}


def _needs_its_verdict(plant: Plant) -> bool:
    """Whether the table gives the plant's verdict under its name. Late data has a note of its own."""
    if plant.status == "no_data":
        return not plant.behind
    return plant.status in ("action", "watch")
