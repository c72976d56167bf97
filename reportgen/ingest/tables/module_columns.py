"""The columns that tables about single modules share, under the headings that laboratories and inspectors use."""

from datetime import date, timedelta

import numpy as np

from reportgen.errors import InputError
from reportgen.ingest.formats.sheet import Sheet
from reportgen.stats.arrays import Days

MAKES = ("module", "bin", "batch")
HEADINGS = {
    "serial": (
        *("serial", "serial number", "serial no", "serial nr", "sn", "module serial", "module serial number"),
        *("module serial no", "module sn", "barcode", "module id", "seriennummer"),
    ),
    "unit": ("unit", "unit id", "combiner", "combiner id", "combiner box"),
    "string": ("string", "string no", "string number"),
    "position": ("position", "position in string", "place in the string", "module position", "pos"),
    "module": ("module", "module type"),
    "bin": ("bin", "power class", "current class"),
    "batch": ("batch", "lot", "batch no", "lot no"),
    "drawn": ("drawn", "selection"),
    "date": ("date", "test date", "date of test", "measurement date", "inspection date", "date time", "timestamp"),
    "pmp": ("Pmp", "Pmax", "Pmpp", "Pm", "Pmax STC", "Pmp STC", "Pmpp STC", "maximum power", "max power", "power"),
    "isc": ("Isc", "short circuit current"),
    "voc": ("Voc", "Uoc", "open circuit voltage"),
    "imp": ("Imp", "Impp", "Ipm", "Imax"),
    "vmp": ("Vmp", "Vmpp", "Vpm", "Umpp", "Vmax"),
}
EXPECTED = tuple(name for names in HEADINGS.values() for name in names)


def latest_day() -> date:
    """The last day that is not in the future, in any time zone."""
    return date.today() + timedelta(days=1)


def past_days(sheet: Sheet, column: int, date_format: str | None) -> Days:
    """[row]: the dates of things that have happened; NaT for a blank."""
    days = sheet.days(column, date_format)
    if (late := days > np.datetime64(latest_day())).any():
        row = int(late.argmax())
        raise InputError(
            f"{sheet.place(row)}: {days[row]} is in the future. Correct it, or set date_format in [claim] if it was "
            "misread."
        )
    return days
