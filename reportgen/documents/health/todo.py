"""The list of things to do, as page one, the mail and the explorer give it: new, continuing and resolved apart."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.documents.health.amounts import Amounts
from reportgen.documents.health.energy import amounts_of
from reportgen.documents.health.summary import Summary
from reportgen.documents.text import todo as say
from reportgen.documents.text.actions import Step
from reportgen.documents.text.vocabulary import SEVERITY
from reportgen.findings.health.actions import Action
from reportgen.findings.health.costs import is_a_whole_year
from reportgen.findings.health.result import Health


@dataclass(frozen=True)
class Item:
    """The costs are printed figures in the list's unit, and `costs` says both in a sentence."""

    action: Action
    step: Step
    urgency: str
    in_period: str
    in_a_year: str
    costs: str


@dataclass(frozen=True)
class Todo:
    """`groups` holds the items by their heading. `more` tells of those left out, and `note` how to read the costs."""

    groups: dict[str, list[Item]]
    headings: tuple[str, str]  # of the two costs
    resolved: str | None
    more: str | None
    note: str | None


def todo_of(health: Health, summary: Summary, most: int | None = None) -> Todo:
    """With at most so many items. Those that ask for action are the last to be left out."""
    amounts = amounts_of(health)
    items = [_item(action, step, amounts) for action, step in zip(health.actions, summary.steps, strict=True)]
    places = sorted(range(len(items)), key=lambda place: items[place].action.severity != "action")[:most]
    shown = [item for place, item in enumerate(items) if place in places]
    left_out = [item.action for place, item in enumerate(items) if place not in places]
    groups: dict[str, list[Item]] = {}  # the one with the costliest item comes first
    for item in shown:
        groups.setdefault(say.NEW if item.action.new else say.CONTINUING, []).append(item)
    has_yearly = any(item.action.yearly_kwh for item in shown)
    return Todo(
        groups=groups,
        headings=say.cost_headings(health.period.is_month, amounts.cost_unit),
        resolved=say.resolved(health.resolved_actions) if health.resolved_actions else None,
        more=say.more(left_out, _total(left_out, amounts)) if left_out else None,
        note=say.yearly_basis(is_a_whole_year(health.history), len(health.history.days)) if has_yearly else None,
    )


def _item(action: Action, step: Step, amounts: Amounts) -> Item:
    in_period = amounts.cost_with_unit(action.lost_kwh, action.lost_money) if action.lost_kwh else None
    in_a_year = amounts.cost_with_unit(action.yearly_kwh, action.yearly_money) if action.yearly_kwh else None
    return Item(
        action=action,
        step=step,
        urgency="Standing" if action.standing else SEVERITY[action.severity],
        in_period=amounts.cost(action.lost_kwh, action.lost_money),
        in_a_year=amounts.cost(action.yearly_kwh, action.yearly_money),
        costs=say.costs(in_period, in_a_year),
    )


def _total(actions: Sequence[Action], amounts: Amounts) -> str | None:
    kwh, money = sum(each.lost_kwh or 0 for each in actions), sum(each.lost_money or 0 for each in actions)
    return amounts.cost_with_unit(kwh, money) if kwh else None
