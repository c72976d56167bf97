"""Format 3: the verdict rests on each group's present power. The 12-month figures are those of format 2."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from reportgen.frozen.attachments import DIAGNOSIS, LEDGER, SETTINGS, read_ledger
from reportgen.frozen.case import Case, Plain, Plant, Rules, Terms
from reportgen.frozen.comparison import Recomputed, figures_of, plain
from reportgen.frozen.direct import survey_sample
from reportgen.frozen.format_2 import Span, kept_days, ruling_of, spans_of, unit_levels
from reportgen.frozen.groups import (
    TESTED,
    TESTED_MODULES,
    Cap,
    Group,
    Ruling,
    Selection,
    lead_of,
    selections,
    why_no_sample,
)
from reportgen.frozen.payable import payable
from reportgen.frozen.present import CourseTerms, Power, Powers, Start
from reportgen.frozen.samples import (
    MeanMargin,
    Sample,
    Source,
    against_rest,
    inverters_of,
    mean_margin,
    monitored_sample,
    sample_of,
    with_winsorized_error,
    yearly_samples,
)
from reportgen.frozen.tested import (
    Draw,
    Failing,
    ModuleResult,
    failing_share,
    mean_of_tests,
    module_results,
    sample_for,
)
from reportgen.frozen.verdicts import Evidence, Judgement, Verdict, judged, rank
from reportgen.stats.arrays import Mask

SERIAL_DEFECT = "serial_defect"  # a reason to watch a group
FOUND = "found"  # the key of a group that the equipment table does not name
_LEFT_OUT = (
    "the rates, the forecast, the dates of the case, the lab sample, the field IV measurements, the counts of defects, "
    "the charts and the lifetime"
)
_MANY_DF = 1000.0  # of an error that is modelled, and not measured from a sample


@dataclass(frozen=True)
class LevelSample(Sample):
    """A sample whose interval is scaled at its own level. Its tests are scaled at the floor, which they suppose."""

    @property
    def shared_points(self) -> float:
        return self.shared * self.level / 100


@dataclass(frozen=True)
class Choice:
    """A group, with what a method decided about its course.

    `field_only` is the share of its loss against its peers that a laboratory would not see. `own_error` is a standard
    error, in points, beyond what the scatter of its units shows, such as that of having been picked by their results.
    """

    selection: Selection
    field_only: float = 0.0
    own_error: float = 0.0


@dataclass(frozen=True)
class CourseRuling(Ruling):
    """`least` is the verdict that the monitoring gives at the least, with its reason."""

    least: Cap | None = None


@dataclass(frozen=True)
class CourseGroup(Group):
    """`present` tests the present power, and gives the monitoring's verdict. `monitoring` tests the last 12 months.

    `measured_alone` is `present` without the start. `watched` is the reason of a "watch" that no test gave.
    `failing` is what its random sample of flash tests says of single modules.
    """

    YIELDS_TO_UNSEEN: ClassVar[Verdict] = "watch"

    present: Evidence | None = None
    measured_alone: Evidence | None = None
    watched: str | None = None
    failing: Failing | None = None
    least: Cap | None = field(default=None, metadata={"json": False})

    @property
    def evidence(self) -> Evidence | None:
        return self.present if self.decided_by == "monitoring" else super().evidence


Rule = Callable[[Choice, Evidence, Evidence], CourseRuling]  # given a group's `present` and `measured_alone`


def found_group(number: int, members: Mask) -> Selection:
    """The first, second or later group of [unit] `members` that was found from the units' courses."""
    return Selection(f"Unrecorded group {number}", FOUND, str(number), members)


def selections_in_scope(plant: Plant) -> list[Selection]:
    """The recorded groups; in a dossier for one maker, as far as they hold its modules."""
    own = np.array([plant.only_types is None or unit["module"] in plant.only_types for unit in plant.units])
    return [replace(each, members=each.members & own) for each in selections(plant) if each.members[own].any()]


