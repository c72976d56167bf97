"""Units that gave no output, or that no filter let through. Silence must not pass for health."""

from collections import defaultdict

import numpy as np

from reportgen.findings.actions import Action
from reportgen.findings.gathering import gathered
from reportgen.findings.history import History
from reportgen.findings.period import Period
from reportgen.project.filters import Filter

_LEAST_DEAD_DAYS = 2
_WEATHER = (Filter.IRRADIANCE, Filter.SLOPE, Filter.SPREAD)


def absences(history: History, period: Period) -> list[Action]:
    units, rows = history.ledger.units, period.rows(history.days)
    valid = units.valid[: rows.stop]
    dead_days = (units.removed[: rows.stop, :, Filter.NO_OUTPUT] >= 60) & ~valid
    # Only the days since a unit last gave a figure count: one that came back needs no visit.
    dead_days &= ~np.logical_or.accumulate(valid[::-1])[::-1]
    dead = (dead_days.sum(axis=0) >= _LEAST_DEAD_DAYS) & dead_days[rows].any(axis=0)
    power, actions = history.expected_kw, []
    for scope, name, members in gathered(history, np.flatnonzero(dead)):
        since = history.days[dead_days[:, members].any(axis=1).argmax()].item()
        ids = tuple(history.ids[n] for n in members)
        actions.append(Action("no_output", "action", scope, name, ids, -100.0, -float(power[members].sum()), since))

    if valid[rows].any():
        removed = units.removed[rows].sum(axis=0)
        removed[:, _WEATHER] = 0  # the other units came through the same weather
        by_filter = defaultdict(list)
        for unit in np.flatnonzero(~valid[rows].any(axis=0) & ~dead).tolist():
            by_filter[Filter(int(removed[unit].argmax())) if removed[unit].any() else Filter.SLOPE].append(unit)
        by_filter.pop(Filter.EXCLUDED, None)
        for step, silent in by_filter.items():
            ids = tuple(history.ids[n] for n in silent)
            actions.append(Action("not_judged", "watch", "unit", step.key, ids, None, None, filter=step.key))
    return actions
