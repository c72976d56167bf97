"""Matching a file's header to [data.columns], and each column to its equipment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from reportgen.errors import InputError, suggest
from reportgen.ingest.text import fold
from reportgen.project.model import Project
from reportgen.project.quantities import QUANTITIES, Owner
from reportgen.project.settings import Column


@dataclass(frozen=True, order=True)
class Channel:
    """One measured series. Columns with the same channel are the same series in different files.

    `sensor` tells apart the several sensors of a station, or the power stages of an inverter.
    """

    quantity: str
    owner: Owner
    id: str
    sensor: str = ""


@dataclass(frozen=True)
class Binding:
    """A column of a file: value × factor + offset is the channel in its default unit."""

    column: int
    channel: Channel
    factor: float
    offset: float


class ColumnMap:
    """The mapping of one [[data]] table. It remembers what matched, to report what never did."""

    def __init__(self, project: Project, number: int) -> None:
        self._project = project
        self._number = number
        self._where = f"{project.path}: data #{number + 1}.columns"
        self._columns = project.settings.data[number].columns
        equipment = project.equipment
        self._ids: dict[Owner, dict[str, str]] = {
            "unit": {fold(item.id): item.id for item in equipment.units},
            "inverter": {fold(item.id): item.id for item in equipment.inverters},
            "tracker": {fold(item.id): item.id for item in equipment.trackers},
            "station": {fold(item.id): item.id for item in equipment.stations},
        }
        # The most specific key comes first: plain names, then patterns by the length of their fixed text.
        keys = sorted(self._columns, key=lambda key: (_is_pattern(key), -len(re.sub(r"\*|\{id\}", "", key))))
        self._patterns = [(key, self._compile(key, self._id_pattern(key))) for key in keys]
        self._loose = [self._compile(key, r"\S+") for key in keys if "{id}" in key]
        self._bound: dict[tuple[str, ...], tuple[Binding, ...]] = {}
        self._matched: set[str] = set()
        self.strangers: dict[tuple[str, ...], list[str]] = {}  # by header: columns of unlisted equipment

    def bind(self, header: tuple[str, ...], time_column: int, path: Path) -> tuple[Binding, ...]:
        if header not in self._bound:
            found = (self._bind(header, place) for place in range(len(header)) if place != time_column)
            self._bound[header] = bindings = tuple(binding for binding in found if binding)
            seen: dict[Channel, int] = {}
            for binding in bindings:
                if (first := seen.setdefault(binding.channel, binding.column)) != binding.column:
                    raise InputError(
                        f'{path}: the columns "{header[first]}" and "{header[binding.column]}" would both be '
                        f'the {binding.channel.quantity} of "{binding.channel.id or "the site"}". Map only '
                        "one of them in [data.columns], or give each its own id."
                    )
        return self._bound[header]

    def require_all_matched(self, example: Path) -> None:
        names = list(dict.fromkeys(name for header in self._bound for name in header if name))
        for key in self._columns:
            if key not in self._matched:
                rule = " {id} must be an id in the equipment tables." if "{id}" in key else ""
                raise InputError(
                    f'{self._where}: no column matches "{key}" in {example} or the files beside it.{rule} '
                    + suggest(key, names)
                )

    def _bind(self, header: tuple[str, ...], place: int) -> Binding | None:
        name = " ".join(header[place].split())
        for key, pattern in self._patterns:
            if found := pattern.fullmatch(name):
                self._matched.add(key)
                column = self._columns[key]
                owner, owner_id = self._owner(key, column, found.groupdict().get("id") or column.id)
                several = owner == "station" or (owner, column.quantity) == ("inverter", "dc_voltage")
                sensor = name if owner_id or not self._number else f"{name} (source {self._number + 1})"
                factor, offset = QUANTITIES[column.quantity].conversion(column.unit) or (1, 0)
                return Binding(place, Channel(column.quantity, owner, owner_id, sensor * several), factor, offset)
        if any(pattern.fullmatch(name) for pattern in self._loose):
            self.strangers.setdefault(header, []).append(name)
        return None

    def _owner(self, key: str, column: Column, named: str | None) -> tuple[Owner, str]:
        owners = QUANTITIES[column.quantity].owners
        if named is None:
            return self._only_owner(key, column.quantity, owners)
        known = [(owner, self._ids[owner][fold(named)]) for owner in owners if fold(named) in self._ids[owner]]
        if len(known) > 1 and not self._same_thing(named):
            raise InputError(
                f'{self._where}."{key}": "{named}" is the id of both a {known[0][0]} and a {known[1][0]}. '
                "Rename one of them in the equipment tables."
            )
        if known:
            return known[0]
        if self._undeclared_allowed(owners):
            return owners[-1], named
        ids = [item for owner in owners for item in self._ids[owner].values()]
        raise InputError(
            f'{self._where}."{key}": {column.quantity} belongs to a {" or ".join(owners)}, and none has '
            f'the id "{named}". {suggest(named, ids)}'
        )

    def _only_owner(self, key: str, quantity: str, owners: Sequence[Owner]) -> tuple[Owner, str]:
        if "station" in owners:
            stations = list(self._ids["station"].values())
            return "station", stations[0] if len(stations) == 1 else ""
        if "tracker" in owners and not self._ids["tracker"]:
            return "tracker", ""
        for owner in sorted(owners):  # an inverter before its only unit
            if len(self._ids[owner]) == 1:
                return owner, next(iter(self._ids[owner].values()))
        raise InputError(
            f'{self._where}."{key}" does not say which {" or ".join(owners)} it belongs to. Put {{id}} in '
            f'the name, or write {{ quantity = "{quantity}", id = "…" }}.'
        )

    def _same_thing(self, named: str) -> bool:
        """Whether the id is that of a unit and of the inverter that only this unit feeds."""
        fed = [fold(unit.id) for unit in self._project.units if fold(unit.inverter or "") == fold(named)]
        return fed == [fold(named)]

    def _undeclared_allowed(self, owners: Sequence[Owner]) -> bool:
        return "station" in owners or ("tracker" in owners and not self._ids["tracker"])

    def _id_pattern(self, key: str) -> str:
        owners = QUANTITIES[self._columns[key].quantity].owners
        ids = sorted((item for owner in owners for item in self._ids[owner].values()), key=len, reverse=True)
        # CB1 must not match the start of CB12.
        known = rf"(?:{'|'.join(map(re.escape, ids))})(?!(?<=\d)\d)" if ids else "(?!)"
        return known + "|.+?" * self._undeclared_allowed(owners)

    @staticmethod
    def _compile(key: str, ids: str) -> re.Pattern[str]:
        marks = {"*": ".*?", "{id}": f"(?P<id>{ids})"}
        parts = re.split(r"(\*|\{id\})", " ".join(key.split()))
        return re.compile("".join(marks.get(part) or re.escape(part) for part in parts), re.IGNORECASE)


def _is_pattern(key: str) -> bool:
    return "*" in key or "{id}" in key
