"""Which of the weather columns to use, and which irradiance sensor lies in each unit's plane."""

import numpy as np

from reportgen.drafting import signs
from reportgen.drafting.draft import LIGHT, Mapped, Proposal, SourceDraft, lineage
from reportgen.drafting.names import POWER, words_of
from reportgen.drafting.services import is_measured
from reportgen.ingest.formats.text import fold
from reportgen.ingest.series.samples import Series
from reportgen.project.quantities import QUANTITIES

BY_DAY = ("dc_current", "dc_power", "ac_power", POWER, "ac_energy", "dc_energy")
_WITNESSES = 9  # columns that are asked whether there were clouds
_WARMER = 10  # K: modules peak at least this far above the air
_AIR_SWING = 0.02  # K for each W/m² of the mean day's irradiance: the air warms less, and modules nearly twice as much
_OTHER_PLANE = 0.05  # the `shape_misfit` of two sensors; in one plane, their cosine errors give less
_CLEARLY = 0.6  # of the next plane's misfit: a unit that fits one plane this much better lies in it
_CLEARLY_BY_POWER = 0.35  # the same for a power, whose day is also bent by heat and clipping
_LOW = 0.9  # of the brightest sensor's peak


def choose_sensors(proposal: Proposal) -> None:
    _drop_models(proposal)
    _prefer_sensors_to_satellites(proposal)
    for column in proposal.live("poa_global"):
        if column.guess.second_choice and any(not other.guess.second_choice for other in proposal.live("poa_global")):
            column.left_out = "a sensor with a clearer name is used"
    _settle_unnamed_temperatures(proposal)
    if len(thermometers := proposal.live("temp_module")) > 1 and not thermometers[0].basis:
        thermometers[0].basis = "the module temperatures are pooled; give one a unit's id if it is that unit's own"


def _drop_models(proposal: Proposal) -> None:
    witnesses = (proposal.live(*BY_DAY)[:_WITNESSES] or proposal.live(*LIGHT))[:_WITNESSES]
    for source in (source for source in proposal.sources if not source.found.origin):
        for column in source.live(*LIGHT):
            if signs.is_clear_sky_model(column.series, [other.series for other in witnesses if other is not column]):
                column.left_out = "it has no clouds where other columns do, so it seems to be a clear-sky model"


def _prefer_sensors_to_satellites(proposal: Proposal) -> None:
    estimated = [c for s in proposal.sources if s.found.origin and s.found.origin.satellite for c in s.columns]
    sure = (column for column in proposal.columns if column.quantity != "temp_air" or not column.guess.second_choice)
    measured = [column.quantity for column in sure if column not in estimated]
    for column in estimated:
        if is_measured(column.quantity, measured):
            column.left_out = "a sensor measures this"


def _settle_unnamed_temperatures(proposal: Proposal) -> None:
    """They may be the air's, the modules' or an inverter's."""
    thermometers = proposal.live("temp_air", "temp_module")
    unnamed = [column for column in thermometers if column.guess.second_choice]
    named = {column.quantity for column in thermometers if not column.guess.second_choice}
    coolest = min((_celsius(column, column.peak) for column in unnamed), default=0)
    warm = [column for column in unnamed if _celsius(column, column.peak) > coolest + _WARMER]
    for source in proposal.sources:
        for column in (each for each in source.live("temp_air") if each.guess.second_choice):
            is_bare = words_of(column.heading).startswith("temp")
            if named and not (is_bare and "temp_air" not in named and _is_air(column, source)):
                column.left_out = "a sensor with a clearer name is used"
            elif source.live(*BY_DAY) and not source.live(*LIGHT):
                column.left_out = "it may be an inverter's own temperature"
            elif column in warm:
                column.quantity, column.basis = "temp_module", "it peaks well above the other temperatures"
            elif not (warm or _is_air(column, source)):
                column.quantities, column.basis = ("temp_air", "temp_module"), "it warms with the light"


def _celsius(column: Mapped, value: float) -> float:
    factor, offset = QUANTITIES["temp_air"].conversion(column.known_unit) or (1, 0)
    return value * factor + offset


