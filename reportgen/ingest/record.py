"""The record: an index of the data files, with their channels and times, made before any value is read."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np

from reportgen.errors import InputError, Notice, count, listing
from reportgen.ingest.columns import Binding, Channel, ColumnMap
from reportgen.ingest.project_file import fingerprint
from reportgen.ingest.tables import Extent, Table, open_table
from reportgen.ingest.timestamps import NO_TIME, find_time_column, parse_stamps
from reportgen.project.model import InputFile, Project, resolve
from reportgen.stats.arrays import Days, Ints

_EARLIEST = date(1990, 1, 1)


@dataclass(frozen=True, eq=False)
class Piece:
    """A run of rows. `moments` is each row's time, a second early where a stamp ends its interval."""

    extent: Extent
    moments: Ints
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class DataFile:
    table: Table
    source: int
    bindings: tuple[Binding, ...]
    pieces: tuple[Piece, ...]
    fingerprint: InputFile
    notices: tuple[tuple[int, Notice], ...]

    @property
    def first(self) -> int:
        return min(piece.first for piece in self.pieces)

    @property
    def last(self) -> int:
        return max(piece.last for piece in self.pieces)


@dataclass(frozen=True)
class Record:
    project: Project
    files: tuple[DataFile, ...]

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """In order of first appearance, which keeps a file's columns side by side."""
        return tuple(dict.fromkeys(binding.channel for file in self.files for binding in file.bindings))

    @cached_property
    def output_moments(self) -> Ints:
        """The sorted times of the rows that hold the plant's output, to the hour."""
        hours = [
            np.unique(piece.moments[piece.moments != NO_TIME] // 3600)
            for file in self.files
            if any(binding.channel.quantity in ("dc_current", "dc_power", "ac_power") for binding in file.bindings)
            for piece in file.pieces
        ]
        return np.unique(np.concatenate([*hours, np.empty(0, np.int64)])) * 3600 + 1800

    def local(self, moment: int) -> datetime:
        return datetime.fromtimestamp(moment, ZoneInfo(self.project.site.timezone))

    def midnights(self, days: Days) -> Ints:
        """The start of each day at the site, and the end of the last."""
        return np.array([midnight(self.project, day) for day in np.append(days, days[-1] + 1).tolist()])

    def through(self, day: date) -> "Record":
        """Without the files that begin after a day, so that later data cannot change an earlier report."""
        end = midnight(self.project, day + timedelta(days=1))
        return Record(self.project, tuple(file for file in self.files if file.first < end))


def sets_pace(project: Project, channel: Channel) -> bool:
    """Such channels must be averaged onto a common interval. Any other may be slower, and holds for its own."""
    return channel.quantity in (project.settings.light, "dc_current", "dc_voltage", "dc_power", "ac_power")


def midnight(project: Project, day: date) -> int:
    return int(datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(project.site.timezone)).timestamp())


@contextmanager
def open_record(project: Project) -> Iterator[Record]:
    """Index the project's data. Unpacked copies of packed files last until the block ends."""
    with TemporaryDirectory(prefix="reportgen-") as scratch:
        sources = range(len(project.settings.data))
        yield Record(project, tuple(file for n in sources for file in _index_source(project, n, Path(scratch))))


def _index_source(project: Project, number: int, scratch: Path) -> list[DataFile]:
    paths = _find_files(project, number)
    columns = ColumnMap(project, number)
    tables = [open_table(path, scratch) for path in paths]
    times = [find_time_column(table, project.settings.data[number]) for table in tables]
    bindings = [columns.bind(table.header, time, table.path) for table, time in zip(tables, times, strict=True)]
    columns.require_all_matched(paths[0])

    files = []
    for table, time, bound in zip(tables, times, bindings, strict=True):
        if not bound:
            raise InputError(
                f"{table.path} has none of the columns in [data.columns]. If its header differs, map that "
                f"too; if it is not data, narrow files in data #{number + 1}."
            )
        file = _index_file(project, number, table, time, bound, columns.strangers.get(table.header, []))
        if file.pieces:
            files.append(file)
    if not files:
        raise InputError(
            f"{paths[0]} holds no rows with a usable time, nor does any other file of data #{number + 1}. "
            "Check the export, and commissioned in [site]: rows over two years before it are not read."
        )
    _require_hourly(project, files)
    return files


def _find_files(project: Project, number: int) -> list[Path]:
    paths: list[Path] = []
    for pattern in project.settings.data[number].files:
        path = resolve(project.path, pattern)
        names = glob.glob(pattern.replace("\\", "/"), root_dir=project.path.parent, recursive=True)  # noqa: PTH207
        found = [path] if path.is_file() else [resolve(project.path, name) for name in sorted(names)]
        if not (found := [file for file in found if not file.is_dir()]):
            raise InputError(
                f'{project.path}: data #{number + 1}.files: no file matches "{pattern}" (looked for {path}). '
                'Paths are relative to the project file, as in "data/*.csv".'
            )
        paths += found
    return list(dict.fromkeys(paths))


def _index_file(
    project: Project, number: int, table: Table, time: int, bindings: tuple[Binding, ...], strangers: list[str]
) -> DataFile:
    source, site = project.settings.data[number], project.site
    identity = fingerprint(table.path, project.path)
    earliest = max(_EARLIEST, site.commissioned - timedelta(days=731) if site.commissioned else _EARLIEST)
    pieces, notices, strays = [], [], 0
    for extent, column in table.pieces(time):
        stamps = parse_stamps(column, source, site.timezone, partial(_place, table, extent))
        usable = stamps.seconds >= midnight(project, earliest)
        strays += int((~usable & (stamps.seconds != NO_TIME)).sum())
        moments = np.where(usable, stamps.seconds, NO_TIME) - (usable & (source.label == "end"))
        if usable.any():
            pieces.append(Piece(extent, moments, int(moments[usable].min()), int(moments.max())))
        notices += [(at, _relative(notice, table, identity)) for at, notice in stamps.notices]
    if strays:
        message = (
            f"{identity.path}: {count(strays, 'row')} dated before {earliest} went unread, as a logger's clock "
            "that was reset would leave. If the dates are right, correct commissioned in [site]."
        )
        notices.append((0, Notice("stray_timestamps", message)))
    if strangers:
        message = (
            f"{listing([f'“{name}”' for name in strangers])} went unread: the equipment tables have no such id. "
            "Add the equipment to include it."
        )
        notices.append((0, Notice("unlisted_equipment", message)))
    return DataFile(table, number, bindings, tuple(pieces), identity, tuple(notices))


def _place(table: Table, extent: Extent, row: int) -> str:
    return table.place(extent.first_row + row)


def _relative(notice: Notice, table: Table, identity: InputFile) -> Notice:
    """A report must read the same wherever the project folder is."""
    return Notice(notice.code, notice.message.replace(str(table.path), identity.path))


def _require_hourly(project: Project, files: Sequence[DataFile]) -> None:
    if not any(sets_pace(project, binding.channel) for file in files for binding in file.bindings):
        return
    moments = [piece.moments[piece.moments != NO_TIME] for file in files for piece in file.pieces]
    gaps = np.concatenate([np.diff(np.unique(part)) for part in moments])
    if len(gaps) and (typical := float(np.median(gaps))) > 1.25 * 3600:
        raise InputError(
            f"{files[0].table.path}: the rows are {typical / 3600:.3g} hours apart. The clear-sky filters "
            "need irradiance and output at least hourly; export a finer interval, with the time of day."
        )
