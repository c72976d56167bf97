"""The dossier's sentences."""

from reportgen.documents.text import vocabulary
from reportgen.documents.text.causes import CAUSE
from reportgen.documents.text.numbers import number
from reportgen.errors import listing
from reportgen.findings.claim.groups import WarrantyStatus
from reportgen.findings.claim.result import Claim
from reportgen.findings.claim.rules import LEAST_SAMPLE_DAYS
from reportgen.findings.ttests import ADVISED_SAMPLE
from reportgen.frozen.groups import TESTED, TESTED_MODULES, WHOLE_PLANT, Group
from reportgen.project.log import OF_A_CASE

SECTIONS = {
    "case": "Where the case stands",
    "warranty": "Against the warranty",
    "groups": "Each group",
    "start": "What the present power rests on",
    "basis": "The last 12 months as measured",
    "causes": "Other causes",
    "also": "The other affected groups",
    "measured": "Direct measurements",
    "field_iv": "Field IV measurements",
    "defects": "Failures and inspections",
    "tests": "Tests and uncertainty",
    "course": "Rate and outlook",
    "units": "Units and lab sample",
    "evidence": "Evidence checklist",
    "notice": "Draft letter",
    "methods": "Methods and verification",
    "next": "The next steps",
}
VERDICT = {
    "insufficient_data": "Insufficient data",
    "no_case": "No case",
    "watch": "Watch",
    "lab_test": "Test in a laboratory",
    "give_notice": "Give notice",
}
TONE = {
    "insufficient_data": "no_data",
    "no_case": "healthy",
    "watch": "watch",
    "lab_test": "action",
    "give_notice": "action",
}
ADVICE = {
    "give_notice": "Send the draft notice, and have the random sample tested by an accredited laboratory.",
    "lab_test": "Have the random sample tested by an accredited laboratory. Send a notice first, to keep the claim in time.",
    "watch": "Follow the group in each monthly report. A flash test of the random sample would decide the case sooner.",
    "no_case": "Nothing. The monthly report will show any change.",
}
WHY_NOT = {
    "no_warranty": "the project file gives no warranty terms",
    "expired": "the warranty has expired",
    "not_begun": "the warranty has not begun",
    "ac_only": "AC power includes the inverter, and cannot give the modules' level",
    "no_irradiance": "the modules' level needs the irradiance, and no working sensor gives it",
    "other_plane": "the units do not lie in the plane of the irradiance sensor, so their level is not known",
    "set_aside": f"no unit has {LEAST_SAMPLE_DAYS} valid days in the last 12 months beyond those that are set aside",
    "last_seen_short": "it was last seen below the warranty floor, and too few days of the last 12 months count",
    "few_days": f"no unit has {LEAST_SAMPLE_DAYS} valid days, over two months or more, in the last 12 months",
}
# What would give a verdict, where there is something to do.
FOR_A_VERDICT = {
    "no_warranty": "Add the warranty's terms to the project file.",
    "ac_only": "Map the DC current and voltage, or have a random sample of modules flash-tested.",
    "no_irradiance": (
        "Fit or repair an irradiance sensor in the plane of the array, or have a random sample of modules flash-tested. "
        "The monthly report still compares the units with each other."
    ),
    "other_plane": "Give the units' tilt and azimuth in the equipment table, or fit a sensor in their plane.",
    "last_seen_short": (
        "Make the dossier for the last month in which the group could be judged, or have a random sample of its modules "
        "flash-tested. Mend what keeps its days from counting."
    ),
}
# Why a group is watched although no test puts it under its floor.
WATCHED = {
    "parts_from_peers": "it is clearly falling against its peers",
    "falls_too_fast": "power is falling faster than the warranty allows",
    "measured_low": "the level as measured, without the modules' power when new, is clearly under the floor",
    "sensor_drifts": "an irradiance sensor seems to read ever lower, which could hide a breach",
    "just_fell": "it has just fallen by enough to take it under the floor, which that figure does not yet show",
    "modules_fail": "some modules of the random sample fail their flash tests",
    "tests_disagree": "flash tests that may not be a random sample put it lower",
    "traces_fail": "field IV measurements put some of its modules clearly under the floor",
    "serial_defect": "its failures and defects have reached the contract's threshold for a serial defect",
    "rear_gain_unknown": "the gain from the rear side is only modelled, and could hide a breach",
}
SOURCE = {
    "modules": "monitored module",
    "combiners": "unit",
    "months": "month",
    "lab": "flash test",
    "survey": "surveyed module",
}
STATE = {"ruled_out": "Ruled out", "open": "Open", "not_checked": "Not checked"}
STATE_TONE = {"ruled_out": "healthy", "open": "action", "not_checked": "no_data"}
SET_ASIDE = {
    "open_string": "Likely an open string",
    "missing_module": "Likely a missing module",
    "step": "A sudden fall",
    "shade": "Shade",
    "earlier_modules": "Before these modules were fitted",
    "commissioning": "Commissioning",
    "tracker": "A stuck or offset tracker",
    "inverter": "An inverter at the wrong voltage",
    "snow": "Likely snow",
    "soiling": "Likely soiling",
    "sensor": "Likely a sensor",
    "capacity_mismatch": "Does not fit the equipment table",
    "orientation_mismatch": "Not in the plane of the irradiance sensor",
    "outlier": "Far below the units of its make",
}
# The evidence for each.
SET_ASIDE_BECAUSE = {
    "open_string": "Its current fell at once by whole strings, and its peers' did not.",
    "missing_module": "Its voltage fell at once by whole modules, and its peers' did not.",
    "shade": "The loss goes with the direct sun, and with the season.",
    "earlier_modules": "The warranty's start or the log says so.",
    "commissioning": "Inverters were still being started, or strings mended.",
    "tracker": "Its output followed the sun's angle as that of stuck or offset rows does.",
    "inverter": "Its voltage fell and its current rose at once.",
    "snow": "A deep loss came in frost, and went again.",
    "soiling": "The current dropped and recovered, as it does when rain or a wash takes off dirt.",
    "sensor": "The AC power or the clear sky does not bear the readings out.",
    "capacity_mismatch": "It has been off by as much since its first day, as a miscount would leave it.",
    "orientation_mismatch": "Its output swings against the sensor through each clear day.",
}
LOGGED = {kind: name for kind, name in vocabulary.LOGGED.items() if kind != "note" and kind not in OF_A_CASE}
# What a maker will ask for. The keys from "warranty" on are the kinds of [[claim.papers]].
EVIDENCE = {
    "monitoring": "Monitoring record, with the daily ledger",
    "sample": f"A sample of {ADVISED_SAMPLE} or more",
    "soiling": "Evidence against soiling",
    "sensors": "Irradiance sensors checked for drift",
    "serials": "Serial numbers",
    "lab": "Flash tests of a random sample",
    "warranty": "The warranty certificate",
    "lab_report": "The accredited laboratory's report",
    "purchase": "Proof of purchase and delivery date",
    "flash_list": "The maker's factory flash list",
    "calibration": "Sensor calibration certificates",
    "maintenance": "Installation and maintenance records",
    "images": "Photographs, infrared and electroluminescence images",
}
EVIDENCE_TO_ADD = ()  # templates of earlier releases list these after the checklist, which now holds them all
# The verdicts as findings, for the maker's copy. `frozen.page_one` knows both wordings.
FINDING = VERDICT | {
    "no_case": "No shortfall is shown",
    "watch": "Under observation",
    "lab_test": "Shortfall, to be confirmed",
    "give_notice": "Below the warranty",
}
SHORT_FINDING = FINDING | {
    "no_case": "No shortfall",
    "watch": "Observed",
    "lab_test": "To confirm",
    "give_notice": "Short",
}

