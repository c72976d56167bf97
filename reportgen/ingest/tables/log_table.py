"""The table of work done at the plant: date and kind, and optionally the other keys of an entry."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from reportgen.errors import InputError, Notice
from reportgen.ingest.formats.headings import bare
from reportgen.ingest.formats.sheet import Sheet, read_sheet
from reportgen.project.equipment import Row
from reportgen.project.log import GROUP_KEYS
from reportgen.stats.arrays import Days

_HEADINGS = {
    "date": ("date",),
    "kind": ("kind", "type"),
    "units": ("units", "unit"),
    "station": ("station",),
    "factor": ("factor",),
    "module": ("module type", "module"),
    "bin": ("bin",),
    "batch": ("batch",),
    "seed": ("seed",),
    "until": ("until",),
    "note": ("note", "notes", "comment", "description"),
}
_ALIKE = 0.75  # difflib's ratio from which a heading is taken for a misspelt one


def read_log(path: Path, units: Collection[str], date_format: str | None) -> tuple[list[Row], list[Notice]]:
    """The rows, for `build_log`, and what was noticed in reading them. A blank cell is a key left out."""
    sheet = read_sheet(path, [name for names in _HEADINGS.values() for name in names])
    columns: dict[str, list[Any]] = {
        "date": _dates(sheet, sheet.column(*_HEADINGS["date"]), date_format).tolist(),
        "kind": sheet.texts(sheet.column(*_HEADINGS["kind"])),
    }
    if (found := _optional(sheet, "units")) is not None:
        columns["units"] = [_unit_ids(cell, units) for cell in sheet.texts(found)]
    for key in ("factor", "seed"):
        if (found := _optional(sheet, key)) is not None:
            columns[key] = [None if np.isnan(number) else number for number in sheet.numbers(found).tolist()]
    if (found := sheet.find("until")) is not None:
        columns["until"] = _dates(sheet, found, date_format).tolist()
    for key in ("station", "note", *GROUP_KEYS):
        if (found := _optional(sheet, key)) is not None:
            columns[key] = sheet.texts(found)
    rows: list[Row] = [
        (sheet.place(n), {key: cells[n] for key, cells in columns.items() if cells[n] not in (None, "")})
        for n in range(len(sheet.rows))
    ]
    return rows, sheet.notices


def _dates(sheet: Sheet, column: int, date_format: str | None) -> Days:
    try:
        return sheet.days(column, date_format)
    except InputError as error:
        if "date_format" not in str(error):
            raise
        raise InputError(f"{error} For the log, that key is log_date_format, at the top of the project file.") from None


def _optional(sheet: Sheet, key: str) -> int | None:
    """A misspelt heading must not pass for an absent one: without its units, an entry holds for the whole plant."""
    if (found := sheet.find(*_HEADINGS[key])) is not None:
        return found
    if key in ("module", "bin", "seed"):  # too like other headings, such as "Modules" or "Speed"
        return None
    known = {bare(name) for names in _HEADINGS.values() for name in names}
    for heading in sheet.header:
        if bare(heading) not in known and get_close_matches(bare(heading), [key], 1, _ALIKE):
            raise InputError(f'{sheet.name}: unknown column "{heading}". Did you mean "{key}"? If not, rename it.')
    return None


def _unit_ids(cell: str, units: Collection[str]) -> list[str] | None:
    """The ids in a cell, between commas, semicolons, bars or spaces. An id may hold any of those. None is all."""
    if cell in units:
        return [cell]
    if cell.lower() in ("", "all"):
        return None
    ids = []
    for part in filter(None, map(str.strip, re.split(r"[,;|]", cell))):
        is_several = part not in units and any(word in units for word in part.split())
        ids += part.split() if is_several else [part]
    return ids
