"""Warnings about the weak points of a warranty claim."""

from datetime import date

from reportgen.errors import Notice, count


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