# For the narrow columns of the table of groups.
SHORT_VERDICT = VERDICT | {"lab_test": "Lab test"}
SHORT_SOURCE = SOURCE | {"modules": "module"}
NO_VERDICT = {reason: clause[0].upper() + clause[1:] for reason, clause in WHY_NOT.items()}

_UNITS_NAMED = 3  # on page one, for each reason
_MEASURED_BY = {"lab": "flash test", "survey": "field survey"}


def verdict_sentence(claim: Claim) -> str:
    """The lead group's distance from the warranty floor, and what follows from it."""
    lead = claim.lead_group
    if not lead.evidence:
        why = WHY_NOT[str(lead.reason)]
        if lead.name == WHOLE_PLANT:
            return f"No verdict can be given, because {why}."
        return f"No verdict can be given for {_in_a_sentence(lead.name)}, because {why}."
    margin = lead.evidence.sample.margin
    if lead.key == TESTED:
        return _of_tested_modules(lead.evidence.sample.n, margin)
    standing = _standing(lead, margin)
    match claim.verdict:
        case "watch" if lead.watched:
            return f"{standing}, {'and' if margin < 0 else 'but'} {WATCHED[lead.watched]}."
        case "lab_test" if lead.cap and lead.cap.reason == "picked" and lead.evidence.judgement.reaches != "lab_test":
            return f"{standing}. Its units were picked by their results, so only a laboratory can confirm that."
        case "give_notice":
            return f"{standing}: more than the maker's tolerance and the measurement uncertainty together."
        case "lab_test" if lead.evidence.judgement.reaches != "lab_test":
            unchecked = [CAUSE[cause.name].lower() for cause in lead.other_causes if cause.state == "not_checked"]
            return f"{standing}, but the data cannot rule out {listing(unchecked, len(CAUSE))}."
        case "lab_test":
            return f"{standing}: more than the measurement uncertainty, but not clearly beyond the maker's tolerance."
        case "watch" if lead.evidence.judgement.reaches != "watch":
            open_causes = [CAUSE[cause.name].lower() for cause in lead.other_causes if cause.state == "open"]
            return f"{standing}, but {listing(open_causes)} could be the cause."
        case "watch":
            return f"{standing}, which is within the uncertainty of the measurement."
    if margin < 0:
        return f"{standing}, which is well within the uncertainty of the measurement."
    return f"{standing}, and no group is shown to be below it."


