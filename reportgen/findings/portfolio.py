"""A fleet in brief: each plant's standing, and the rates of module types across sites."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy.special import stdtrit

if TYPE_CHECKING:
    from reportgen.findings.claim.cases import Standing
    from reportgen.findings.health.result import Health

SCHEMA = 1
Delivery = Literal["sent", "already_sent", "dry_run", "awaiting_data", "failed"]
_CAUSES = (
    "outage",
    "curtailment",
    "clipping",
    "snow",
    "shade",
    "soiling",
    "tracker",
    "inverter",
    "wiring",
    "modules",
    "unexplained",
)
_URGENCY = ("action", "no_data", "watch", "healthy")


@dataclass(frozen=True)
class ModuleRate:
    """One module type at one site, in percent a year, with its 95% interval."""

    module: str
    pmp: float
    site: str
    rate: float
    low: float
    high: float


@dataclass(frozen=True)
class PlantEnergy:
    """A plant's month, in kWh. `losses` holds each cause that could be told, and with `expected` adds up to `made`.

    `lost` is negative: the causes that were found, without clipping, and the listed losses of unknown origin.
    """

    made: float
    expected: float
    losses: dict[str, float]
    lost: float
    tariff: float | None
    currency: str
    performance_ratio: float | None
    availability: float | None
    expected_is_known: bool


@dataclass(frozen=True)
class FleetLoss:
    """A line of the fleet's account. `money` goes by currency, and covers the plants that have a tariff."""

    cause: str  # a field of `Losses`, or "expected" or "made"
    kwh: float
    money: dict[str, float]


@dataclass(frozen=True)
class Plant:
    """`level` is DC Performance or, where `basis` is "ac", the AC ratio. `lost_kw` sums the list of actions.

    `level` is after the field-health filter, and `overall_level` is that of all units.
    """

    site: str
    project: str
    month: str
    status: str
    summary: str
    simulated: bool
    capacity_kw: float
    basis: str
    level: float | None
    valid_days: int
    lost_kw: float
    rate: float | None
    rate_low: float | None
    rate_high: float | None
    rate_in_doubt: bool
    claim_verdict: str
    claim_group: str
    notice_deadline: date | None
    missing_from: date | None
    files: tuple[str, ...]
    delivery: Delivery | None = None
    delivery_problem: str | None = None
    behind: bool = False  # its data stops before the end of the portfolio's month
    overall_level: float | None = None
    energy: PlantEnergy | None = None
    cases: "tuple[Standing, ...]" = ()

    @property
    def lost_kwh(self) -> float:
        return self.energy.lost if self.energy else 0.0

    @property
    def lost_money(self) -> float | None:
        return self.energy.lost * self.energy.tariff if self.energy and self.energy.tariff else None

    @property
    def standing(self) -> str:
        """A plant whose data is behind cannot pass for healthy."""
        return "no_data" if self.behind and self.status != "action" else self.status


@dataclass(frozen=True)
class Failure:
    project: str
    reason: str


@dataclass(frozen=True)
class TypeRate:
    """The mean of the sites' rates, with a 95% interval."""

    module: str
    pmp: float
    rate: float
    low: float
    high: float
    sites: tuple[ModuleRate, ...]


@dataclass(frozen=True)
class Portfolio:
    schema: int
    month: str
    capacity_kw: float
    lost_kw: float
    plants: tuple[Plant, ...]  # the largest loss first, and then in order of need
    failed: tuple[Failure, ...]
    module_types: tuple[TypeRate, ...]
    ranked_by: Literal["money", "energy"]  # money, if every plant is priced in one currency
    account: tuple[FleetLoss, ...]  # of the plants whose figures are for `month`

    @property
    def standing(self) -> str:
        """That of the plant in most need. A plant without a report needs action."""
        return "action" if self.failed else min((plant.standing for plant in self.plants), key=_URGENCY.index)


