"""The record: an index of the data files, with their channels and times, made before any value is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np

from reportgen.ingest.clock import NO_TIME
from reportgen.ingest.columns import Channel
from reportgen.ingest.data_files import DataFile, index_source
from reportgen.project.model import Project
from reportgen.project.quantities import OUTPUTS
from reportgen.stats.arrays import Days, Ints


@dataclass(frozen=True)
class Record:
    project: Project
    files: tuple[DataFile, ...]

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """In order of first appearance, which keeps a file's columns side by side."""
        headers = {id(file.bindings): file.bindings for file in self.files}.values()
        return tuple(dict.fromkeys(binding.channel for bindings in headers for binding in bindings))

    @cached_property
    def output_moments(self) -> Ints:
        """The sorted times of the rows that hold the plant's output, to the hour."""
        hours = [
            np.unique(piece.moments[piece.moments != NO_TIME] // 3600)
            for file in self.files
            if any(binding.channel.quantity in OUTPUTS for binding in file.bindings)
            for piece in file.pieces
        ]
        return np.unique(np.concatenate([*hours, np.empty(0, np.int64)])) * 3600 + 1800

    @property
    def last_day(self) -> date:
        """The last on which there are rows of both the light and the output."""
        ends = [
            max((file.last for file in self.files if any(b.channel.quantity in need for b in file.bindings)), default=0)
            for need in ((self.project.settings.light,), OUTPUTS)
        ]
        return self.local(min(ends)).date()

    def clock_of(self, quantities: tuple[str, ...]) -> tuple[int, str | int]:
        """The first source with any of some quantities, and its clock: a zone, or an offset that its stamps carry."""
        for file in self.files:
            if any(binding.channel.quantity in quantities for binding in file.bindings):
                return file.source, file.clock
        return 0, self.project.site.timezone

    def local(self, moment: int) -> datetime:
        return datetime.fromtimestamp(moment, ZoneInfo(self.project.site.timezone))

    def midnights(self, days: Days) -> Ints:
        """The start of each day at the site, and the end of the last."""
        return np.array([self.project.midnight(day) for day in np.append(days, days[-1] + 1).tolist()])

    def through(self, day: date) -> "Record":
        """Without the files that begin after a day, so that later data cannot change an earlier report."""
        end = self.project.midnight(day + timedelta(days=1))
        return Record(self.project, tuple(file for file in self.files if file.first < end))


@contextmanager
def open_record(project: Project) -> Iterator[Record]:
    """Index the project's data. Unpacked copies of packed files last until the block ends."""
    with TemporaryDirectory(prefix="reportgen-") as scratch:
        sources = range(len(project.settings.data))
        yield Record(project, tuple(file for n in sources for file in index_source(project, n, Path(scratch))))
