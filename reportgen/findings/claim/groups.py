"""Today's decisions, put through the frozen arithmetic: a verdict for the plant, and for each type, bin and batch."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from reportgen.diagnosis import limits
from reportgen.diagnosis.causes import Origin
from reportgen.diagnosis.result import Diagnosis
from reportgen.errors import Notice
from reportgen.findings.claim.basis import Basis
from reportgen.findings.claim.causes import GroupLosses, cap_of, losses_behind
from reportgen.findings.claim.rules import STRONG
from reportgen.findings.degradation.rates import Degradation
from reportgen.frozen.case import Levels
from reportgen.frozen.direct import GROUP_NAMES, counted_flash_tests
from reportgen.frozen.groups import LAST_SEEN_SHORT, Cap, Group, Ruling, judge_groups, lead_of, selections
from reportgen.frozen.samples import Contrast, Sample, monitored_sample
from reportgen.frozen.verdicts import Evidence, Verdict, judge, judged, rank
from reportgen.notices import about_claims
from reportgen.performance.ledger.history import History
from reportgen.project.records import LabResult


@dataclass(frozen=True)
class WarrantyStatus:
    """The lead group in brief, for the monthly report. `margin` is in points above the floor.

    `origin` is that of its shortfall, and None if the monitoring shows none.
    """

    verdict: Verdict
    group: str
    margin: float | None
    reason: str | None
    origin: Origin | None = None


@dataclass(frozen=True)
class LastShortfall:
    """A group's `margin`, in points above the floor, in the last 12 months that could judge it, which end on `last`."""

    last: date
    margin: float


class Screening:
    """`lab_until` leaves out later flash tests and surveys, so that a monthly report stays as it was."""

    def __init__(self, diagnosis: Diagnosis, rate: Degradation | None, lab_until: date | None = None) -> None:
        self._diagnosis, self.basis = diagnosis, Basis(diagnosis, lab_until)
        self.case, self.levels = self.basis.case, self.basis.levels
        self._members = {selection.name: selection.members for selection in selections(self.case.plant)}
        samples = [monitored_sample(self.case, self.levels, members) for members in self._members.values()]
        self._evidence = dict(zip(self._members, judged(samples, self.case.rules), strict=True))
        self._gain_may_hide = _gain_may_hide(diagnosis.history, rate)
        obstacles = {name: self.basis.obstacle(own) for name, own in self._members.items() if not self._evidence[name]}
        self._last_shortfalls = self._shortfalls_last_seen()
        if any(samples):  # or else the reason of the whole plant says more
            obstacles |= dict.fromkeys(self._last_shortfalls, LAST_SEEN_SHORT)
        self.losses: dict[str, GroupLosses] = {}  # by the name of each group that has a sample
        self.groups = judge_groups(self.case, self._ruling, samples, obstacles)
        self.lead = lead_of(self.groups)

    @property
    def origin(self) -> Origin | None:
        """That of the lead group's shortfall; None if the monitoring shows none."""
        is_short = self.lead.monitoring is not None and self.lead.monitoring.sample.margin < 0
        return self.losses[self.lead.name].own.explanation.origin if is_short else None

    @property
    def status(self) -> WarrantyStatus:
        lead = self.lead
        margin = lead.evidence.sample.margin if lead.evidence else None
        return WarrantyStatus(lead.verdict, lead.name, margin, lead.reason, self.origin)

    @property
    def lab_results(self) -> list[LabResult]:
        """The flash tests that count."""
        tests = self.case.plant.flash_tests
        return [LabResult.model_validate(tests[place]) for place in counted_flash_tests(self.case, self.levels.last)]

    def monitoring(self, levels: Levels) -> list[Evidence | None]:
        """For each group, in order."""
        return judged([monitored_sample(self.case, levels, own) for own in self._members.values()], self.case.rules)

    def affected(self) -> list[Group]:
        """The lead, and each other group with its verdict that is still short without the units already counted."""
        lead = self.lead
        if rank(lead.verdict) <= rank("no_case"):
            return []
        found, counted = [lead], lead.members.copy()
        others = [group for group in self.groups if group.verdict == lead.verdict and group.evidence]
        for group in sorted(others, key=lambda group: group.evidence.sample.margin if group.evidence else 0):
            rest = monitored_sample(self.case, self.levels, group.members & ~counted)
            still_short = rest and rank(judge(rest, [rest], self.case.rules).reaches) >= rank(lead.verdict)
            if still_short or not (group.members & counted).any():
                found.append(group)
                counted |= group.members
        return found

    def shortfall_warnings(self) -> Iterator[Notice]:
        """A warning for each shortfall that has passed out of sight, unless flash tests or a survey judge its group."""
        for group in self.groups:
            if not group.evidence and (then := self._last_shortfalls.get(group.name)):
                yield about_claims.shortfall_out_of_sight(group.name, -then.margin, then.last)

    def _shortfalls_last_seen(self) -> dict[str, LastShortfall]:
        """By name, the groups under warranty that have no sample now, and were clearly short when they last had one.

        Missing days are no sign of recovery, so a dead sensor or an open string does not end a group's case.
        The days of modules that were since replaced never count, so a replacement does end it.
        """
        covered = ~np.isnan(self.levels.floor) & self.case.readings.is_dc
        unseen = {name for name, own in self._members.items() if not self._evidence[name] and covered[own].any()}
        found = {}
        for back in range(1, len(self.case.readings.months)):
            if not unseen:
                break
            levels = self.case.levels(back)
            if not any(monitored_sample(self.case, levels, self._members[name]) for name in unseen):
                continue
            for name, then in zip(self._members, self.monitoring(levels), strict=True):
                if then and name in unseen:
                    unseen.remove(name)
                    if then.judgement.reaches in STRONG:
                        found[name] = LastShortfall(levels.last, then.sample.margin)
        return found

    def _ruling(self, name: str, sample: Sample, contrast: Contrast | None) -> Ruling:
        self.losses[name] = losses_behind(self._diagnosis, self._members[name], sample, contrast)
        causes, evidence = self.losses[name].other_causes, self._evidence[name]
        # In every group, or the first that was spared would lead the dossier with "no case".
        if self._gain_may_hide and evidence and evidence.judgement.reaches == "no_case":
            return Ruling(causes, Cap("insufficient_data", "rear_gain_unknown"))
        return Ruling(causes, cap_of(causes))


def _gain_may_hide(history: History, rate: Degradation | None) -> bool:
    """Whether bifacial modules, whose rear light is not measured, are in a plant or a make that ages too fast."""
    project = history.project
    bifacial = np.array([bool(project.modules[unit.module].bifaciality) for unit in project.units])
    if history.ledger.setup.rear_measured or not bifacial.any():
        return False
    if rate is None or rate.warranted is None or rate.against_warranty is None:
        return False
    for key in GROUP_NAMES:
        of_unit = np.array([getattr(unit, key) for unit in project.units], object)
        for group in rate.groups.get(key, ()):
            is_faster = group.high is not None and group.high < rate.warranted - limits.PLANT_FASTER
            if is_faster and bifacial[of_unit == group.id].any():
                return True
    return rate.against_warranty == "faster"