def status_line(status: WarrantyStatus) -> str:
    """The verdict in brief, for the monthly report."""
    if status.margin is None:
        why = WHY_NOT[str(status.reason)]
        if status.group == WHOLE_PLANT:
            return f"Not judged, because {why}."
        return f"{status.group} is not judged, because {why}."
    verdict, distance = VERDICT[status.verdict], _distance(status.margin)
    if status.group == TESTED_MODULES:
        return f"{verdict}. Single modules failed their flash tests, at {distance} the floor on average."
    who = "The modules are" if status.group == WHOLE_PLANT else f"{status.group} is"
    if status.watched:
        return (
            f"{verdict}. {who} {distance} the floor, {'and' if status.margin < 0 else 'but'} {WATCHED[status.watched]}."
        )
    return f"{verdict}. {who} now {distance} the floor."


def set_aside_sentence(claim: Claim) -> str | None:
    """For page one: whose readings of the last 12 months do not count, by reason."""
    units: dict[str, list[str]] = {}
    for item in (item for item in claim.set_aside if item.reason != "soiling"):  # the course is corrected for dirt
        units.setdefault(item.reason, []).append("the whole plant" if item.id == "plant" else item.id)
    parts = [f"{SET_ASIDE[reason]}: {listing(names, _UNITS_NAMED)}." for reason, names in units.items()]
    return " ".join([*parts, "The days that this touches do not count."]) if parts else None


def _of_tested_modules(modules: int, margin: float) -> str:
    if modules == 1:
        return f"One tested module is {_distance(margin)} the warranty floor. It is a claim, but its whole group is not shown to be one."
    return (
        f"{modules} tested modules are {_distance(margin)} the warranty floor, on average. Each is a claim, but no whole "
        "group is shown to be one."
    )


def _standing(group: Group, margin: float) -> str:
    """The main clause of the verdict."""
    distance = _distance(margin)
    if group.decided_by == "monitoring":
        if group.name == WHOLE_PLANT:
            return f"The modules are {distance} the warranty floor"
        return f"{group.name} is {distance} the warranty floor"
    method = _MEASURED_BY[str(group.decided_by)]
    if group.name == WHOLE_PLANT:
        return f"By {method}, the modules are {distance} the warranty floor"
    return f"By {method}, {_in_a_sentence(group.name)} is {distance} the warranty floor"


def _distance(margin: float) -> str:
    points = number(abs(margin))
    return f"{points} points below" if margin < 0 else f"{points} points above"


def _in_a_sentence(group_name: str) -> str:
    """A group's name without its opening capital: "batch D". The user's label keeps its case."""
    return group_name[0].lower() + group_name[1:]
