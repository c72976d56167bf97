"""Levels that are low in a period, however long they have been so: the plant's, a group's or a unit's."""

import numpy as np
from scipy.special import ndtri

from reportgen.arrays import Floats, Ints, Mask
from reportgen.findings.actions import Action, Severity
from reportgen.findings.history import LEAST_DAYS, History
from reportgen.findings.levels import plant_performance
from reportgen.findings.peers import Gaps, mean_gap
from reportgen.findings.period import Period
from reportgen.findings.uncertainty import budget

LEAST_GAP = 2.5  # percent: the source method's field-health limit
SERIOUS_GAP = 5.0
_LEAST_GROUP = 3
_FALSE_FLAGS = 0.01  # the chance that any of the units of a healthy plant is flagged
_IMPLAUSIBLE = 110.0  # DC Performance; new modules that beat their warranty reach about 105


def plant_shortfall(history: History, period: Period) -> list[Action]:
    """The plant against its expected level, which only the uncertainty budget can judge."""
    plant = plant_performance(history, period)
    if plant.dc_performance is None:
        return []
    size, standard = plant.dc_performance - 100, max(budget(history).standard, 0.5)
    if plant.dc_performance > max(_IMPLAUSIBLE, 100 + 3 * standard):
        return [Action("above_expected", "watch", "plant", None, (), size, None)]
    if size >= -2 * standard:
        return []
    # Without warranty terms the expected level allows for no ageing, and an old plant must fall short of it.
    firm = size < -3 * standard and plant.valid_days >= LEAST_DAYS and history.project.warranted
    lost = size / 100 * float(expected_kw(history, period).sum())
    return [Action("below_expected", "action" if firm else "watch", "plant", None, (), size, lost)]


def peer_shortfalls(history: History, period: Period, gaps: Gaps) -> list[Action]:
    """Groups that lie clear below the rest, then single units that are low even for their group."""
    rows = period.rows(history.days)
    gap = mean_gap(history, gaps.power, rows)
    judged = (~np.isnan(gaps.power[rows])).sum(axis=0) >= LEAST_DAYS
    power, actions = expected_kw(history, period), []

    def action(scope: str, name: str, members: Ints, size: float) -> Action:
        ids = tuple(history.ids[n] for n in members)
        lost = size / 100 * float(power[members].sum())
        return Action("below_peers", severity_of(history, members, size), scope, name, ids, size, lost)

    while group := _lowest_group(history, gap, judged, power):
        actions.append(action(*group))
        gap[group[2]] -= group[3]
    for peers in (judged & history.project.monitored, judged & ~history.project.monitored):
        if peers.any():
            centre = float(np.median(gap[peers])) if peers.sum() > 2 else 0.0
            low = peers & (gap - centre < -_outlier_limit(gap[peers] - centre))
            actions += [action("unit", history.ids[n], np.array([n]), gap[n] - centre) for n in np.flatnonzero(low)]
    return actions


def severity_of(history: History, members: Ints, size: float) -> Severity:
    """A loss is worth a visit at 5%, or at about one whole string if that is less."""
    strings = history.project.units[members[0]].strings if len(members) == 1 else 1
    return "action" if -size >= min(SERIOUS_GAP, 80 / strings) else "watch"


def expected_kw(history: History, period: Period) -> Floats:
    """Each unit's power at standard test conditions, after the assumed losses and on its warranty line."""
    project, day = history.project, np.array([period.last], "M8[D]")
    return project.capacity / 1000 * project.allowance(day, soiling_measured=history.ledger.setup.soiling_measured)[0]


def _outlier_limit(deviations: Floats) -> float:
    """Bonferroni's limit for normal scatter. The upper half gives the scatter, since faults lie in the lower."""
    if len(deviations) < 8:
        return LEAST_GAP
    scatter = 1.4826 * float(np.median(deviations[deviations >= 0]))
    return max(LEAST_GAP, -float(ndtri(_FALSE_FLAGS / len(deviations))) * scatter)


def _lowest_group(history: History, gap: Floats, judged: Mask, power: Floats) -> tuple[str, str, Ints, float] | None:
    """Of the groups in which four units in five are low, the one that loses the most."""
    best, most = None, 0.0
    for grouping in history.groupings:
        for place in np.unique(grouping.of_unit[judged & (grouping.of_unit >= 0)]).tolist():
            inside = judged & (grouping.of_unit == place)
            members, rest = np.flatnonzero(inside), gap[judged & ~inside]
            if min(len(members), len(rest)) < _LEAST_GROUP:
                continue
            own, reference = np.sort(gap[members]), float(np.median(rest))
            size = float(np.median(own)) - reference
            fourth_fifth = own[int(np.ceil(0.8 * len(own))) - 1]
            apart = fourth_fifth < min(reference + size / 2, np.quantile(rest, 0.25)) if size < -LEAST_GAP else False
            if apart and (lost := -size * float(power[members].sum())) > most:
                best, most = (grouping.key, grouping.names[place], members, size), lost
    return best
