"""From a column of stamps on a logger's clock to seconds since 1970, UTC."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from reportgen.errors import InputError, Notice, suggest
from reportgen.ingest.tables import Table
from reportgen.ingest.text import fold
from reportgen.project.settings import Source
from reportgen.stats.arrays import Ints

NO_TIME = np.iinfo(np.int64).min

_TIME_NAMES = ("timestamp", "datetime", "datetimeutc", "timestamputc", "measuredon", "time", "date", "ts")
_ISO = (
    r"^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)"
    r"(?:[T ]+(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?:(?<utc>Z|UTC)|(?<sign>[+-])(?<hours>\d\d):?(?<minutes>\d\d)?)?)?$"
)


@dataclass(frozen=True)
class Stamps:
    """`seconds` is NO_TIME for a row without a usable stamp. A notice comes with the time it concerns."""

    seconds: Ints
    notices: list[tuple[int, Notice]]


def find_time_column(table: Table, source: Source) -> int:
    """The column that `time` names, or the one with a usual name, or else the first."""
    if source.time is not None:
        for place, name in enumerate(table.header):
            if fold(name) == fold(source.time):
                return place
        raise InputError(
            f'{table.path} has no column "{source.time}", which time in [[data]] names. '
            + suggest(source.time, table.header)
        )
    bare = [re.sub("[^a-z]", "", name.lower()) for name in table.header]
    if "date" in bare and "time" in bare and not set(bare) & set(_TIME_NAMES[:5]):
        raise InputError(f"{table.path} has the date and the time in two columns. Export them as one.")
    return next((bare.index(name) for name in _TIME_NAMES if name in bare), 0)


def parse_stamps(column: pl.Series, source: Source, site_zone: str, place: Callable[[int], str]) -> Stamps:
    """A stamp's own offset wins over the source's time zone, unless `ignore_offsets` is set."""
    wall, offset = wall_clock(column, source.date_format, place)
    zone = source.timezone or site_zone
    # The hour that the clocks repeat comes twice in the file; the second pass is the later one.
    repeat = (wall <= wall.fill_null(strategy="forward").cum_max().shift()).fill_null(False)
    ambiguous = repeat.replace_strict({True: "latest", False: "earliest"}, return_dtype=pl.String)
    by_zone = wall.dt.replace_time_zone(zone, ambiguous=ambiguous, non_existent="null").dt.epoch("s")
    by_offset = wall.dt.epoch("s") - offset
    seconds = by_zone if source.ignore_offsets else by_offset.fill_null(by_zone)

    notices = []
    skipped = (seconds.is_null() & wall.is_not_null()).arg_true()
    if len(skipped) > (source.label == "end"):  # an interval may end at the moment the clocks jump
        message = (
            f'{place(skipped[0])}: "{column[skipped[0]]}" does not exist in {zone}, so the logger seems not '
            'to follow daylight saving. Give its clock as timezone in [[data]], such as "Etc/GMT+5" for UTC−5.'
        )
        notices.append((wall.dt.epoch("s")[skipped[0]], Notice("clock_offset", message)))
    if source.timezone and not source.ignore_offsets:
        for row in (by_offset != by_zone).arg_true()[:1]:
            message = (
                f"The stamps carry an offset that is not that of {zone}, and the offset was used. "
                "If the offset is wrong, set ignore_offsets = true in [[data]]; if not, remove timezone."
            )
            notices.append((seconds[row], Notice("offset_used", message)))
    return Stamps(seconds.fill_null(NO_TIME).to_numpy(), notices)


def wall_clock(column: pl.Series, date_format: str | None, place: Callable[[int], str]) -> tuple[pl.Series, pl.Series]:
    """The time that each stamp shows, and its offset from UTC in seconds where it has one."""
    no_offset = pl.Series([None] * len(column), dtype=pl.Int64)
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        wall = column.dt.replace_time_zone(None)
        return wall, wall.dt.epoch("s") - column.dt.epoch("s")
    if isinstance(column.dtype, pl.Datetime | pl.Date):
        return column.cast(pl.Datetime("us")), no_offset

    text = column.cast(pl.String).str.strip_chars()
    wall, offset = _formatted(text, date_format) if date_format else _iso(text)
    for row in (wall.is_null() & (text != "")).arg_true()[:1]:
        raise InputError(f"{place(row)}: {_advice(text[row], date_format)}")
    return wall, no_offset if offset is None else offset


def _iso(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    parts = text.str.extract_groups(_ISO).struct.unnest()
    hour, minute, second, hours, minutes = (
        pl.col(name).cast(pl.Int64, strict=False).fill_null(0)
        for name in ("hour", "minute", "second", "hours", "minutes")
    )
    day = pl.concat_str("year", "month", "day", separator="-").str.to_datetime("%Y-%m-%d", strict=False)
    clock = hour * 3600 + minute * 60 + second
    east = hours * 3600 + minutes * 60
    frame = parts.select(
        wall=pl.when(clock <= 86_400, minute < 60, second <= 60).then(day + pl.duration(seconds=clock)),
        offset=pl.when(pl.col("sign") == "-").then(-east).when(pl.coalesce("sign", "utc").is_not_null()).then(east),
    )
    return frame["wall"], frame["offset"]


def _formatted(text: pl.Series, date_format: str) -> tuple[pl.Series, pl.Series | None]:
    date_format = date_format.replace(".%f", "%.f")
    try:
        parsed = text.str.to_datetime(date_format, strict=False)
        if re.search("%:?z", date_format):
            wall = text.str.to_datetime(re.sub("%:?z.*", "", date_format), strict=False, exact=False)
            return wall, wall.dt.epoch("s") - parsed.dt.epoch("s")
    except pl.exceptions.PolarsError:
        raise InputError(
            f'date_format = "{date_format}" in [[data]] is not a format. Write one such as "%d/%m/%Y %H:%M".'
        ) from None
    # %Y takes "22" for the year 22.
    return parsed.set((parsed.dt.year() < 1000).fill_null(False), None), None


def _advice(stamp: str, date_format: str | None) -> str:
    shown = f'"{stamp[:60]}"'
    if date_format:
        return f'{shown} does not fit date_format = "{date_format}". Correct the format, or the row.'
    found = re.fullmatch(r"\d\d?([-/.])\d\d?\1(\d{4}|\d\d)( +\d\d?:\d\d(:\d\d)?( ?[AP]M)?)?", stamp, re.I)
    if not found:
        return (
            f"{shown} is not a time such as 2024-06-30 14:05. Remove any row that is not data, or in [[data]] "
            "name the time column with time, or give its form with date_format."
        )
    mark, year, clock, seconds, half = found.groups()
    rest = mark + ("%Y" if len(year) == 4 else "%y")
    if clock:
        rest += (" %I:%M" if half else " %H:%M") + (":%S" if seconds else "") + (" %p" if half else "")
    return (
        f'{shown} needs its order stated. In [[data]], add date_format = "%m{mark}%d{rest}" if the month '
        f'comes first, or "%d{mark}%m{rest}" if the day does.'
    )
