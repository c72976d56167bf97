"""A source's time zone, and the part of its interval that a stamp marks."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from reportgen.drafting import signs
from reportgen.drafting.draft import LIGHT, Proposal, SourceDraft
from reportgen.drafting.sensors import BY_DAY
from reportgen.ingest.series.samples import Series
from reportgen.ingest.time.clock import standard_offset
from reportgen.stats.arrays import Floats, Ints

_LAGS = {"start": -0.5, "instant": 0.0, "end": 0.5}  # of an interval: how late each label makes the day seem
_NEAR = 0.2  # of an interval: a lag further than this from each of those has another cause
_SAME_NOON = 0.4  # hours: the middle of the light moves less than this with the weather and the horizon
_SUMMER, _MOST_DAYS = 0.2, 0.7  # shares of the days: that are an hour apart, and that are so or else level
_LABEL_MATTERS = 15  # minutes between rows: below this, half an interval is lost among other errors


def settle_clocks(proposal: Proposal, longitude: float | None, zone: str | None) -> None:
    """`longitude` and `zone` are the site's, where the user has given them."""
    for source in proposal.sources:
        source.timezone, source.clock_note = _clock(source, longitude, zone)
    for source in proposal.sources:
        if _is_open(source) and any(_is_an_hour_behind(source, other) for other in proposal.sources):
            source.timezone = "standard"
            source.clock_note = "In summer this clock is an hour behind another file's, so it keeps standard time."
        if source.found.periods:
            source.label = "start"
        elif source.found.logger:
            source.label = "end"
        elif source.live("ac_energy", "dc_energy"):
            source.label = _label_of_energy(source, proposal)


def _is_open(source: SourceDraft) -> bool:
    """Whether nothing in its stamps or its days has shown its clock."""
    found = source.found
    return not (source.timezone or found.origin or found.marks_summer) and found.offset is None


def _is_an_hour_behind(source: SourceDraft, other: SourceDraft) -> bool:
    """Against a source in the site's own time. It must mark its summer time, or be level with this one on other days."""
    ours, theirs = (each.live(*LIGHT, *BY_DAY) for each in (source, other))
    if (
        other is source
        or not (ours and theirs)
        or other.timezone
        or other.found.origin
        or other.found.offset is not None
    ):
        return False
    noons = [_noons(*columns[0].series) for columns in (ours, theirs)]
    late, early, _ = signs.in_common(*(Series(days.astype(int), hours) for days, hours in reversed(noons)))
    behind, level = (int((np.abs(late - early - hours) < _SAME_NOON).sum()) for hours in (1, 0))
    changes = level > 0 or other.found.marks_summer
    return changes and behind >= max(2, _SUMMER * len(late)) and behind + level >= _MOST_DAYS * len(late)


def _summer_clock(days: np.ndarray, noons: Floats, longitude: float, zone: str) -> str | None:
    """ "standard" or "summer": the time that noon fits on the days of summer time. None without such days, or a fit."""
    standard = standard_offset(zone)
    ahead = np.array([datetime.combine(day, time(12), ZoneInfo(zone)).utcoffset() for day in days.tolist()], "m8[s]")
    summer = ahead.astype(int) > standard
    if summer.sum() < 2:
        return None
    late = float(np.median(noons[summer])) - (12 - longitude / 15 + standard / 3600)
    return next((name for name, hours in (("standard", 0), ("summer", 1)) if abs(late - hours) < _SAME_NOON), None)


def _label_of_energy(source: SourceDraft, proposal: Proposal) -> str | None:
    """By the lag behind a sensor in the array's plane. Portals mostly stamp the start; None where that must be asked."""
    if not proposal.live(*LIGHT) or source.interval < _LABEL_MATTERS:
        return "start"
    energy = source.live("ac_energy", "dc_energy")[0]
    for other in proposal.sources:
        sensors = other.live("poa_global")
        if other is source and source.live(*LIGHT):  # they share their stamps, so only the sun's place depends on it
            return "start"
        if sensors and not (other.found.origin or other.found.logger or other.found.periods):
            lag = signs.lag_behind(energy.series, sensors[0].series) / (60 * source.interval)
            return next((label for label, usual in _LAGS.items() if abs(lag - usual) < _NEAR), None)
    return None


def _clock(source: SourceDraft, longitude: float | None, zone: str | None) -> tuple[str | None, str]:
    """By the middle of the day's light on the logger's clock. None stands for the site's own time."""
    if source.found.zone:
        return source.found.zone, "The times are headed by a zone's name, which is taken to hold all year."
    if source.found.marks_summer:
        return None, 'The stamps mark summer time with "DST", so this is taken to be the site\'s own time.'
    sunny = source.live(*LIGHT, *BY_DAY)
    days, noons = _noons(*sunny[0].series) if sunny else (np.zeros(0, "M8[D]"), np.zeros(0))
    if not len(days):
        return None, "The clock could not be checked against the sun."
    noon = float(np.median(noons))
    seen = f"The middle of the day is at about {int(noon):02d}:{int(noon % 1 * 60):02d} on this clock"
    if source.found.offset is not None:
        return None, f"{seen}. The stamps carry their own offset, which is used."
    month = days.astype("M8[M]").astype(int) % 12 + 1
    halves = [noons[np.isin(month, months)] for months in ((12, 1, 2), (5, 6, 7, 8))]
    both = min(map(len, halves)) >= 5
    if both and abs(np.median(halves[0]) - np.median(halves[1])) > 0.6:
        return None, f"{seen}, and moves with daylight saving, so this is taken to be the site's own time."
    kept = _summer_clock(days, noons, longitude, zone) if longitude is not None and zone else None
    if kept == "summer":
        return None, f"{seen}, which fits the site's own time in summer."
    if longitude is not None and abs(noon - 12) > 1.75:
        hours = round((noon - 12 + longitude / 15 + 12) % 24 - 12)
        return f"Etc/GMT{-hours:+d}" if hours else "UTC", f"{seen}, which fits this zone."
    if abs(noon - 12) > 2.5:
        return "UTC", f"{seen}, so it is not local time."
    if both or source.found.logger or kept == "standard":
        return "standard", f'{seen}. "standard" is the site\'s time without daylight saving, as loggers often keep it.'
    return None, f'{seen}. If it ignores daylight saving, add timezone = "standard".'


def _noons(times: Ints, values: Floats) -> tuple[np.ndarray, Floats]:
    """Each day's mean hour of light round the dial, less the equation of time."""
    from pvlib.solarposition import equation_of_time_spencer71

    lit = values > 0.02 * np.quantile(values, 0.99) if len(values) else values > 0
    days, place = np.unique(times[lit] // 86_400, return_inverse=True)
    angle = times[lit] % 86_400 * np.pi / 43_200
    hours = np.arctan2(np.bincount(place, np.sin(angle)), np.bincount(place, np.cos(angle))) * 12 / np.pi % 24
    dates = days.astype("M8[D]")
    return dates, hours + equation_of_time_spencer71((dates - dates.astype("M8[Y]")).astype(int) + 1) / 60
