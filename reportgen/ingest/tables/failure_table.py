"""A log of module failures, by dates or by ages."""

from pathlib import Path
from typing import Any

from reportgen.errors import InputError
from reportgen.ingest.formats.headings import bare
from reportgen.ingest.formats.sheet import Sheet, read_sheet
from reportgen.ingest.tables.module_columns import HEADINGS
from reportgen.project.records import FailureRow
from reportgen.project.section import validate

_DATES = {
    "installed": ("installed", "install date", "installation date", "commissioned"),
    "failed": ("failed", "failure date", "date failed", "found", "date"),
    "last_ok": ("last ok", "last inspection", "previous inspection"),
    "observed_from": ("observed from", "records from"),
}
_AGES = {
    "age": ("age", "years", "time", "hours", "days"),
    "last_ok_age": ("last ok age",),
    "entry_age": ("entry age", "entry"),
}
_PER_YEAR = {"hours": 8766, "days": 365.25}
_STATUS = dict.fromkeys(("1", "1.0", "failed", "f", "true", "yes"), True)
_STATUS |= dict.fromkeys(("0", "0.0", "ok", "survived", "censored", "working", "s", "false", "no"), False)


def read_failures(path: Path, date_format: str | None = None) -> tuple[FailureRow, ...]:
    sheet = read_sheet(path, [name for names in (_DATES | _AGES).values() for name in names])
    columns: dict[str, list[Any]] = {}
    if (age := sheet.find(*_AGES["age"])) is not None:
        per_year = next((n for unit, n in _PER_YEAR.items() if unit in sheet.header[age].lower()), 1)
        for key, names in _AGES.items():
            if (found := sheet.find(*names)) is not None:
                columns[key] = (sheet.numbers(found) / per_year).tolist()
        columns["has_failed"] = _statuses(sheet)
    else:
        sheet.column(*_DATES["failed"], "age")
        columns = {
            key: sheet.days(found, date_format).tolist()
            for key, names in _DATES.items()
            if (found := sheet.find(*names)) is not None
        }
    if (found := sheet.find("count", "modules", "quantity", "n")) is not None:
        columns["count"] = sheet.numbers(found).tolist()
    for key in ("serial", "batch"):
        if (found := sheet.find(*HEADINGS[key])) is not None:
            columns[key] = [text or None for text in sheet.texts(found)]
    rows = []
    for n in range(len(sheet.rows)):
        keys = {key: values[n] for key, values in columns.items() if values[n] is not None and values[n] == values[n]}
        if age is not None and "age" not in keys:
            raise InputError(f"{sheet.place(n)}: the age is blank. Fill it in, or remove the row.")
        rows.append(validate(FailureRow, keys, sheet.place(n)))
    return tuple(rows)


def _statuses(sheet: Sheet) -> list[bool]:
    """Without the column, every row is a failure."""
    if (column := sheet.find("status", "failed", "event")) is None:
        return [True] * len(sheet.rows)
    words = [text if text in _STATUS else bare(text) for text in sheet.texts(column)]
    for row, word in enumerate(words):
        if word not in _STATUS:
            raise InputError(
                f'{sheet.place(row)}: "{word}" is not a status. Write 1 for a failure, or 0 for a survivor.'
            )
    return [_STATUS[word] for word in words]
