"""The verdict for the plant as a whole, and for each module type, bin and batch."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from reportgen.frozen.case import Case, Levels, Plant
from reportgen.frozen.direct import GROUP_NAMES, counted_flash_tests, lab_sample, survey_sample
from reportgen.frozen.samples import Contrast, Sample, against_rest, monitored_sample
from reportgen.frozen.verdicts import Evidence, Verdict, judged, rank
from reportgen.stats.arrays import Floats, Mask

WHOLE_PLANT = "All modules"
LAST_SEEN_SHORT = "last_seen_short"  # the reason of a group with too few days, which was short when it last had enough
TESTED = "tested"  # from format 3: the key of the modules that failed a flash test, and speak only for themselves
TESTED_MODULES = "Tested modules"
_TIE_DECIMALS = 6  # margins that agree to so many are equal, and the first group leads


@dataclass(frozen=True)
class OtherCause:
    """Another explanation of a shortfall. All three are keys, which the documents put into words.

    A method may use any that it likes: only a `Cap` bears on the verdict.
    """

    name: str
    state: str
    why: str


@dataclass(frozen=True)
class Cap:
    """The most that the monitoring may give. "insufficient_data" gives no verdict, and `reason` is then the group's."""

    verdict: Verdict
    reason: str


@dataclass(frozen=True)
class Ruling:
    """What the diagnosis decided about a group's monitoring."""

    other_causes: tuple[OtherCause, ...] = ()
    cap: Cap | None = None


@dataclass(frozen=True)
class Selection:
    """The units, as a [unit] mask, whose column `key` is `label`; or all of them."""

    name: str
    key: str | None
    label: str | None
    members: Mask


@dataclass(frozen=True)
class Group:
    """`decided_by` names the field that holds the evidence for the verdict; `reason` says why there is none."""

    YIELDS_TO_UNSEEN: ClassVar[Verdict] = "no_case"  # up to this verdict, a group that was last seen short leads

    name: str
    verdict: Verdict
    units: tuple[str, ...]
    key: str | None
    label: str | None
    decided_by: str | None
    reason: str | None
    monitoring: Evidence | None
    lab: Evidence | None
    survey: Evidence | None
    against_rest: Contrast | None
    other_causes: tuple[OtherCause, ...]
    cap: Cap | None = field(metadata={"json": False})
    members: Mask = field(metadata={"json": False})

    @property
    def evidence(self) -> Evidence | None:
        return getattr(self, self.decided_by) if self.decided_by else None


@dataclass(frozen=True)
class Worth:
    """`watts` is the nameplate of the modules, and `watts_short` their distance to the floor, negative as a loss.

    `value` prices that distance, and `replacement_value` the whole modules.
    """

    groups: tuple[str, ...]
    modules: int
    watts: float
    watts_short: float
    value: float | None
    replacement_value: float | None


Rule = Callable[[str, Sample, Contrast | None], Ruling]  # given a group's name and what its monitoring shows


def selections(plant: Plant) -> list[Selection]:
    """The whole plant, then each module type, bin and batch, in the order of the equipment table."""
    found = [Selection(WHOLE_PLANT, None, None, np.ones(len(plant.units), bool))]
    for key, title in GROUP_NAMES.items():
        labels = np.array([unit.get(key) for unit in plant.units], object)
        found += [
            Selection(f"{title} {label}", key, label, labels == label) for label in dict.fromkeys(labels) if label
        ]
    return found


def judge_groups(
    case: Case,
    rule: Rule,
    samples: Sequence[Sample | None] | None = None,
    obstacles: Mapping[str, str | None] | None = None,
) -> tuple[Group, ...]:
    """Every group's evidence and verdict.

    `samples`, one for each selection, stands in for those of the monitoring. `obstacles` gives, by a group's name, the
    reason to state if it has too few days for a sample.
    """
    levels, chosen = case.levels(), selections(case.plant)
    if samples is None:
        samples = [monitored_sample(case, levels, selection.members) for selection in chosen]
    tests = [case.plant.flash_tests[place] for place in counted_flash_tests(case, levels.last)]
    flashed, surveyed = [], []
    for selection in chosen:
        own = [test for test in tests if selection.key is None or test.get(selection.key) == selection.label]
        flashed.append(lab_sample(case, own, levels.last))
        surveyed.append(survey_sample(case, selection.members, levels.last))
    evidence = (judged(each, case.rules) for each in (samples, flashed, surveyed))
    return tuple(_group(case, levels, rule, obstacles or {}, *each) for each in zip(chosen, *evidence, strict=True))


