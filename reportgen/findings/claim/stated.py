"""A claim as its dossier states it, for when today's method cannot make it again."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from reportgen.frozen.case import Plain
from reportgen.frozen.groups import Group, lead_of
from reportgen.project.period import Period

_DATES = ("first", "last", "date", "since", "commissioned", "first_detected", "notice_deadline")


class Stated(dict[str, Any]):
    """An object of claim.json, whose keys can be read as the fields of a result are."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"The dossier does not state {name}.")
        return self[name]


def stated_claim(stated: Plain, groups: Sequence[Group]) -> Stated:
    """With the fields of a `Claim` that claim.json has. The verdict and the groups are the recomputed ones."""
    lead = lead_of(groups)
    recomputed = {"verdict": lead.verdict, "lead": lead.name, "lead_group": lead, "groups": tuple(groups)}
    return Stated({key: _read(key, value) for key, value in stated.items()} | recomputed)


def _read(key: str, value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_read(key, item) for item in value)
    if isinstance(value, dict):
        fields = Stated({name: _read(name, item) for name, item in value.items()})
        return Period(**fields) if fields.keys() == {"first", "last"} else fields
    return date.fromisoformat(value) if key in _DATES and isinstance(value, str) else value
