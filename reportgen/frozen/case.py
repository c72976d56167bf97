"""What the arithmetic rests on: the rules, each unit's terms, and the unit-days that count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from reportgen.stats.arrays import Days, Floats, Ints, Mask

Plain = Mapping[str, Any]  # an object of JSON


@dataclass(frozen=True)
class Rules:
    """A method's thresholds. They are data, so that a later method can change them and keep the format."""

    window_months: int  # over which a level is taken
    least_days: int  # valid, in the window, for a unit to be in a sample
    least_days_in_month: int  # for a month to be in a lone unit's sample
    least_monitors: int  # monitored modules that are used in place of a group's combiners
    decisive_modules: int  # measured directly, that overrule the monitoring when they show less than it does
    recent_days: int  # the greatest age of a flash test or a survey
    alpha: Mapping[str, float]  # the p-value under which "watch", "lab_test" and "give_notice" are reached
    by_capacity: bool  # whether a unit weighs in its group's level by its nameplate, or as much as any other
    deep_loss: float | None = None  # points under the floor, past which a combiner's loss adds nothing to the error


@dataclass(frozen=True)
class Terms:
    """What is assumed of some units, which are numbered from 1. Losses and standard uncertainties are in percent.

    `warranty_start`, as YYYY-MM-DD, is for units whose warranty did not begin with that of their module type.
    """

    units: Sequence[int]
    assumed_losses: Mapping[str, float]
    uncertainty: Mapping[str, float]
    warranty_start: str | None = None


@dataclass(frozen=True)
class Warranty:
    """`promise` is a module type's `warranty` table, with every key."""

    promise: Plain
    start: date

    @property
    def tolerance(self) -> float:
        """In points of nameplate."""
        return float(self.promise["tolerance"])

    def floor(self, day: date) -> float | None:
        """The percent of nameplate promised for the warranty year in which a day lies; None outside the term."""
        promise, start = self.promise, self.start
        past_anniversary = (day.month, day.day) >= (start.month, start.day)
        year = day.year - start.year + int(past_anniversary)
        if day < start or (promise["years"] is not None and year > promise["years"]):
            return None
        if promise["points"] is None:
            return float(100 - promise["first_year_loss"] - promise["annual_loss"] * (year - 1))
        return next((float(level) for until, level in promise["points"] if year <= until), None)


class Plant:
    """The equipment and its terms. Each array is [unit].

    Parameters
    ----------
    described : as in settings.json: `settings` with every default filled in, `equipment`, `lab` and `survey`.
    terms : each unit must be in exactly one.
    """

    def __init__(self, described: Plain, terms: Sequence[Terms]) -> None:
        self.settings: Plain = described["settings"]
        self.units: Sequence[Plain] = described["equipment"]["units"]
        self.flash_tests: Sequence[Plain] = described["lab"]
        self.survey_rows: Sequence[Plain] = described["survey"]
        self.only_types: Sequence[str] | None = described.get("scope", {}).get("modules")  # from format 3
        self.terms = tuple(terms)
        if sorted(number for each in terms for number in each.units) != list(range(1, len(self.units) + 1)):
            raise ValueError("the terms do not name each unit once")

        self.single: Mask = np.array([unit["kind"] == "module" for unit in self.units])
        ratings = np.array([self.rating(unit["module"]) for unit in self.units])
        counts = [unit.get("modules_per_string", 0) * unit.get("strings", 0) for unit in self.units]
        self.watts: Floats = np.array(counts) * ratings + [1000 * unit.get("kwp", 0) for unit in self.units]
        self.modules: Ints = np.round(self.watts / ratings).astype(np.intp)
        self.after_losses: Floats = np.ones(len(self.units))  # the share of a sound module's power that is metered
        self.uncertainty: Floats = np.zeros(len(self.units))  # standard, in percent
        starts: dict[int, str | None] = {}
        for each in terms:
            places = np.array(each.units, np.intp) - 1
            self.after_losses[places] = np.prod([1 - loss / 100 for loss in each.assumed_losses.values()])
            self.uncertainty[places] = np.linalg.norm(list(each.uncertainty.values()))
            starts |= dict.fromkeys(places.tolist(), each.warranty_start)

        covers = [(unit["module"], starts[place]) for place, unit in enumerate(self.units)]
        distinct = {cover: number for number, cover in enumerate(dict.fromkeys(covers))}
        self._warranties = [self.warranty(*cover) for cover in distinct]
        self._warranty_of_unit = np.array([distinct[cover] for cover in covers])
        self.tolerance: Floats = self._by_unit([each.tolerance if each else 0.0 for each in self._warranties])

    def rating(self, module: str) -> float:
        """A module type's nameplate power, in W."""
        return float(self.settings["modules"][module]["pmp"])

    def warranty(self, module: str, start: str | None = None) -> Warranty | None:
        """A module type's, which starts when the site was commissioned unless it says otherwise."""
        promise = self.settings["modules"][module]["warranty"]
        if promise is None:
            return None
        return Warranty(promise, date.fromisoformat(start or promise["start"] or self.settings["site"]["commissioned"]))

    def warranties(self, members: Mask) -> list[Warranty]:
        """The distinct ones of some units."""
        found = (self._warranties[number] for number in np.unique(self._warranty_of_unit[members]))
        return [warranty for warranty in found if warranty]

    def floors(self, day: date) -> Floats:
        """[unit], in percent of nameplate; NaN where no warranty is in force."""
        return self._by_unit([each.floor(day) if each else None for each in self._warranties])

    def _by_unit(self, by_warranty: Sequence[float | None]) -> Floats:
        return np.array(by_warranty, float)[self._warranty_of_unit]