def lead_of(groups: Sequence[Group]) -> Group:
    """Of those with the strongest verdict: the one furthest below its floor, or the first if none is.

    A group that was last seen short comes before "no case", which would tell the owner that there is nothing to claim.
    A few modules that failed their tests do not come before a whole group that is short.
    """
    if any(group.key != TESTED and rank(group.verdict) >= rank("lab_test") for group in groups):
        groups = [group for group in groups if group.key != TESTED]
    top = max(rank(group.verdict) for group in groups)
    strongest = [group for group in groups if rank(group.verdict) == top]
    unseen = [group for group in groups if group.reason == LAST_SEEN_SHORT]
    if unseen and top <= rank(unseen[0].YIELDS_TO_UNSEEN):
        return unseen[0]
    if top <= rank("no_case"):
        return strongest[0]
    return min(strongest, key=lambda group: round(group.evidence.sample.margin, _TIE_DECIMALS) if group.evidence else 0)


def affected_margins(levels: Levels, groups: Sequence[Group]) -> Floats:
    """[unit]: the margin of the first of some groups that it is in; NaN if it is in none, or not under warranty."""
    margins = np.full(len(levels.floor), np.nan)
    for group in reversed(groups):
        margins[group.members] = group.evidence.sample.margin if group.evidence else np.nan
    return np.where(np.isnan(levels.floor), np.nan, margins)


def worth_of(plant: Plant, levels: Levels, groups: Sequence[Group]) -> Worth:
    """What the shortfall of some groups comes to."""
    margins = affected_margins(levels, groups)
    members, price = ~np.isnan(margins), plant.settings["claim"]["price_per_watt"]
    watts, short = float(plant.watts[members].sum()), float(plant.watts[members] @ margins[members]) / 100
    return Worth(
        groups=tuple(group.name for group in groups),
        modules=int(plant.modules[members].sum()),
        watts=watts,
        watts_short=short,
        value=-short * price if price else None,
        replacement_value=watts * price if price else None,
    )


def _group(
    case: Case,
    levels: Levels,
    rule: Rule,
    obstacles: Mapping[str, str | None],
    selection: Selection,
    monitoring: Evidence | None,
    lab: Evidence | None,
    survey: Evidence | None,
) -> Group:
    members = selection.members
    verdict: Verdict = "insufficient_data"
    contrast, ruling = None, Ruling()
    if monitoring:
        contrast = against_rest(case, levels, members, monitoring.sample)
        ruling = rule(selection.name, monitoring.sample, contrast)
        verdict = monitoring.judgement.reaches
    elif (obstacle := obstacles.get(selection.name)) and why_no_sample(case, levels, members) == "few_days":
        ruling = Ruling(cap=Cap("insufficient_data", obstacle))
    if ruling.cap:
        verdict = min(verdict, ruling.cap.verdict, key=rank)
    decided_by = None if verdict == "insufficient_data" else "monitoring"
    for name, direct in (("survey", survey), ("lab", lab)):  # the stronger evidence last
        if direct and (
            rank(direct.judgement.reaches) >= rank(verdict) or direct.sample.n >= case.rules.decisive_modules
        ):
            verdict, decided_by = direct.judgement.reaches, name
    reason = None
    if not decided_by:
        reason = ruling.cap.reason if ruling.cap else why_no_sample(case, levels, members)
    return Group(
        name=selection.name,
        verdict=verdict,
        units=tuple(case.plant.units[place]["id"] for place in np.flatnonzero(members).tolist()),
        key=selection.key,
        label=selection.label,
        decided_by=decided_by,
        reason=reason,
        monitoring=monitoring,
        lab=lab,
        survey=survey,
        against_rest=contrast,
        other_causes=ruling.other_causes,
        cap=ruling.cap,
        members=members,
    )


def why_no_sample(case: Case, levels: Levels, members: Mask) -> str:
    if not np.isnan(levels.floor[members]).all():
        return "few_days" if case.readings.is_dc else "ac_only"
    starts = [warranty.start for warranty in case.plant.warranties(members)]
    if not starts:
        return "no_warranty"
    return "not_begun" if min(starts) > levels.last else "expired"
