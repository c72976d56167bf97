"""The health report's headings, and what a section needs before it can be computed."""

from reportgen.diagnosis.components.dirt import LEAST_DAYS
from reportgen.documents.text.numbers import spelled
from reportgen.findings.control import LEAST_POINTS
from reportgen.stats.trend.monthly import LEAST_MONTHS

# By the name of the template in templates/health, in the order printed.
TITLES = {
    "modules": "State of the modules",
    "energy": "Energy",
    "losses": "Losses and their origin",
    "soiling": "Soiling",
    "trend": "Plant trend",
    "events": "Events",
    "units": "Units",
    "map": "Site map",
    "degradation": "Degradation",
    "sweeps": "IV sweeps",
    "instruments": "Instruments",
    "clear_day": "A clear-sky day",
    "control": "Control charts",
    "tests": "Tests against nameplate",
    "lifetime": "Lifetime outlook",
    "data": "Data and filters",
    "methods": "Methods and provenance",
}
TITLES_WITHOUT_DATA = {
    "energy": TITLES["energy"],
    "data": TITLES["data"],
    "instruments": TITLES["instruments"],
    "clear_day": "The day in detail",
    "trend": TITLES["trend"],
    "methods": TITLES["methods"],
}

IRRADIANCE = "Needs the irradiance, from a sensor or a satellite."
A_VALID_DAY = "Needs a day in the period that passes the filters."
OUTPUT = "Needs logged output in the period."
DAYS_FOR_DIRT = f"Needs {LEAST_DAYS} valid days in the record."
MONTHS_FOR_A_RATE = f"Needs {LEAST_MONTHS} months of record. With less, the season would pass for ageing."
SEVERAL_UNITS = "Needs two or more units."
SEVERAL_WITH_A_FIGURE = "Needs two or more units with a valid day."
COORDINATES = "Needs the latitude and longitude of two or more units."
DC_READINGS = "Needs DC readings. AC power includes the inverter, so it cannot test the modules."
SWEEP_RATINGS = "Needs isc and voc in the module's table, and a valid day."
A_SAMPLE = "Needs two or more units, or two or more valid days."


def days_for_events(days: int) -> str:
    return f"Needs {spelled(days)} days with a figure, to show whether anything has fallen."


def points_for_a_chart(window: str) -> str:
    return f"Needs {spelled(LEAST_POINTS)} valid {window}s."
