"""Large wide tables, CSV or Parquet, read a piece at a time so that no file has to fit in memory."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import polars as pl

from reportgen.errors import InputError
from reportgen.ingest.text import find_layout, reading
from reportgen.stats.arrays import Floats

_PIECE_BYTES = 48 << 20
_PIECE_ROWS = 20_000  # keeps a narrow file's pieces to weeks, where many such files run side by side
_PIECE_CELLS = 12_000_000
_BLANKS = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--"]


@dataclass(frozen=True)
class Extent:
    """A run of rows: a byte range in a text file, a row range in Parquet. Rows count from 0."""

    start: int
    length: int
    first_row: int


@dataclass(frozen=True)
class Word:
    """Text where a number belongs, such as a historian's "Bad". It is read as missing."""

    row: int
    column: int
    text: str


class Table(Protocol):
    path: Path
    header: tuple[str, ...]

    def pieces(self, column: int) -> Iterator[tuple[Extent, pl.Series]]:
        """Split the table, and give one column of each piece."""

    def read(self, extent: Extent, columns: Sequence[int]) -> pl.DataFrame:
        """Some columns of a piece, in rising order. They are text where they are not cleanly numbers."""

    def place(self, row: int) -> str:
        """Where a row stands, for a message."""


def open_table(path: Path, scratch: Path) -> Table:
    with reading(path):
        with path.open("rb") as file:
            parquet = file.read(4) == b"PAR1"
        return _Parquet(path) if parquet else _Text(path, scratch)


def read_numbers(table: Table, extent: Extent, columns: Sequence[int]) -> tuple[Floats, list[Word]]:
    """A piece as a [row, column] array with NaN for missing, and the first word in each column."""
    frame = table.read(extent, columns)
    texts = [name for name, kind in frame.schema.items() if not kind.is_numeric()]
    words = []
    if texts:
        cells = frame.select(pl.col(texts).cast(pl.String).str.strip_chars())
        numbers = cells.cast(pl.Float32, strict=False)
        index = dict(zip(frame.columns, columns, strict=True))
        for name in texts:
            if numbers[name].null_count() == cells[name].null_count():
                continue
            odd = numbers[name].is_null() & ~cells[name].str.to_lowercase().is_in(_BLANKS)
            # Dropping "12,5" or "3 kW" and keeping the night's "0" would be a silent misread.
            for row in (odd & cells[name].str.contains(r"^[^\p{L}#]*\d")).arg_true()[:1]:
                raise InputError(
                    f'{table.place(extent.first_row + row)}: "{cells[name][row]}" in the column '
                    f'"{table.header[index[name]]}" is not a plain number. Export numbers with a decimal '
                    "point, and with no thousands separator or unit."
                )
            words += [Word(row, index[name], cells[name][row]) for row in odd.arg_true()[:1]]
        frame = frame.with_columns(numbers)
    if any(kind != pl.Float32 for kind in frame.dtypes):
        frame = frame.cast(pl.Float32)
    return np.require(frame.to_numpy(order="c"), np.float32, "W"), words


class _Text:
    def __init__(self, path: Path, scratch: Path) -> None:
        self.path = path
        self._layout = find_layout(path, scratch)
        self.header = self._layout.header

    def pieces(self, column: int) -> Iterator[tuple[Extent, pl.Series]]:
        layout, row = self._layout, 0
        with reading(self.path), layout.plain.open("rb") as file:
            size = layout.plain.stat().st_size - layout.offset
            parts = math.ceil(size / min(_PIECE_BYTES, _PIECE_ROWS * layout.row_bytes))
            start = layout.offset
            while start < layout.offset + size:
                file.seek(start + size // parts)
                file.readline()
                length = min(file.tell(), layout.offset + size) - start
                file.seek(start)
                content = file.read(length)
                # A line break inside quotes is no place to cut.
                while b'"' in content and content.count(b'"') % 2 and (more := file.read(1 << 20)):
                    content += more + file.readline()
                extent = Extent(start, len(content), row)
                stamps = self._parse(content, extent, [column], pl.String()).to_series()
                yield extent, stamps
                start, row = start + len(content), row + len(stamps)

    def read(self, extent: Extent, columns: Sequence[int]) -> pl.DataFrame:
        with reading(self.path), self._layout.plain.open("rb") as file:
            file.seek(extent.start)
            content = file.read(extent.length)
        try:
            return self._parse(content, extent, columns, pl.Float32())
        except InputError:
            return self._parse(content, extent, columns, pl.String())

    def place(self, row: int) -> str:
        return f"{self.path}, line {self._layout.first_line + row}"

    def _parse(self, content: bytes, extent: Extent, columns: Sequence[int], kind: pl.DataType) -> pl.DataFrame:
        # One spare column catches a row with too many values, whose later ones would be in the wrong place.
        spare = len(self.header)
        try:
            frame = pl.read_csv(
                content,
                has_header=False,
                separator=self._layout.separator,
                schema={str(place): kind for place in range(spare + 1)},
                columns=[*columns, spare] if len(columns) > 1 else list(columns),
                encoding="utf8-lossy",
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
            )
        except pl.exceptions.PolarsError as error:
            raise InputError(
                f"{self.place(extent.first_row)} or after: the rows cannot be read as CSV "
                f"({str(error).splitlines()[0][:120]}). Check for an unmatched quote."
            ) from None
        if len(columns) == 1:
            return frame
        for row in (frame[str(spare)].cast(pl.String).str.strip_chars() != "").arg_true()[:1]:
            raise InputError(
                f"{self.place(extent.first_row + row)} has more values than the header has names. "
                "Mend the row, or export numbers with a decimal point."
            )
        return frame.drop(str(spare))


class _Parquet:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._frame = pl.scan_parquet(path, glob=False)
        self.header = tuple(self._collect(self._frame.head(0)).columns)

    def pieces(self, column: int) -> Iterator[tuple[Extent, pl.Series]]:
        stamps = self._collect(self._frame.select(pl.nth(column))).to_series()
        rows = min(_PIECE_CELLS // len(self.header), _PIECE_ROWS)
        for start in range(0, len(stamps), rows):
            yield Extent(start, rows, start), stamps.slice(start, rows)

    def read(self, extent: Extent, columns: Sequence[int]) -> pl.DataFrame:
        return self._collect(self._frame.select(pl.nth(columns)).slice(extent.start, extent.length))

    def place(self, row: int) -> str:
        return f"{self.path}, row {row + 1}"

    def _collect(self, frame: pl.LazyFrame) -> pl.DataFrame:
        try:
            return frame.collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise InputError(f"{self.path}: the Parquet file is damaged. Export it again.") from None
