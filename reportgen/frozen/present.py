"""Format 3: each group's power through time and now.

A group's power is its peers' power times its ratio to them. Two paths lead to the peers' power: their level as measured,
and their power when new times their change since. Both pass through the same sensor, so together they estimate by how
much the measured level is off. That `Calibration` then holds for every unit that shares the sensor.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

from reportgen.frozen.case import Case
from reportgen.stats.arrays import Floats, Ints, Mask
from reportgen.stats.trend.course import Fit, Prior, against_median, chained_mean, fit_course

_OF_PEERS = Prior(noise=0.4, swing=2.0, rate=-0.5, rate_spread=2.0)  # against the sensor, in percent of nameplate
_RATIO_NOISE, _RATIO_RATE_SPREAD = 0.08, 5.0  # of a group against its peers, in percent and percent a year
_APART = 2.5  # standard errors, by which the two paths must differ to disagree


@dataclass(frozen=True)
class Start:
    """What is assumed of some units that share a calibration. Uncertainties are standard ones, in percent.

    Attributes
    ----------
    units : numbered from 1.
    power : [unit], when new and settled, in percent of nameplate.
    source : of that power: "nameplate" or "factory".
    uncertainty : of that power.
    drift : of the sensor, for each year.
    steps : of the dirt's correction and of any change of sensor.
    """

    units: Sequence[int]
    power: Sequence[float]
    source: str
    uncertainty: float
    drift: float
    steps: float


@dataclass(frozen=True)
class CourseTerms:
    """A method's decisions about the courses, which a dossier records.

    Attributes
    ----------
    peers : the sets of units, numbered from 1, whose weather and sensors are the same.
    fallen : the units that have fallen against their peers, and so are left out of the peers' median.
    starts : each unit is in one, and each lies within one set of peers.
    corrections : [month, unit], the level as measured, in percent of that without dirt and sensors' steps; or None.
    swing : the likely annual cycle of one unit against its peers, in percent.
    ageing, ageing_uncertainty : for the years before the record began, in percent a year.
    """

    peers: Sequence[Sequence[int]]
    fallen: Sequence[int]
    starts: Sequence[Start]
    corrections: Sequence[Sequence[float]] | None
    swing: float
    ageing: float
    ageing_uncertainty: float


@dataclass(frozen=True)
class Calibration:
    """By what `factor` the measured level of some units is too high. The other figures are in percent.

    Attributes
    ----------
    read, assumed : their level on the record's first days, and their power then if they began as assumed.
    source : of the power when new: "nameplate" or "factory".
    years_before, years : from the start of their warranty to their first days, and from then until now.
    of_level, of_start : the standard uncertainties of the two paths to the factor.
    weight : of the start, from 0 to 1.
    disagree : the paths differ by more than their errors allow, and only one is used.
    of_factor : the standard uncertainty of the two paths together, apart from what they share.
    of_drift, of_steps, of_fit : those that they share.
    uncertainty : all of them together.
    """

    read: float
    assumed: float
    source: Literal["nameplate", "factory"] | str
    years_before: float
    years: float
    of_level: float
    of_start: float
    weight: float
    disagree: bool
    factor: float
    of_factor: float
    of_drift: float
    of_steps: float
    of_fit: float
    uncertainty: float


@dataclass(frozen=True)
class Power:
    """One group's course, in percent of nameplate at standard test conditions.

    Attributes
    ----------
    units : the places of those that have any figure.
    by_unit : [unit of those], each one's present power.
    monthly, points : [month], the fitted power at each month's end; and the month's own figure, without the season.
    shared, fit_error : the standard uncertainty in percent that all units share; and that of its own fit, in points.
    rate, rate_error : in points a year.
    of_peers : the fit to the level of its peers, as measured.
    bent : the fit whose onset is the group's.
    as_measured, as_measured_shared : `now` and `shared` on the measured level alone.
    calibration : that of most of its capacity.
    """

    units: Ints
    by_unit: Floats
    now: float
    monthly: Floats
    points: Floats
    shared: float
    fit_error: float
    rate: float
    rate_error: float
    of_peers: Fit
    bent: Fit | None
    as_measured: float
    as_measured_shared: float
    calibration: Calibration


class Powers:
    """The courses of a plant's groups.

    Parameters
    ----------
    case : the readings, with the days that count for the courses.
    terms : the method's decisions.
    months_back : the record is cut short by so many months.

    Attributes
    ----------
    known : [unit], it has a figure in some month.
    ratios : [month, unit], its level over that of its median peer.
    at_first : [unit], that ratio in its first months.
    set_of_unit : [unit], a number that peers share.
    """

    def __init__(self, case: Case, terms: CourseTerms, months_back: int = 0) -> None:
        self.case, self.terms = case, terms
        energy, nameplate, days = case.monthly
        months = slice(len(days) - months_back)
        energy, nameplate, days = energy[months], nameplate[months], days[months]
        levels = np.where(
            (days >= case.rules.least_days_in_month) & (energy > 0), case.level_of(energy, nameplate), np.nan
        )
        if terms.corrections is not None:
            levels /= np.array(terms.corrections)[: len(levels)] / 100
        self.days, self.known = days, np.asarray(~np.isnan(levels).all(axis=0))
        self.ratios, self.at_first = np.full(levels.shape, np.nan), np.full(levels.shape[1], np.nan)
        self._shared: list[Floats] = []
        self.set_of_unit = np.full(levels.shape[1], -1)
        for numbers in terms.peers:
            if len(units := self._with_a_figure(numbers)):
                shared, self.at_first[units] = against_median(levels[:, units], self._sound(levels, units))
                self.ratios[:, units], self.set_of_unit[units] = levels[:, units] / shared[:, None], len(self._shared)
                self._shared.append(shared)
        self._found: dict[tuple[bytes, float], Power] = {}

    def of(self, members: Mask, field_only: float = 0.0) -> Power | None:
        """A group's course; None if none of its [unit] `members` has a figure.

        `field_only` is the share of its loss against its peers that a laboratory would not see, up to 1. It is
        negative if a laboratory would see more. Half of that part is also added to the error.
        """
        if not (members & self.known).any():
            return None
        if (key := (members.tobytes(), field_only)) not in self._found:
            self._found[key] = self._power(np.flatnonzero(members & self.known), field_only)
        return self._found[key]

    def _power(self, units: Ints, field_only: float) -> Power:
        weights = self.case.weights[units] / self.case.weights[units].sum()
        ratio, last = chained_mean(self.ratios[:, units], weights)
        own = self.fit_ratio(100 * ratio, units)
        calibrations, of_unit = self._calibrations

        # The units of one calibration lie in one set of peers, so each such part has one peers' course.
        parts, first = np.unique(of_unit[units], return_index=True)
        shares, sets = np.bincount(of_unit[units], weights)[parts], self.set_of_unit[units[first]]
        used, fits = [calibrations[part] for part in parts], [self._fits[place] for place in sets]
        scaled = shares / [each.factor for each in used]
        peers, peers_now = scaled @ [fit.level for fit in fits], float(scaled @ [fit.now for fit in fits])
        peers_rate = float(scaled @ [fit.rate for fit in fits])
        peers_points = [self._shared[place] - self._fits[place].season for place in sets]
        peers_points = [np.where(np.isnan(each), fit.level, each) for each, fit in zip(peers_points, fits, strict=True)]

        def at_stc(percent: Floats | float) -> Floats:
            return np.asarray(percent + field_only * np.maximum(100 - percent, 0)) / 100

        main, share, seen = int(shares.argmax()), float(at_stc(own.now)), 1 - field_only
        now, bent = peers_now * share, own if own.onset is not None else fits[main]
        return Power(
            units=units,
            by_unit=now * last / (weights @ last),
            now=now,
            monthly=peers * at_stc(own.level),
            points=scaled @ peers_points * at_stc(100 * ratio - own.season),
            shared=float(shares @ [each.uncertainty for each in used]),
            fit_error=float(np.hypot(own.error_of(0, 1), abs(field_only) / 2 * max(100 - own.now, 0)))
            * peers_now
            / 100,
            rate=peers_rate * share + seen * own.rate * peers_now / 100,
            rate_error=float(
                np.linalg.norm([fits[main].rate_error, own.rate_error, self.terms.starts[parts[main]].drift])
            ),
            of_peers=fits[main],
            bent=bent if bent.onset is not None else None,
            as_measured=float(shares @ [fit.now for fit in fits]) * share,
            as_measured_shared=float(
                shares @ [np.hypot(c.of_level, f.error_of(0, 1)) for c, f in zip(used, fits, strict=True)]
            ),
            calibration=used[main],
        )

    def fit_ratio(self, percent: Floats, units: Ints) -> Fit:
        """Fit the [month] level of some `units`, in `percent` of their peers'."""
        swing = self.terms.swing * np.sqrt((1 + 2 / len(units)) / 3)  # a third of its variance is common to a make
        return fit_course(percent, self.days[:, units].max(axis=1), Prior(_RATIO_NOISE, swing, 0, _RATIO_RATE_SPREAD))

    def _sound(self, levels: Floats, units: Ints) -> Mask:
        """[unit of those]: the ones that have not fallen; or all, unless those have a figure in most months, the first and the last."""
        sound = ~np.isin(units + 1, self.terms.fallen)
        seen = ~np.isnan(levels[:, units])
        by_sound = np.asarray(seen[seen.any(axis=1)][:, sound].any(axis=1))
        covered = by_sound[0] and by_sound[-1] and 2 * by_sound.sum() > len(by_sound)
        return sound if covered and (seen[:, sound].any(axis=1) @ seen).all() else np.ones(len(units), bool)

    @cached_property
    def _fits(self) -> list[Fit]:
        """Of each set of peers."""
        days = (self.days[:, self.set_of_unit == place].max(axis=1) for place in range(len(self._shared)))
        return [fit_course(shared, each, _OF_PEERS) for shared, each in zip(self._shared, days, strict=True)]

    def _with_a_figure(self, numbers: Sequence[int]) -> Ints:
        units = np.array(numbers, np.intp) - 1
        return units[self.known[units]]

    @cached_property
    def _calibrations(self) -> tuple[dict[int, Calibration], Ints]:
        """By the place of each `Start` that has a figure; and that place for each [unit]."""
        found, of_unit = {}, np.full(len(self.known), -1)
        for place, start in enumerate(self.terms.starts):
            if len(units := self._with_a_figure(start.units)):
                found[place], of_unit[units] = self._calibration(start, units), place
        return found, of_unit

    def _calibration(self, start: Start, units: Ints) -> Calibration:
        """From the units that have been measured longest."""
        fit, months, terms = self._fits[self.set_of_unit[units[0]]], self.case.readings.months, self.terms
        shared = self._shared[self.set_of_unit[units[0]]]
        firsts = np.isnan(self.ratios[:, units]).argmin(axis=0)
        first = int(firsts.min())
        early = units[firsts <= first + 2]
        new = dict(zip(start.units, start.power, strict=True))
        age = np.maximum((months[first].astype("M8[D]") - self._new_on(early)).astype(float), 0) / 365.25
        read = self.at_first[early] * float(fit.start if np.isnan(shared[:first]).all() else fit.level[first - 1])
        assumed = np.array([new[unit + 1] for unit in early.tolist()]) - terms.ageing * age
        years, years_before = (len(self.days) - first) / 12, float(np.median(age))

        # Modules that are seen to age fast may have done so before the record too.
        excess = max(-(fit.now - fit.start + 2 * fit.error_of(-1, 1)) / years - terms.ageing, 0)
        of_start = float(np.hypot(start.uncertainty, max(terms.ageing_uncertainty, excess) * years_before))
        of_level = float(self.case.plant.uncertainty[units].max())
        off = 100 * float(np.log(np.median(read / assumed)))
        disagree = bool(abs(off) > _APART * np.hypot(of_level, of_start))
        # The budget allows for the sensor's drift and the dirt, which both paths share, with up to half of its variance.
        shared_variance = (start.drift * years) ** 2 + start.steps**2
        of_gain = float(np.sqrt(max(of_level**2 - shared_variance, of_level**2 / 2)))
        weight = of_gain**2 / (of_gain**2 + of_start**2)
        if disagree:
            # New modules may have been short, unless a flash list says otherwise. They cannot have been far too strong.
            weight = float(off > 0 or start.source == "factory")
        of_factor = np.hypot((1 - weight) * of_gain, weight * of_start)
        of_drift, of_steps = start.drift * years, start.steps
        of_fit = 100 * fit.error_of(-weight, 1) / max(fit.now, fit.start)
        return Calibration(
            read=float(np.median(read)),
            assumed=float(np.median(assumed)),
            source=start.source,
            years_before=years_before,
            years=years,
            of_level=of_level,
            of_start=of_start,
            weight=weight,
            disagree=disagree,
            factor=float(np.exp(weight * off / 100)),
            of_factor=float(of_factor),
            of_drift=of_drift,
            of_steps=of_steps,
            of_fit=of_fit,
            uncertainty=float(np.linalg.norm([of_factor, of_drift, of_steps, of_fit])),
        )

    def _new_on(self, units: Ints) -> np.ndarray:
        """[unit]: the day on which its modules were new: that of a replacement, of the warranty, or of the site."""
        plant = self.case.plant
        replaced = {number - 1: terms.warranty_start for terms in plant.terms for number in terms.units}
        site, days = plant.settings["site"]["commissioned"] or str(self.case.readings.days[0]), []
        for unit in units.tolist():
            promise = plant.settings["modules"][plant.units[unit]["module"]]["warranty"]
            days.append(date.fromisoformat(replaced[unit] or (promise and promise["start"]) or site))
        return np.array(days, "M8[D]")
