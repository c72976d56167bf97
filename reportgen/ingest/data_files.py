"""The index of one source's files: for each, its channels and the time of every row."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from reportgen.errors import InputError, Notice, count, listing
from reportgen.ingest.clock import NO_TIME, Clock, Stamps
from reportgen.ingest.columns import Binding, Channel, ColumnMap
from reportgen.ingest.date_order import Order
from reportgen.ingest.long_tables import widened
from reportgen.ingest.project_file import fingerprint
from reportgen.ingest.tables import Extent, Table, open_tables
from reportgen.ingest.text import fold
from reportgen.ingest.time_columns import find_open_dates, orders_of, stamp_pieces, time_columns
from reportgen.project.model import InputFile, Project, resolve
from reportgen.stats.arrays import Ints

_EARLIEST, _LATEST = date(1990, 1, 1), date(2100, 1, 1)


@dataclass(frozen=True, eq=False)
class Piece:
    """A run of rows. `moments` is each row's time, a second early where a stamp ends its interval."""

    extent: Extent
    moments: Ints
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class DataFile:
    """A wide table: a file, a member of a zip, or a piece of a long file. `rows` counts those with a time."""

    table: Table
    source: int
    label: str
    bindings: tuple[Binding, ...]
    unmapped: tuple[str, ...]
    pieces: tuple[Piece, ...]
    rows: int
    clock: str | int  # a zone, or the offset in seconds that its stamps carry
    fingerprint: InputFile
    notices: tuple[tuple[int, Notice], ...]

    @property
    def first(self) -> int:
        return min(piece.first for piece in self.pieces)

    @property
    def last(self) -> int:
        return max(piece.last for piece in self.pieces)

    def relative(self, text: str) -> str:
        """A report must read the same wherever the project folder is."""
        return text.replace(
            self.table.name, self.fingerprint.path + f" ({self.table.member})" * bool(self.table.member)
        )


def sets_pace(project: Project, channel: Channel) -> bool:
    """Such channels must be averaged onto a common interval. Any other may be slower, and holds for its own."""
    return channel.quantity in (project.settings.light, "dc_current", "dc_voltage", "dc_power", "ac_power")


def index_source(project: Project, number: int, scratch: Path) -> list[DataFile]:
    source, paths, columns = project.settings.data[number], find_files(project, number), ColumnMap(project, number)
    tables = [(path, table) for path in paths for table in open_tables(path, scratch, source)]
    times = [time_columns(table, source) for _, table in tables]
    if not source.is_long:  # a slip in the mapping should not wait for the rows to be read
        for (_, table), time in zip(tables, times, strict=True):
            columns.bind(table, time)
        columns.require_all_matched(paths[0])
    orders = orders_of([(t.name, find_open_dates(t, time, source)) for (_, t), time in zip(tables, times, strict=True)])
    identities = {path: fingerprint(path, project.path) for path in paths}
    files = [
        file
        for (path, table), time, order in zip(tables, times, orders, strict=True)
        for file in _Indexer(project, number, columns, identities[path], scratch).files(table, time, order)
        if file.pieces
    ]
    columns.require_all_matched(paths[0])
    if not files:
        raise InputError(
            f"{paths[0]} holds no rows with a usable time, nor does any other file of data #{number + 1}. Check the "
            "export, time in [[data]], and commissioned in [site]: rows over two years before it are not read."
        )
    _require_hourly(project, files)
    return files


def find_files(project: Project, number: int) -> list[Path]:
    paths: list[Path] = []
    for pattern in project.settings.data[number].files:
        path = resolve(project.path, pattern)
        # Loggers and Windows write .CSV as readily as .csv.
        stem, dot, ending = pattern.replace("\\", "/").rpartition(".")
        either = "".join(f"[{letter.lower()}{letter.upper()}]" for letter in ending) if ending.isalpha() else ending
        names = glob.glob(stem + dot + either if dot else ending, root_dir=project.path.parent, recursive=True)  # noqa: PTH207
        found = [path] if path.is_file() else [resolve(project.path, name) for name in sorted(names)]
        if not (found := [file for file in found if not (file.is_dir() or file.name.startswith("~$"))]):
            raise InputError(
                f'{project.path}: data #{number + 1}.files: no file matches "{pattern}" (looked for {path}). '
                'Paths are relative to the project file, as in "data/*.csv".'
            )
        paths += found
    return list(dict.fromkeys(paths))