@dataclass(frozen=True)
class Readings:
    """[day, unit], in Wh: the energy measured, and that which the nameplate predicts. Both are 0 on an invalid day."""

    days: Days  # consecutive
    energy: Floats
    nameplate: Floats
    is_dc: bool

    @cached_property
    def months(self) -> Days:
        return np.unique(self.days.astype("M8[M]"))

    @cached_property
    def month_starts(self) -> Ints:
        """[month]: the row of its first day."""
        return np.searchsorted(self.days.astype("M8[M]"), self.months)


@dataclass(frozen=True)
class Levels:
    """Over the window that ends on `last`. Levels are in percent of nameplate, with the assumed losses put back."""

    first: date
    last: date
    pmp: Floats  # [unit]: each one's own ratio of sums
    days: Ints  # [unit]: those that count
    floor: Floats  # [unit]; NaN without a warranty in force
    by_month: Floats  # [month, unit]: pmp


@dataclass(frozen=True)
class Case:
    """`kept` is [day, unit], True on the valid days that were not set aside."""

    rules: Rules
    plant: Plant
    readings: Readings
    kept: Mask

    @cached_property
    def weights(self) -> Floats:
        """[unit]: its weight in a group's level."""
        return self.plant.watts if self.rules.by_capacity else np.ones(len(self.plant.units))

    def levels(self, months_back: int = 0) -> Levels:
        """For the window that ends so many months before the record does."""
        months = self.readings.months
        stop = len(months) - months_back
        window = slice(max(stop - self.rules.window_months, 0), stop)
        energy, nameplate, days = self.monthly
        energy, nameplate, days = energy[window], nameplate[window], days[window]
        last = ((months[stop - 1] + 1).astype("M8[D]") - 1).item()
        return Levels(
            first=months[window.start].item(),
            last=last,
            pmp=self.level_of(energy.sum(axis=0), nameplate.sum(axis=0)),
            days=days.sum(axis=0),
            floor=self.plant.floors(last),
            by_month=np.where(days >= self.rules.least_days_in_month, self.level_of(energy, nameplate), np.nan),
        )

    def level_of(self, energy: Floats, nameplate: Floats) -> Floats:
        """[…, unit] sums in Wh, as levels; NaN where there are none."""
        return 100 * (energy / np.where(nameplate > 0, nameplate, np.nan)) / self.plant.after_losses

    @cached_property
    def monthly(self) -> tuple[Floats, Floats, Ints]:
        """[month, unit]: the sums over the days that count, and their number."""
        readings, starts = self.readings, self.readings.month_starts
        return (
            np.add.reduceat(readings.energy * self.kept, starts, dtype=np.float64),
            np.add.reduceat(readings.nameplate * self.kept, starts, dtype=np.float64),
            np.add.reduceat(self.kept, starts, dtype=np.int32),
        )
