"""What a claim would be about: the modules, the watts, and the ones to send to a laboratory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.findings.claim.groups import Screening
from reportgen.frozen.groups import Group, Worth, affected_margins, worth_of
from reportgen.stats.arrays import Mask, known


@dataclass(frozen=True)
class ClaimUnit:
    """`level` and `margin` are in percent of nameplate, with the assumed losses put back."""

    id: str
    kind: str
    module: str
    bin: str | None
    batch: str | None
    inverter: str | None
    serial: str | None
    modules: int
    level: float | None
    margin: float | None
    valid_days: int


@dataclass(frozen=True)
class Pick:
    """A module for the laboratory, by its string in the unit and its place in the string, both from 1.

    In a unit that is given by its size alone, all modules are counted as one string.
    """

    unit: str
    string: int
    position: int
    serial: str | None


@dataclass(frozen=True)
class ClaimValue(Worth):
    """With the affected units, lowest first, and the modules drawn from them."""

    units: tuple[ClaimUnit, ...]
    lab_sample: tuple[Pick, ...]


def claim_value(screening: Screening, groups: Sequence[Group]) -> ClaimValue | None:
    if not groups:
        return None
    project, levels = screening.basis.project, screening.levels
    members = ~np.isnan(affected_margins(levels, groups))
    units = [
        ClaimUnit(
            **unit.model_dump(include=set(ClaimUnit.__annotations__)),
            modules=unit.modules,
            level=known(levels.pmp[n]),
            margin=known(levels.pmp[n] - levels.floor[n]),
            valid_days=int(levels.days[n]),
        )
        for n, unit in enumerate(project.units)
        if members[n]
    ]
    return ClaimValue(
        **vars(worth_of(screening.case.plant, levels, groups)),
        units=tuple(sorted(units, key=lambda unit: (unit.margin is None, round(unit.margin or 0, 3)))),
        lab_sample=_picks(screening, members),
    )


def _picks(screening: Screening, members: Mask) -> tuple[Pick, ...]:
    """Every module has the same chance, whatever its unit's level. The seed is in the settings, for anyone to check."""
    project = screening.basis.project
    units, wanted = [project.units[n] for n in np.flatnonzero(members)], project.settings.claim
    firsts = np.cumsum([0] + [unit.modules for unit in units])
    # RandomState's stream is frozen, so that a dossier still verifies under a later NumPy.
    drawn = np.random.RandomState(wanted.seed).permutation(int(firsts[-1]))[: wanted.sample]
    picks = []
    for number in np.sort(drawn).tolist():
        place = int(np.searchsorted(firsts, number, side="right")) - 1
        string, position = divmod(number - int(firsts[place]), units[place].modules_per_string or units[place].modules)
        picks.append(
            Pick(units[place].id, string + 1, position + 1, units[place].serial if units[place].modules == 1 else None)
        )
    return tuple(picks)