class _Indexer:
    def __init__(self, project: Project, number: int, columns: ColumnMap, identity: InputFile, scratch: Path) -> None:
        self._project, self._number, self._source = project, number, project.settings.data[number]
        self._columns, self._identity, self._scratch = columns, identity, scratch
        commissioned = project.site.commissioned
        self._earliest = max(_EARLIEST, commissioned - timedelta(days=731) if commissioned else _EARLIEST)

    def files(self, table: Table, time: Sequence[int], order: Order | None) -> Iterator[DataFile]:
        source = self._source
        clock = Clock(source, self._project.site.timezone, table.headings[time[0]].name, order)
        self._zone = clock.zone
        label = source.label or ("end" if table.logger else "instant")
        notices = []
        if table.cut_short:
            message = (
                f"{table.name}: the last line is incomplete, as if the logger were still writing, and was left out."
            )
            notices.append(Notice("cut_line", message))
        if source.is_long:
            self._columns.saw(table.headings)
            for piece, stamps, rows in widened(table, time, source, clock, self._columns.wants, self._scratch):
                yield self._file(piece, (), label, [(Extent(0, 0, 0), stamps)], notices, rows)
            return
        if not self._columns.bind(table, time).bindings:
            raise InputError(
                f"{table.name} has none of the columns in [data.columns]. If its header differs, map that "
                f"too; if it is not data, narrow files in data #{self._number + 1}."
            )
        parts, odd = [], []
        for extent, texts, _ in stamp_pieces(table, time):
            parts.append((extent, stamps := clock.read(texts, partial(_place, table, extent))))
            odd += _odd_rows(table, extent, texts, stamps)
        timed = [extent.first_row + np.flatnonzero(stamps.seconds != NO_TIME) for extent, stamps in parts]
        dated = np.concatenate([*timed, np.zeros(0, int)])
        for row, text in odd[:1]:
            if not len(dated):
                raise InputError(
                    f'{table.place(row)}: "{text}" is not a time. Name the time column with time in [[data]].'
                )
            if row < dated[-1]:  # after the last time, it is a footer
                notices.append(
                    Notice("rows_skipped", f"{table.place(row)}: “{text}” is not a time, so the row went unread.")
                )
        yield self._file(table, time, label, parts, notices, len(dated))

    def _file(
        self,
        table: Table,
        time: Sequence[int],
        label: str,
        parts: list[tuple[Extent, Stamps]],
        found: list[Notice],
        rows: int,
    ) -> DataFile:
        bound, pieces, strays = self._columns.bind(table, time), [], 0
        low, high = self._project.midnight(self._earliest), self._project.midnight(_LATEST)
        for extent, stamps in parts:
            usable = (stamps.seconds >= low) & (stamps.seconds < high)
            strays += int((~usable & (stamps.seconds != NO_TIME)).sum())
            moments = np.where(usable, stamps.seconds, NO_TIME) - (usable & (label == "end"))
            if usable.any() and bound.bindings:
                pieces.append(Piece(extent, moments, int(moments[usable].min()), int(moments.max())))
        notices = [notice for _, stamps in parts for notice in stamps.notices]
        notices += [(max((piece.last for piece in pieces), default=0), notice) for notice in found]
        if strays:
            message = (
                f"{table.name}: {count(strays, 'row')} dated before {self._earliest} or after 2099 went unread, as a "
                "logger's clock that was reset would leave. If the dates are right, correct commissioned in [site]."
            )
            notices.append((0, Notice("stray_timestamps", message)))
        if bound.strangers:
            names = listing([f"“{name}”" for name in bound.strangers])
            message = f"{names} went unread: the equipment tables have no such id. Add the equipment to include it."
            notices.append((0, Notice("unlisted_equipment", message)))
        offset = next((stamps.own_offset for _, stamps in parts if stamps.own_offset is not None), self._zone)
        return DataFile(
            table,
            self._number,
            label,
            bound.bindings,
            bound.unmapped,
            tuple(pieces),
            rows,
            offset,
            self._identity,
            tuple(notices),
        )


def _place(table: Table, extent: Extent, row: int) -> str:
    return table.place(extent.first_row + row)


def _odd_rows(table: Table, extent: Extent, texts: pl.Series, stamps: Stamps) -> list[tuple[int, str]]:
    """The first row with text in place of its time, other than the header again, as joined exports have it."""
    header = fold(f"{table.time_hint} TOA5")
    rows = np.flatnonzero(stamps.seconds == NO_TIME)[:200].tolist()
    found = ((extent.first_row + row, str(texts[row] or "").strip()[:40]) for row in rows)
    return [(row, text) for row, text in found if fold(text) not in header and not text[0].isdigit()][:1]


def _require_hourly(project: Project, files: Sequence[DataFile]) -> None:
    if not any(sets_pace(project, binding.channel) for file in files for binding in file.bindings):
        return
    moments = [piece.moments[piece.moments != NO_TIME] for file in files for piece in file.pieces]
    gaps = np.concatenate([np.diff(np.unique(part)) for part in moments])
    if len(gaps) and (typical := float(np.median(gaps))) > 1.25 * 3600:
        raise InputError(
            f"{files[0].table.name}: the rows are {typical / 3600:.3g} hours apart. The clear-sky filters "
            "need irradiance and output at least hourly; export a finer interval, with the time of day."
        )
