"""Format 2: the settings carry their defaults, and diagnosis.json holds every decision that the arithmetic rests on."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.frozen.attachments import DIAGNOSIS, LEDGER, SETTINGS, read_ledger
from reportgen.frozen.case import Case, Plain, Plant, Readings, Rules, Terms
from reportgen.frozen.comparison import Recomputed, figures_of, plain
from reportgen.frozen.groups import Cap, OtherCause, Ruling, judge_groups, lead_of
from reportgen.frozen.samples import yearly_samples
from reportgen.stats.arrays import Days, Mask

_LEFT_OUT = "the rate, the forecast, the date of first detection, the lab sample, the charts and the lifetime"


@dataclass(frozen=True)
class Span:
    """Days that were set aside, both included, as YYYY-MM-DD. `units` are numbered from 1, and None is all of them.

    `reason` is any key that the method likes.
    """

    reason: str
    first: str
    last: str
    units: Sequence[int] | None


def recompute(files: Mapping[str, bytes], stated: Plain) -> Recomputed:
    """From the attachments, by name. `stated` is claim.json."""
    stored, decisions = json.loads(files[SETTINGS]), json.loads(files[DIAGNOSIS])
    readings = read_ledger(files[LEDGER], stored)
    plant = Plant(stored, [Terms(**terms) for terms in decisions["terms"]])
    kept = kept_days(readings, [Span(**span) for span in decisions["set_aside"]])
    case = Case(Rules(**decisions["rules"]), plant, readings, kept)
    rulings = {group["name"]: ruling_of(group) for group in decisions["groups"]}
    obstacles = {name: ruling.cap.reason for name, ruling in rulings.items() if ruling.cap}
    groups = judge_groups(case, lambda name, sample, contrast: rulings[name], obstacles=obstacles)

    figures, monitoring = figures_of(case, groups, stated), lead_of(groups).monitoring
    years = yearly_samples(case, monitoring.sample) if monitoring else {}
    figures["years"] = [{"last": str(case.levels(back).last), "sample": plain(own)} for back, own in years.items()]
    if monitoring:
        figures["uncertainty"] = {"standard": monitoring.sample.shared}
    if figures["affected"]:
        figures["affected"]["units"] = unit_levels(case, (stated.get("affected") or {}).get("units", ()))
    return Recomputed(groups, figures, (_LEFT_OUT,))


def spans_of(reason: str, mask: Mask, days: Days) -> list[Span]:
    """Each run of days, with the units that share it."""
    edges = np.diff(mask.T, axis=1, prepend=False, append=False)
    unit, day = np.nonzero(edges)  # by unit, so a run's start and its stop follow each other
    runs = defaultdict(list)
    for place, start, stop in zip(unit[::2].tolist(), day[::2].tolist(), day[1::2].tolist(), strict=True):
        runs[start, stop].append(place + 1)
    return [
        Span(reason, str(days[start]), str(days[stop - 1]), None if len(units) == mask.shape[1] else units)
        for (start, stop), units in sorted(runs.items())
    ]


def kept_days(readings: Readings, spans: Sequence[Span]) -> Mask:
    kept = readings.nameplate > 0
    for span in spans:
        start, stop = np.searchsorted(readings.days, [np.datetime64(span.first), np.datetime64(span.last) + 1])
        units = slice(None) if span.units is None else np.array(span.units, np.intp) - 1
        kept[start:stop, units] = False
    return kept


def ruling_of(recorded: Plain) -> Ruling:
    causes = tuple(OtherCause(**cause) for cause in recorded["other_causes"])
    return Ruling(causes, Cap(**recorded["cap"]) if recorded["cap"] else None)


def unit_levels(case: Case, listed: Sequence[Plain]) -> list[Plain]:
    """For the units that the dossier lists, in its order."""
    levels, places = case.levels(), {unit["id"]: place for place, unit in enumerate(case.plant.units)}
    return [
        {
            "level": plain(levels.pmp[place]),
            "margin": plain(levels.pmp[place] - levels.floor[place]),
            "valid_days": int(levels.days[place]),
        }
        for place in (places[unit["id"]] for unit in listed)
    ]
