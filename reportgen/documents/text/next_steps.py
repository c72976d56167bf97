"""What the owner does next in a claim, in the order in which to do it."""

from collections.abc import Sequence

from reportgen.documents.text.cases import in_brief, what_is_due
from reportgen.documents.text.causes import SETTLED_BY
from reportgen.documents.text.claim import ADVICE, FOR_A_VERDICT
from reportgen.documents.text.numbers import money, percent
from reportgen.errors import count, listing
from reportgen.findings.claim.claim_value import ClaimValue
from reportgen.findings.claim.result import Claim
from reportgen.frozen.groups import OtherCause

_UNITS_TO_WASH, _UNITS_NAMED = 3, 6


def advice(claim: Claim) -> str | None:
    """For page one and the mail."""
    if not (case := claim.lead_case):
        return ADVICE.get(claim.verdict)
    if case.next_step != "send_notice":
        return what_is_due(case)
    why = "That keeps the claim in time while the evidence grows." if claim.verdict == "watch" else None
    test = (
        None
        if case.tested or claim.verdict == "watch"
        else "Then have the random sample tested by an accredited laboratory."
    )
    return " ".join(filter(None, [what_is_due(case), why, test]))


def next_steps(claim: Claim, to_settle: Sequence[OtherCause]) -> list[str]:
    """The notice keeps the claim in time, and the cheap checks come before the laboratory."""
    lead, affected, case = claim.lead_group, claim.affected, claim.lead_case
    others = [in_brief(each) for each in claim.cases if each is not case and each.next_step]
    if case and case.next_step is None:
        return [what_is_due(case), *others]
    steps = [what_is_due(case)] if case and case.next_step != "test_sample" else []
    if case and case.next_step in ("send_notice", "demand_remedy"):
        steps[0] += " The letter is drafted above. Log it as a notice once it is sent."
    steps += others
    if not lead.evidence:
        return [*steps, FOR_A_VERDICT[lead.reason]] if lead.reason in FOR_A_VERDICT else steps
    if not affected:
        return steps or ["Nothing is open. Keep the monitoring running: the monthly report will show any change."]
    drawn = list(dict.fromkeys(pick.unit for pick in affected.lab_sample))
    wash = f"Wash {listing(drawn[:_UNITS_TO_WASH])}, log the wash, and make this dossier again a month later."
    steps += [wash if cause.name == "soiling" else SETTLED_BY[cause.name] for cause in to_settle]
    if lead.decided_by == "lab":
        return [*steps, "Keep the tested modules and the laboratory's report, for the maker to inspect."]
    return [*steps, *_testing(claim, affected, drawn)]


def _testing(claim: Claim, affected: ClaimValue, units: Sequence[str]) -> list[str]:
    steps = []
    if unlogged := [each for each in affected.drawings if each.day is None]:
        steps.append(
            f"Log the sample of {listing([each.group for each in unlogged])}, with seed {unlogged[0].seed} or the one "
            "that the maker agrees to. It then never changes."
        )
    controls = f", and the {count(len(affected.controls), 'control module')}" if affected.controls else ""
    cost = affected.remedies.testing
    steps.append(
        f"Take down the {count(len(affected.lab_sample), 'module')} of the random sample, in "
        f"{listing(units, _UNITS_NAMED)}{controls}. Have them washed and flash-tested by an accredited laboratory."
        + (f" That costs about {money(cost, claim.site.currency)}." if cost else "")
    )
    expected = [
        f"For {group.name}, that is {percent(sample.floor - sample.tolerance, 2)} of nameplate, and the present evidence "
        f"expects {percent(sample.level, 1, sample.floor)}."
        for group in claim.groups
        if group.name in affected.groups and group.evidence and (sample := group.evidence.sample)
    ]
    start = (
        "Add the results to the project's flash tests, and make this dossier again. They support a claim if their mean "
        "is clearly under the floor less the maker's tolerance."
    )
    return [*steps, " ".join([start, *expected])]