def present_sample(
    case: Case, power: Power, choice: Choice, months_back: int = 0, *, alone: bool = False
) -> Sample | None:
    """A group's present power against its floor; or, `alone`, its present level as measured. None without a warranty."""
    floors = case.levels(months_back).floor[power.units]
    units, covered = power.units[~np.isnan(floors)], ~np.isnan(floors)
    if not len(units):
        return None
    weights, shared = case.weights[units], power.as_measured_shared if alone else power.shared
    margins = (power.by_unit * (power.as_measured / power.now if alone else 1) - floors)[covered]
    floor, tolerance = (
        float(np.average(each, weights=weights)) for each in (floors[covered], case.plant.tolerance[units])
    )
    mean = MeanMargin(1, 1, float(margins[0]), 0.0, 0.0, _MANY_DF)
    if len(units) > 1:
        inverters, deep = inverters_of(case, units), case.rules.deep_loss
        mean = mean_margin(margins, weights, inverters)
        if deep is not None and margins.min() < -deep:
            mean = with_winsorized_error(
                mean, mean_margin(np.maximum(margins, -deep), weights, inverters), shared * floor / 100
            )
    se = float(np.linalg.norm([mean.se, power.fit_error, choice.own_error]))
    mean = replace(mean, se=se, df=min(mean.df * (se / max(mean.se, se / _MANY_DF)) ** 4, _MANY_DF))
    source: Source = "modules" if case.plant.single[units].all() else "combiners"
    return mended(sample_of(source, mean, floor, tolerance, shared, units=units))


def mended(sample: Sample) -> LevelSample:
    """With its interval at its level. More uncertainty brings more degrees of freedom, which must not lower a p-value."""
    wide = replace(sample.with_uncertainty, p=max(sample.with_uncertainty.p, sample.plain.p))
    strict = replace(sample.beyond_tolerance, p=max(sample.beyond_tolerance.p, wide.p))
    return replace(LevelSample(**vars(sample)), with_uncertainty=wide, beyond_tolerance=strict)


def judged_in_order(samples: Sequence[Sample | None], rules: Rules, *, present: bool = False) -> list[Evidence | None]:
    """Each group's evidence, with p-values that are corrected for the number of groups and never fall from rung to rung.

    A `present` power is watched if it is probably below the floor, whatever the number of groups, and any other
    sample on its sampling error alone.
    """
    found: list[Evidence | None] = []
    for each in judged([sample and mended(sample) for sample in samples], rules):
        if each:
            first = each.judgement
            plain, wide, strict = np.maximum.accumulate(
                [first.p_plain, first.p_with_uncertainty, first.p_beyond_tolerance]
            ).tolist()
            rungs: dict[Verdict, bool] = {
                "give_notice": strict < rules.alpha["give_notice"],
                "lab_test": wide < rules.alpha["lab_test"],
                "watch": each.sample.with_uncertainty.p < rules.alpha["probably"]
                if present
                else plain < rules.alpha["watch"],
                "no_case": True,
            }
            each = Evidence(each.sample, Judgement(plain, wide, strict, next(key for key in rungs if rungs[key])))
        found.append(each)
    return found


def judge_groups(
    case: Case,
    powers: Powers,
    choices: Sequence[Choice],
    rule: Rule,
    obstacles: Mapping[str, str | None],
    results: Sequence[ModuleResult],
) -> tuple[CourseGroup, ...]:
    """Every group's evidence and verdict. `obstacles` gives, by a group's name, the reason to state if it has too few days."""
    levels, samples = case.levels(), dict[str, list[Sample | None]]()
    flashed = [sample_for(choice.selection.members, results) for choice in choices]
    for choice, own in zip(choices, flashed, strict=True):
        group = choice.selection
        is_seen = monitored_sample(powers.case, powers.case.levels(), group.members)
        power = powers.of(group.members, choice.field_only) if is_seen else None
        for name, sample in {
            "monitoring": monitored_sample(case, levels, group.members),
            "present": present_sample(case, power, choice) if power else None,
            "measured_alone": present_sample(case, power, choice, alone=True) if power else None,
            "lab": mean_of_tests(case, own) if len(own) > 1 else None,
            "survey": survey_sample(case, group.members, levels.last),
        }.items():
            samples.setdefault(name, []).append(sample)
    evidence = {
        name: judged_in_order(each, case.rules, present=name in ("present", "measured_alone"))
        for name, each in samples.items()
    }
    groups = tuple(
        _group(case, choice, rule, obstacles, {name: each[place] for name, each in evidence.items()}, flashed[place])
        for place, choice in enumerate(choices)
    )
    failed = failed_alone(groups, results)
    return (*groups, _tested_modules(case, failed)) if failed else groups