def _is_air(column: Mapped, source: SourceDraft) -> bool:
    lights = [light for light in source.live(*LIGHT) if light.known_unit in (None, "W/m²")]
    if not lights:
        return not source.live(*BY_DAY, *LIGHT)
    day = signs.day_profile(column.series)
    swing = _celsius(column, float(np.nanmax(day))) - _celsius(column, float(np.nanmin(day)))
    return bool(swing < _AIR_SWING * np.nanmax(signs.day_profile(lights[0].series)))


def match_planes(proposal: Proposal) -> None:
    """Where the sensors' days differ in shape, give each unit the one that it is named for, or else follows."""
    sensors = [column for column in proposal.live("poa_global") if not column.heading.device]
    planes = _planes(sensors) if not proposal.tracker else []
    outputs = {fold(column.id or ""): column for quantity in reversed(BY_DAY) for column in proposal.live(quantity)}
    if len(planes) > 1 and any(fold(unit) in outputs for unit in proposal.units):
        names = _names(planes)
        chosen = _planes_of_units(proposal, outputs, planes)
        used = set(range(len(planes))) if None in chosen.values() else set(chosen.values())
        for place, plane in enumerate(planes):
            for sensor in plane:
                if place not in used:
                    sensor.left_out = "its day has another shape than any unit's, so it lies in another plane"
                elif len(used) > 1:
                    sensor.id = names[place]
        if len(used) > 1:
            proposal.stations = {unit: None if place is None else names[place] for unit, place in chosen.items()}
        return
    tilted = proposal.live("poa_global")
    for column in tilted:
        if column.peak < _LOW * max(other.peak for other in tilted if other.known_unit == column.known_unit):
            column.left_out = "it reads well below the other sensors, and may lie flat (ghi)"


def _planes(sensors: list[Mapped]) -> list[list[Mapped]]:
    planes: list[tuple[Series, list[Mapped]]] = []
    for sensor in sensors:
        day = signs.hourly(sensor.series)
        if same := next((each for first, each in planes if not signs.shape_misfit(day, first) > _OTHER_PLANE), None):
            same.append(sensor)
        else:
            planes.append((day, [sensor]))
    return [members for _, members in planes]


def _names(planes: list[list[Mapped]]) -> list[str]:
    owners = [plane[0].guess.owner for plane in planes]
    if all(owners) and len(set(map(fold, owners))) == len(owners):
        return [f"POA {owner}" for owner in owners]
    return [f"POA {number}" for number in range(1, len(planes) + 1)]


def _planes_of_units(
    proposal: Proposal, outputs: dict[str, Mapped], planes: list[list[Mapped]]
) -> dict[str, int | None]:
    """Each unit's place in `planes`; None where it must be asked for."""
    days = [signs.hourly(plane[0].series) for plane in planes]
    chosen: dict[str, int | None] = {}
    likeliest = set()
    for unit in proposal.units:
        chosen[unit] = _named_plane(unit, planes)
        if chosen[unit] is None and (output := outputs.get(fold(unit))):
            own_day = signs.hourly(output.series)
            misfits = np.nan_to_num([signs.shape_misfit(own_day, day) for day in days], nan=np.inf)
            best, second = np.argsort(misfits)[:2].tolist()
            margin = _CLEARLY if output.quantity == "dc_current" else _CLEARLY_BY_POWER
            chosen[unit] = best if misfits[best] < margin * misfits[second] else None
            likeliest |= {best} if np.isfinite(misfits[best]) else set()
    # Where all lean to one plane, and it is sure for some or has the most light, the others are flat or spare.
    sure = set(chosen.values()) - {None}
    brightest = max(range(len(planes)), key=lambda place: planes[place][0].peak)
    if len(likeliest | sure) == 1 and (sure or likeliest == {brightest}):
        return dict.fromkeys(chosen, (likeliest | sure).pop())
    return chosen


def _named_plane(unit: str, planes: list[list[Mapped]]) -> int | None:
    """A number in both names may be chance, so only a word counts."""
    owners = {owner for owner in lineage(unit) if owner and not owner.isdecimal()}
    named = [n for n, plane in enumerate(planes) if any(fold(sensor.guess.owner) in owners for sensor in plane)]
    return named[0] if len(named) == 1 else None
