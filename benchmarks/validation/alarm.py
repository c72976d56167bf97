"""False events on healthy simulated plants, and planted drops found."""

import numpy as np

from ledgers import Noise, Plant, project_of
from reportgen.diagnosis.events import in_period
from reportgen.diagnosis.result import diagnose
from reportgen.findings.control import control_charts
from reportgen.findings.health.result import health_of
from validation import share, table

SHARED = Noise(sd=0.9, phi=0.5, season=1.5)
CASES = [
    (100, Noise(0.3, 0.5, 0.3)),
    (100, Noise(0.6, 0.6, 0.5)),
    (100, Noise(0.6, 0.8, 0.5)),
    (100, Noise(1.0, 0.3, 0.5)),
]
CASES += [(1000, Noise(0.6, 0.6, 0.5))]


def events_of(plant: Plant, month: str | None = None) -> tuple:
    history, period = plant.history(month)
    return in_period(diagnose(history, period).events, period)


def trial(seed: int, units: int, own: Noise) -> tuple[bool, bool, bool, bool]:
    """A record of 3 to 48 months, as it is, and then with a drop in the first 20 days of its last month."""
    plant = Plant(seed, 3 + seed * 7 % 46, project_of(units), SHARED, own)
    history, period = plant.history()
    marked, false = control_charts(history, period)[0].points_marked > 0, bool(events_of(plant))
    start = period.rows(plant.days).start + plant.rng.integers(20)
    signature = "voltage" if seed % 2 else "current"
    getattr(plant, signature)[start:, 7] *= 0.97
    found = [event for event in events_of(plant) if event.scope == "U7"]
    apart = [plant.valid[min(start, event.rows.start) : max(start, event.rows.start), 7].sum() for event in found]
    return (
        marked,
        false,
        bool(found),
        any(d <= 3 and e.signature == signature for d, e in zip(apart, found, strict=True)),
    )


def listed(seed: int, spread: float) -> tuple[bool, bool]:
    """Among 24 units that scatter by `spread` percent: whether one that has always been 5% below their median is listed.

    And whether the report lists anything while it is sound.
    """
    plant = Plant(seed, 3 + seed * 7 % 22, project_of(24), SHARED, CASES[1][1], spread)
    false = any(action.kind in ("event", "below_peers") for action in health_of(*plant.history()).actions)
    rows = plant.history()[1].rows(plant.days)
    power = (plant.current * plant.voltage)[rows]
    plant.current[:, 7] *= 0.95 / np.mean(power[:, 7] / np.median(np.delete(power, 7, axis=1), axis=1))
    return any("U7" in action.units for action in health_of(*plant.history()).actions), false


def run(part: float) -> None:
    def row(units: int, own: Noise) -> list[object]:
        trials = np.array([trial(seed, units, own) for seed in range(round(part * (400 if units < 500 else 100)))])
        return [f"{units:,}", own.sd, own.phi, len(trials), *map(share, trials.T)]

    headings = ["Units", "Unit noise (%)", "Daily correlation", "Reports", "WECO marks", "False event"]
    table(
        "Simulated plants",
        [*headings, "3% drop found", "and dated, with its signature"],
        (row(*case) for case in CASES),
    )

    def standing(spread: float) -> list[object]:
        return [spread, *map(share, np.array([listed(seed, spread) for seed in range(round(part * 200))]).T)]

    headings = ["Scatter of the units (%)", "5% below its peers, and listed", "Anything listed without it"]
    table("Standing shortfalls", headings, map(standing, (0.5, 1, 2, 4)))
