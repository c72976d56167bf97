"""Small tables, read whole: equipment, performance ratios, flash tests, failures and surveys."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from reportgen.errors import InputError, suggest
from reportgen.ingest.text import find_layout, fold, reading
from reportgen.ingest.timestamps import wall_clock
from reportgen.stats.arrays import Days, Floats


@dataclass(frozen=True)
class Sheet:
    """Cells are trimmed text, and every row is as long as the header. `lines` are the rows' places in the file."""

    path: Path
    header: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def find(self, *names: str) -> int | None:
        """The first column with one of the names, in any case, with or without a unit in brackets."""
        for clean in (fold, _bare):
            cleaned = [clean(name) for name in self.header]
            if found := [cleaned.index(clean(name)) for name in names if clean(name) in cleaned]:
                return found[0]
        return None

    def column(self, *names: str) -> int:
        if (found := self.find(*names)) is None:
            raise InputError(f'{self.path} has no column "{names[0]}". {suggest(names[0], self.header)}')
        return found

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> Floats:
        """NaN for a blank."""
        values = np.full(len(self.rows), np.nan)
        for row, text in enumerate(self.texts(column)):
            try:
                values[row] = float(text or "nan")
            except ValueError:
                raise InputError(f'{self.place(row)}: "{text}" is not a number.') from None
        return values

    def days(self, column: int, date_format: str | None = None) -> Days:
        """NaT for a blank."""
        wall, _ = wall_clock(pl.Series(self.texts(column), dtype=pl.String), date_format, self.place)
        return wall.dt.date().to_numpy()


def read_sheet(path: Path) -> Sheet:
    with reading(path), TemporaryDirectory() as scratch:
        layout = find_layout(path, Path(scratch))
        lines = layout.plain.read_bytes()[layout.offset :].decode().splitlines(keepends=True)
    sheet = Sheet(path, layout.header, [], [])
    keys = [fold(name) for name in layout.header]
    for key in keys:
        if key and keys.count(key) > 1:
            raise InputError(f'{path}: two columns are called "{key}". Remove one.')
    reader = csv.reader(lines, delimiter=layout.separator, strict=True)
    try:
        for row in reader:
            cells, line = [cell.strip() for cell in row], layout.first_line + reader.line_num - 1
            if any(cell and (place >= len(keys) or not keys[place]) for place, cell in enumerate(cells)):
                raise InputError(
                    f"{path}, line {line}: a value has no column name above it. Keep the header on the first line, "
                    f'and put quotes round any value that holds "{layout.separator}".'
                )
            if any(cells):
                sheet.rows.append((cells + [""] * len(keys))[: len(keys)])
                sheet.lines.append(line)
    except csv.Error as error:
        raise InputError(
            f"{path}, line {layout.first_line + reader.line_num - 1}: {error}. Check the quotes."
        ) from None
    return sheet


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"[(\[].*[)\]]", "", name.lower()))
