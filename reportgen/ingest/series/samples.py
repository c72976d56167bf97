"""Some days of a file's columns as they were logged, for testing what each holds."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reportgen.errors import InputError
from reportgen.ingest.formats.data_tables import Extent, Table
from reportgen.ingest.formats.headings import Heading
from reportgen.ingest.series.columns import Binding, Channel
from reportgen.ingest.series.data_files import DataFile, Piece
from reportgen.ingest.series.record import Record
from reportgen.ingest.series.streams import ERROR_CODES
from reportgen.ingest.time.clock import NO_TIME
from reportgen.stats.arrays import Floats, Ints, Mask

_SPAN = 21 * 86_400  # seconds: long enough to hold some sun and some cloud
_MOST_CELLS = 5_000_000  # of a source, after which no further piece is read


class Series(NamedTuple):
    """Finite values, at rising times in seconds."""

    times: Ints
    values: Floats


@dataclass(frozen=True)
class Sample:
    """A mapped column is in its channel's default unit, or that times an hour where it is not a rate."""

    heading: Heading
    series: Series
    channel: Channel | None = None
    is_rate: bool = True

    @property
    def quantity(self) -> str:
        return self.channel.quantity if self.channel else ""

    @property
    def owner(self) -> str:
        return self.channel.id if self.channel else ""


def series_of(parts: Sequence[tuple[Ints, Floats]]) -> Series:
    """From runs of times and values in any order. Blanks, error codes and repeated times are left out."""
    empty = (np.zeros(0, np.int64), np.zeros(0, np.float32))
    times, values = (np.concatenate(side) for side in zip(empty, *parts, strict=True))
    sound = np.isfinite(values) & (times != NO_TIME)
    if (values <= max(ERROR_CODES)).any():
        sound &= ~np.isin(values, np.array(ERROR_CODES, np.float32))
    times, values = times[sound], values[sound]
    if (np.diff(times) <= 0).any():
        times, first = np.unique(times, return_index=True)
        values = values[first]
    return Series(times, values)


def numbers_or_blanks(table: Table, extent: Extent, columns: list[int], used: Mask) -> Floats:
    """[row, column]. A column of serial numbers or remarks is blank, and does not stop the rest."""
    try:
        return table.numbers(extent, columns, used)[0]
    except InputError as error:
        if "column" not in str(error):
            raise
        if len(columns) == 1:
            return np.full((len(used), 1), np.nan, np.float32)
    half = len(columns) // 2
    return np.hstack([numbers_or_blanks(table, extent, part, used) for part in (columns[:half], columns[half:])])


def samples_of(record: Record, also: Callable[[Heading], bool]) -> list[Sample]:
    """The mapped columns, but for the parts of sums, and those that `also` picks, from the middle of the output's record."""
    moments = record.output_moments
    if not len(moments):
        return []
    start = int(moments[len(moments) // 2]) - _SPAN // 2
    samples = []
    for number, source in enumerate(record.project.settings.data):
        pieces = [(file, piece) for file in record.files if file.source == number for piece in file.pieces]
        parts: dict[tuple[Heading, Channel | None, bool], list[tuple[Ints, Floats]]] = defaultdict(list)
        cells = 0
        for file, piece in sorted(pieces, key=lambda each: each[1].first):
            if piece.last < start or piece.first > start + _SPAN or cells > _MOST_CELLS:
                continue
            cells += len(piece.moments) * len(file.bindings)
            rows = (piece.moments >= start) & (piece.moments <= start + _SPAN)
            for heading, binding, values in _columns(file, piece, also):
                values = np.where(np.isin(values, (*ERROR_CODES, *source.error_codes)), np.nan, values)[rows]
                if binding:
                    key = (heading, binding.channel, binding.form == "rate")
                    parts[key].append((piece.moments[rows], values * binding.factor + binding.offset))
                else:
                    parts[heading, None, True].append((piece.moments[rows], values))
        samples += [Sample(heading, series_of(runs), *rest) for (heading, *rest), runs in parts.items()]  # type: ignore[arg-type]
    return samples


def _columns(
    file: DataFile, piece: Piece, also: Callable[[Heading], bool]
) -> list[tuple[Heading, Binding | None, Floats]]:
    headings, unmapped = file.table.headings, set(file.bound.unmapped)
    bindings = {each.column: each for each in file.bindings if not each.summed and each.form != "counter"}
    extra = [n for n, heading in enumerate(headings) if heading.name in unmapped and also(heading)]
    if not (columns := sorted({*bindings, *extra})):
        return []
    values = numbers_or_blanks(file.table, piece.extent, columns, piece.moments != NO_TIME)
    return [(headings[column], bindings.get(column), values[:, n]) for n, column in enumerate(columns)]
