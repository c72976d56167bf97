"""Warnings about the weak points of a warranty claim."""

from collections.abc import Sequence
from datetime import date
from pathlib import PurePath

from reportgen.errors import Notice, count, listing


def notice_late() -> Notice:
    return Notice(
        "notice_late",
        "Counted from when this data first showed the shortfall, the notice period has run out. Check whether "
        "the contract counts from the owner's discovery, and write to the maker without delay.",
    )


def shortfall_out_of_sight(group: str, points: float, last: date) -> Notice:
    return Notice(
        "shortfall_out_of_sight",
        f"{group}: {points:.1f} points below the warranty floor on {last}. Since then too few days "
        f"count for a verdict. A notice period may be running, so make the dossier for the month {last:%Y-%m}.",
    )


def start_disagrees(read: float, assumed: float, *, by_the_start: bool) -> Notice:
    """`read` and `assumed` are in percent of nameplate, on the record's first days."""
    found = f"On the record's first days the modules read {read:.1f}% of nameplate, where about {assumed:.1f}% was expected."
    if by_the_start:
        return Notice(
            "start_disagrees",
            f"{found} The irradiance sensor or the equipment table is probably wrong, so the modules' power is worked "
            "out from their change since then. Have the sensor calibrated, and check the table.",
        )
    return Notice(
        "start_disagrees",
        f"{found} Either the irradiance sensor or the equipment table is wrong, or the modules were already short of "
        "power. The level is used as measured. A calibration or the maker's flash list would tell which it is.",
    )


def small_sample(members: int, advised: int) -> Notice:
    return Notice("small_sample", f"The sample has {members} members, where {advised} or more are advised.")


def small_sample_one_unit() -> Notice:
    return Notice("small_sample", "The sample is one unit, and speaks for no other. Sixteen or more are advised.")


def part_year(months: int) -> Notice:
    return Notice("part_year", f"The level rests on {count(months, 'month')} of the year, so season may bias it.")


def survey_unused() -> Notice:
    return Notice(
        "survey_unused",
        "The survey was left out: it is over two years old, not under warranty, or not of one whole group.",
    )


def lab_results_unused(modules: int) -> Notice:
    return Notice(
        "lab_results_unused",
        f"The flash tests of {count(modules, 'module')} were left out: over two years old, or not under warranty.",
    )


def group_confounded(group: str) -> Notice:
    return Notice(
        "group_confounded",
        f"{group} has its inverters, or its part of the site, mostly to itself. So the comparison with the rest cannot "
        "by itself tell its make from its place. Have washed modules of the rest tested beside its own.",
    )


def group_confounded_without_place(group: str) -> Notice:
    return Notice(
        "group_confounded",
        f"{group} has no inverter or block in the equipment table. So the comparison with the rest cannot by itself "
        "tell its make from its place. Fill in those columns, or have washed modules of the rest tested beside its own.",
    )


def register_disagrees(key: str, units: Sequence[str]) -> Notice:
    return Notice(
        "register_disagrees",
        f"The serial register and the equipment table give another {key} for most modules of {listing(units)}. "
        "The groups follow the equipment table. Correct whichever is wrong.",
    )


def serial_unknown(where: str, serials: Sequence[str]) -> Notice:
    """`where` is the place of the first."""
    return Notice(
        "serial_unknown",
        f"{PurePath(where).name}: the serial register does not list {listing(serials)}. Such a module does not count as "
        "one of the random sample. Check the serial, or add it to the register.",
    )


def serial_repeated(file: str, serials: Sequence[str]) -> Notice:
    return Notice(
        "serial_repeated",
        f"{file} has more than one test on the same day for {listing(serials)}. The last row counts. If they are "
        "different modules, correct the serials.",
    )


def image_left_out(where: str, name: str, problem: str, more: int) -> Notice:
    others = f" So {'is' if more == 1 else 'are'} {count(more, 'other image')}." if more else ""
    return Notice(
        "image_left_out",
        f'{PurePath(where).name}: the image "{name}" {problem}, and is left out.{others} The findings still count. '
        "Correct the path, or save the image smaller or as a JPEG.",
    )


def sample_presumed(group: str, tests: int) -> Notice:
    return Notice(
        "sample_presumed",
        f"{group}: the {tests} flash tests are taken for a random sample, though the log records no draw. If the modules "
        'were drawn at random, log the sample. If not, write "picked" in a column "drawn" of the flash tests.',
    )


def sample_incomplete(group: str, tested: int, drawn: int) -> Notice:
    return Notice(
        "sample_incomplete",
        f"{group}: only {tested} of the {drawn} modules that were drawn have a flash test. They speak for the group only "
        "if the others were not left out because of their state.",
    )


def not_drawn_at_random(modules: int) -> Notice:
    return Notice(
        "not_drawn_at_random",
        f"The flash tests of {count(modules, 'module')} are not known to be of a random sample, so they say nothing of "
        "the other modules.",
    )


def traces_left_out(traces: int, least: float) -> Notice:
    return Notice(
        "traces_left_out",
        f"Left out: {count(traces, 'field IV measurement')} taken under {least:g} W/m², over two years ago, or outside "
        "the warranty's term.",
    )


def no_letter(title: str) -> Notice:
    return Notice("no_letter", f"{title}: no letter was written, since there is nothing to give notice of.")


def controls_fail(modules: int) -> Notice:
    return Notice(
        "controls_fail",
        f"The laboratory also failed {count(modules, 'control module')} from units that seem sound. Either those units "
        "are short too, or the laboratory reads low. Its calibration and a second test would tell.",
    )
