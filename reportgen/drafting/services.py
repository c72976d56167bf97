"""What is proposed for a weather service's files. Nothing is guessed: the service's layout says what each column is."""

from collections.abc import Sequence

from reportgen.drafting.names import Guess
from reportgen.ingest.series.first_look import Found
from reportgen.ingest.weather.origin import Origin

_KINDS = {"poa_global": "light", "ghi": "light", "temp_air": "air", "wind_speed": "wind"}
_MARKS = {"start": "the start of a mean", "end": "the end of a mean", "instant": "an instant"}


def service_guesses(found: Found, origin: Origin) -> list[Guess]:
    quantities = dict(origin.columns)
    return [Guess(heading, quantities[heading.name], "") for heading in found.headings if heading.name in quantities]


def is_measured(quantity: str, measured: Sequence[str]) -> bool:
    """Whether a sensor gives what a satellite's column would. `measured` holds the quantities of all sensors."""
    return _KINDS[quantity] in map(_KINDS.get, measured)


def service_lines(origin: Origin) -> list[str]:
    """For its [[data]] table, in place of the clock and the label."""
    lines = [f"# A file of {origin.service}, read with its own clock and units. A stamp marks {_MARKS[origin.label]}."]
    if origin.place:
        lines.append(f"# It is for latitude {origin.place[0]:g}, longitude {origin.place[1]:g}.")
    if origin.plane:
        lines.append(f"# Its plane has tilt {origin.plane[0]:g} and azimuth {origin.plane[1]:g}, as the array must.")
    if origin.satellite:
        lines.append(f"{'satellite = true':<34}  # an estimate, with a wider uncertainty than a sensor's")
    return lines