def plant_energy(health: "Health", expected_is_known: bool) -> PlantEnergy | None:
    if not (account := health.energy):
        return None
    losses = {cause: kwh for cause, kwh in vars(account.losses).items() if kwh is not None}
    found = sum(kwh for cause, kwh in losses.items() if cause not in ("clipping", "unexplained"))
    of_unknown_origin = sum(action.lost_kwh or 0 for action in health.actions if action.origin == "unknown")
    site = health.history.project.site
    return PlantEnergy(
        made=account.measured_kwh,
        expected=account.expected_kwh,
        losses=losses,
        lost=min(found + of_unknown_origin, 0.0),
        tariff=site.tariff,
        currency=site.currency,
        performance_ratio=account.performance_ratio,
        availability=account.availability,
        expected_is_known=expected_is_known,
    )


def module_rates(health: "Health") -> tuple[ModuleRate, ...]:
    """Without a rate that includes an inverter, or that a drifting sensor or an unexplained step may have made."""
    found, modules = health.degradation, health.history.project.modules
    if not found or found.qualified or health.basis != "dc":
        return ()
    rates = {group.id: (group.rate, group.low, group.high) for group in found.groups.get("module", ())}
    rates = rates or dict.fromkeys(modules, (found.rate, found.low, found.high))
    return tuple(
        ModuleRate(name, modules[name].pmp, health.site.name, rate, low, high)
        for name, (rate, low, high) in rates.items()
        if rate is not None and low is not None and high is not None
    )


def portfolio_of(
    plants: Sequence[Plant], failed: Sequence[Failure], rates: Iterable[ModuleRate], month: str
) -> Portfolio:
    """`month` stands in where no plant has one."""
    month = max((plant.month for plant in plants), default=month)
    plants = [replace(plant, behind=bool(plant.missing_from) or plant.month < month) for plant in plants]
    accounts = [plant.energy for plant in plants if plant.energy]
    by_money = all(each.tariff for each in accounts) and len({each.currency for each in accounts}) == 1
    plants.sort(key=lambda plant: (_URGENCY.index(plant.standing), plant.lost_kw, plant.project))
    plants.sort(key=lambda plant: (plant.lost_money or 0) if by_money else plant.lost_kwh)
    by_type = defaultdict(list)
    for rate in sorted(rates, key=lambda rate: (rate.rate, rate.site)):
        by_type[rate.module.casefold(), rate.pmp].append(rate)
    return Portfolio(
        schema=SCHEMA,
        month=month,
        capacity_kw=sum(plant.capacity_kw for plant in plants),
        lost_kw=sum(plant.lost_kw for plant in plants),
        plants=tuple(plants),
        failed=tuple(sorted(failed, key=lambda failure: failure.project)),
        module_types=tuple(sorted(map(_pooled, by_type.values()), key=lambda pooled: pooled.rate)),
        ranked_by="money" if by_money else "energy",
        account=_account([plant.energy for plant in plants if plant.energy and plant.month == month]),
    )


def _account(plants: Sequence[PlantEnergy]) -> tuple[FleetLoss, ...]:
    lines = []
    for cause in ("expected", *_CAUSES, "made"):
        own = [
            (plant, (plant.losses | {"expected": plant.expected, "made": plant.made}).get(cause)) for plant in plants
        ]
        told, money = [(plant, kwh) for plant, kwh in own if kwh is not None], defaultdict[str, float](float)
        for plant, kwh in told:
            if plant.tariff:
                money[plant.currency] += kwh * plant.tariff
        if told:
            lines.append(FleetLoss(cause, sum(kwh for _, kwh in told), dict(sorted(money.items()))))
    return tuple(lines)


def _pooled(sites: Sequence[ModuleRate]) -> TypeRate:
    """Each site counts once. The interval is the wider of two: from the sites' own intervals, and from their spread."""
    rates, n = np.array([site.rate for site in sites]), len(sites)
    mean = float(rates.mean())
    spread = float(stdtrit(n - 1, 0.975) * rates.std(ddof=1) / np.sqrt(n)) if n > 1 else 0.0
    below, above = (
        max(float(np.linalg.norm(rates - [getattr(site, end) for site in sites])) / n, spread)
        for end in ("low", "high")
    )
    return TypeRate(sites[0].module, sites[0].pmp, mean, mean - below, mean + above, tuple(sites))