def failed_alone(groups: Sequence[Group], results: Sequence[ModuleResult]) -> list[ModuleResult]:
    """The modules that failed their test, and are in no group that is claimed as a whole. Each is a claim of its own."""
    claimed = [group.members for group in groups if group.verdict == "give_notice" and group.key != TESTED]
    return [each for each in results if each.result == "fail" and not any(own[each.units].all() for own in claimed)]


def _tested_modules(case: Case, failed: Sequence[ModuleResult]) -> CourseGroup:
    return CourseGroup(
        name=TESTED_MODULES,
        verdict="give_notice",
        units=(),
        key=TESTED,
        label=None,
        decided_by="lab",
        reason=None,
        monitoring=None,
        lab=judged_in_order([mean_of_tests(case, failed, of_more=False)], case.rules)[0],
        survey=None,
        against_rest=None,
        other_causes=(),
        cap=None,
        members=np.any([each.units for each in failed], axis=0),
    )


def write_diagnosis(
    case: Case,
    set_aside: Mapping[str, Mask],
    powers: Powers,
    choices: Sequence[Choice],
    groups: Sequence[CourseGroup],
    draws: Sequence[Draw],
) -> bytes:
    """diagnosis.json. `set_aside` holds a [day, unit] mask for each reason, True on the days that the 12 months leave out."""
    days, left_out = case.readings.days, (case.readings.nameplate > 0) & ~powers.case.kept
    # Days without readings are filled in, so that a span is not cut at each of them.
    last_read = np.maximum.accumulate(np.where(case.readings.nameplate > 0, np.arange(len(days))[:, None], 0))
    left_out = np.take_along_axis(left_out, last_read, axis=0)
    decisions = {
        "rules": asdict(case.rules),
        "terms": [asdict(terms) for terms in case.plant.terms],
        "set_aside": [asdict(span) for reason, mask in set_aside.items() for span in spans_of(reason, mask, days)],
        "groups": [
            {"name": group.name, "field_only": choice.field_only, "own_error": choice.own_error}
            | ({"units": (np.flatnonzero(group.members) + 1).tolist()} if group.key == FOUND else {})
            | asdict(CourseRuling(group.other_causes, group.cap, group.least))
            for choice, group in zip(choices, groups, strict=False)  # the tested modules follow, and have no course
        ],
        "draws": [asdict(draw) for draw in draws],
        "courses": asdict(powers.terms) | {"left_out": [asdict(span) for span in spans_of("course", left_out, days)]},
    }
    return json.dumps(decisions, ensure_ascii=False, indent=1).encode()


def recompute(files: Mapping[str, bytes], stated: Plain) -> Recomputed:
    """From the attachments, by name. `stated` is claim.json."""
    stored, decisions = json.loads(files[SETTINGS]), json.loads(files[DIAGNOSIS])
    readings, courses = read_ledger(files[LEDGER], stored), dict(decisions["courses"])
    plant = Plant(stored, [Terms(**terms) for terms in decisions["terms"]])
    case = Case(
        Rules(**decisions["rules"]), plant, readings, kept_days(readings, [Span(**s) for s in decisions["set_aside"]])
    )
    for_courses = replace(case, kept=kept_days(readings, [Span(**span) for span in courses.pop("left_out")]))
    courses["starts"] = [Start(**start) for start in courses["starts"]]
    powers = Powers(for_courses, CourseTerms(**courses))

    recorded, numbers = {group["name"]: group for group in decisions["groups"]}, np.arange(len(plant.units)) + 1
    found = (np.isin(numbers, group["units"]) for group in decisions["groups"] if "units" in group)
    chosen = [
        *selections_in_scope(plant),
        *(found_group(number, members) for number, members in enumerate(found, start=1)),
    ]
    choices = [Choice(each, recorded[each.name]["field_only"], recorded[each.name]["own_error"]) for each in chosen]
    rulings = {
        name: CourseRuling(**vars(ruling_of(each)), least=each["least"] and Cap(**each["least"]))
        for name, each in recorded.items()
    }
    obstacles = {name: ruling.cap.reason for name, ruling in rulings.items() if ruling.cap}
    results = module_results(case, [Draw(**draw) for draw in decisions["draws"]])
    groups = judge_groups(
        case, powers, choices, lambda choice, *evidence: rulings[choice.selection.name], obstacles, results
    )

    figures, monitoring = figures_of(case, groups, stated), lead_of(groups).monitoring
    years = yearly_samples(case, monitoring.sample) if monitoring else {}
    figures["years"] = [
        {"last": str(case.levels(back).last), "sample": plain(mended(own))} for back, own in years.items()
    ]
    if monitoring:
        figures["uncertainty"] = {"standard": monitoring.sample.shared}
    if figures["affected"]:
        affected = [next(group for group in groups if group.name == name) for name in figures["affected"]["groups"]]
        figures["affected"] = plain(payable(case, affected, failed_alone(groups, results)))
        figures["affected"]["units"] = unit_levels(case, (stated.get("affected") or {}).get("units", ()))
    figures["courses"] = [_stated_course(group) for group in groups if group.key != TESTED and powers.of(group.members)]
    figures["module_results"] = plain(results)
    return Recomputed(groups, figures, (_LEFT_OUT,))


