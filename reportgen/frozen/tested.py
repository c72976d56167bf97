"""Format 3: modules that a laboratory has tested. Each passes or fails, and a random sample speaks for its population."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

import numpy as np
from scipy.special import betaincinv

from reportgen.frozen.case import Case, Plain, Plant
from reportgen.frozen.direct import GROUP_NAMES
from reportgen.frozen.samples import MeanMargin, Sample, mean_margin, sample_of
from reportgen.stats.arrays import Mask

Result = Literal["pass", "marginal", "fail"]
Basis = Literal["places", "log", "table", "presumed"]  # how a sample is known to be random, the surest first
_BASES: tuple[Basis, ...] = ("places", "log", "table", "presumed")
_EITHER_SIDE = 0.05  # the chance that the share of failures lies beyond one of its bounds
_MANY_DF = 1000.0


@dataclass(frozen=True)
class Draw:
    """A method's decision that some flash `tests` are a random sample of some `units`. Both are numbered from 1.

    `size` counts the modules that were drawn, tested or not.
    """

    units: Sequence[int]
    tests: Sequence[int]
    basis: Basis
    size: int


@dataclass(frozen=True)
class ModuleResult:
    """In percent of nameplate. `uncertainty` is the laboratory's, at 95%. `change` is in percent of the factory's value.

    `units` are those that the module may be in, and `drawn_from` those of the sample that it belongs to, if any.
    """

    serial: str
    level: float
    floor: float
    tolerance: float
    uncertainty: float
    result: Result
    change: float | None
    role: Literal["sample", "control", "picked"]
    test: int = field(metadata={"json": False})  # its place among the flash tests, from 0
    rating: float = field(metadata={"json": False})  # W
    units: Mask = field(metadata={"json": False})
    drawn_from: Mask | None = field(metadata={"json": False})
    basis: Basis | None = field(metadata={"json": False})


@dataclass(frozen=True)
class Failing:
    """So many `failed` of those `tested`. Each bound on the population's share, in percent, holds with 95% confidence."""

    tested: int
    failed: int
    at_least: float
    at_most: float
    basis: Basis


def whereabouts(plant: Plant, row: Plain) -> Mask:
    """[unit]: a row's own unit; or else those of its module type, and of its bin and batch as far as they are recorded."""
    if "unit" in row:
        return np.array([unit["id"] == row["unit"] for unit in plant.units])
    found = np.ones(len(plant.units), bool)
    for key in (key for key in GROUP_NAMES if row.get(key)):
        if (alike := found & [unit.get(key) == row[key] for unit in plant.units]).any():
            found = alike
    return found


def result_of(level: float, floor: float, tolerance: float, uncertainty: float) -> Result:
    """A module fails if it is under the floor by more than the maker's tolerance and the uncertainty together."""
    if level + uncertainty < floor - tolerance:
        return "fail"
    return "pass" if level >= floor else "marginal"


def terms_on(case: Case, units: Mask, measured: date) -> tuple[float, float] | None:
    """The lowest floor of some units on a day, and its tolerance; None if that is too long ago, or under no warranty.

    A replacement starts the warranty again, so tests of the modules that were taken out no longer count.
    """
    floors = np.where(units, case.plant.floors(measured), np.nan)
    if (case.readings.days[-1].item() - measured).days > case.rules.recent_days or np.isnan(floors).all():
        return None
    unit = int(np.nanargmin(floors))
    return float(floors[unit]), float(case.plant.tolerance[unit])


def latest_tests(plant: Plant) -> list[int]:
    """The place of each module's latest test."""
    tests = plant.flash_tests
    by_date = sorted(range(len(tests)), key=lambda place: tests[place]["date"])
    return sorted({tests[place]["serial"].upper(): place for place in by_date}.values())


def module_results(case: Case, draws: Sequence[Draw]) -> list[ModuleResult]:
    """Of each module's latest test, if it is recent and its warranty was then in force."""
    plant, numbers, found = case.plant, np.arange(len(case.plant.units)) + 1, []
    populations = [np.isin(numbers, draw.units) for draw in draws]
    for place in latest_tests(plant):
        test = plant.flash_tests[place]
        units, rating = whereabouts(plant, test), plant.rating(test["module"])
        draw = next((n for n, each in enumerate(draws) if place + 1 in each.tests), None)
        if draw is not None:
            units = units & populations[draw]
        if not (terms := terms_on(case, units, date.fromisoformat(test["date"]))):
            continue
        level = 100 * test["pmp"] / rating
        uncertainty = 2 * level * plant.settings["claim"]["lab_uncertainty"] / 100
        is_beside = bool(draws) and not any((units & each).any() for each in populations)
        is_control = test.get("drawn", "control" if is_beside else None) == "control"
        found.append(
            ModuleResult(
                serial=test["serial"],
                level=level,
                floor=terms[0],
                tolerance=terms[1],
                uncertainty=uncertainty,
                result=result_of(level, *terms, uncertainty),
                change=100 * (test["pmp"] / test["factory_pmp"] - 1) if "factory_pmp" in test else None,
                role="sample" if draw is not None else "control" if is_control else "picked",
                test=place,
                rating=rating,
                units=units,
                drawn_from=None if draw is None else populations[draw],
                basis=None if draw is None else draws[draw].basis,
            )
        )
    return found


def sample_for(members: Mask, results: Sequence[ModuleResult]) -> list[ModuleResult]:
    """The tests that speak for a group: those of its own modules, from a draw that gave all of them a chance."""
    drawn = (each for each in results if each.drawn_from is not None and each.drawn_from[members].all())
    return [each for each in drawn if members[each.units].all()]


def mean_of_tests(case: Case, results: Sequence[ModuleResult], *, of_more: bool = True) -> Sample:
    """If they are a sample `of_more` modules, there must be two. Otherwise they have no sampling error."""
    margins = np.array([each.level - each.floor for each in results])
    mean = mean_margin(margins) if len(results) > 1 else MeanMargin(1, 1, float(margins[0]), 0.0, 0.0, _MANY_DF)
    floor, tolerance = np.mean([(each.floor, each.tolerance) for each in results], axis=0).tolist()
    mean = mean if of_more else replace(mean, se=0.0, df=_MANY_DF)
    return sample_of("lab", mean, floor, tolerance, case.plant.settings["claim"]["lab_uncertainty"])


def failing_share(sample: Sequence[ModuleResult]) -> Failing:
    """With the exact binomial bounds of Clopper and Pearson (1934), each one-sided."""
    n, failed = len(sample), sum(each.result == "fail" for each in sample)
    least = float(betaincinv(failed, n - failed + 1, _EITHER_SIDE)) if failed else 0.0
    most = float(betaincinv(failed + 1, n - failed, 1 - _EITHER_SIDE)) if failed < n else 1.0
    basis = max((each.basis for each in sample if each.basis), key=_BASES.index)
    return Failing(n, failed, 100 * least, 100 * most, basis)