def interval(sample: Sample) -> dict[str, float]:
    """The `power` of a sample, with the `low` and `high` ends of its 95% interval."""
    return {
        "power": sample.level,
        "low": sample.level - 2 * sample.combined,
        "high": sample.level + 2 * sample.combined,
    }


def _stated_course(group: CourseGroup) -> dict[str, Any]:
    return {"name": group.name, "verdict": group.verdict} | (interval(group.present.sample) if group.present else {})


def _group(
    case: Case,
    choice: Choice,
    rule: Rule,
    obstacles: Mapping[str, str | None],
    evidence: Mapping[str, Evidence | None],
    flashed: Sequence[ModuleResult],
) -> CourseGroup:
    group, levels, present, alone = choice.selection, case.levels(), evidence["present"], evidence["measured_alone"]
    verdict: Verdict = "insufficient_data"
    ruling, watched = CourseRuling(), None
    if present and alone:
        ruling, verdict = rule(choice, present, alone), present.judgement.reaches
        if ruling.least and rank(verdict) < rank(ruling.least.verdict):
            verdict, watched = ruling.least.verdict, ruling.least.reason
    elif (obstacle := obstacles.get(group.name)) and why_no_sample(case, levels, group.members) == "few_days":
        ruling = CourseRuling(cap=Cap("insufficient_data", obstacle))
    if ruling.cap:
        verdict = min(verdict, ruling.cap.verdict, key=rank)
    decided_by = None if verdict == "insufficient_data" else "monitoring"
    failing = failing_share(flashed) if flashed else None
    # Tests that are only presumed to be random were more likely picked, if the monitoring finds the group sound.
    is_doubted = failing is not None and failing.basis == "presumed" and verdict == "no_case"
    for name in ("survey", "lab"):  # the stronger evidence last
        direct = evidence[name]
        if name == "lab" and is_doubted and direct and rank(direct.judgement.reaches) > rank(verdict):
            verdict, watched = "watch", "tests_disagree"
            continue
        if direct and (
            rank(direct.judgement.reaches) >= rank(verdict) or direct.sample.n >= case.rules.decisive_modules
        ):
            verdict, decided_by, watched = direct.judgement.reaches, name, None
    if verdict == "no_case" and failing and failing.failed:
        verdict, watched = "watch", "modules_fail"
    elif verdict == "no_case" and ruling.least and ruling.least.reason == SERIAL_DEFECT:  # no test of power clears it
        verdict, watched = "watch", SERIAL_DEFECT
    reason = None if decided_by else ruling.cap.reason if ruling.cap else why_no_sample(case, levels, group.members)
    monitoring = evidence["monitoring"]
    return CourseGroup(
        name=group.name,
        verdict=verdict,
        units=tuple(case.plant.units[place]["id"] for place in np.flatnonzero(group.members).tolist()),
        key=group.key,
        label=group.label,
        decided_by=decided_by,
        reason=reason,
        against_rest=against_rest(case, levels, group.members, monitoring.sample) if monitoring else None,
        other_causes=ruling.other_causes,
        cap=ruling.cap,
        members=group.members,
        watched=watched,
        failing=failing,
        least=ruling.least,
        **evidence,
    )
