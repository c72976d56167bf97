"""Simulated inputs for the commands that need no monitoring data: a failure log, and a farm's zone fluxes."""

import numpy as np
import pandas as pd
import pvlib

from reportgen.simulation.plant import Plant

FAILURE_CURVE = {"shape": 2.5, "scale": 32.0}
FARM = {"latitude": 43.0, "tilt": 30.0, "azimuth": 180.0}


def failure_log(plant: Plant) -> dict[str, object]:
    """Failures are found at an inspection every three months. They are only logged: the output does not show them."""
    lives = FAILURE_CURVE["scale"] * plant.random("failures").weibull(
        FAILURE_CURVE["shape"], int(plant.strings @ plant.series)
    )
    visits = plant.days[np.arange(0, len(plant.days), 91)]
    found = np.histogram(lives, plant.age(visits))[0] if len(visits) > 1 else np.zeros(0, int)
    return {"last_ok": visits[:-1][found > 0], "failed": visits[1:][found > 0], "count": found[found > 0]}


def zone_fluxes(seed: int) -> dict[str, object]:
    """A year by day and solar hour. Of five zones, the fourth loses 12% on day 204."""
    rng = np.random.default_rng(seed)
    times = pd.date_range("2001-01-01", periods=8760, freq="h", tz="UTC")
    solar = times - pd.to_timedelta(pvlib.solarposition.equation_of_time_spencer71(times.day_of_year), "min")
    sun = pvlib.solarposition.get_solarposition(solar, FARM["latitude"], 0)
    day = times.day_of_year.to_numpy()
    with np.errstate(all="ignore"):
        beam = pvlib.clearsky.simplified_solis(sun["apparent_elevation"].to_numpy())["dni"] * rng.beta(2, 1.2, 366)[day]
    beam = np.nan_to_num(beam)
    flux = np.asarray(
        pvlib.irradiance.beam_component(FARM["tilt"], FARM["azimuth"], sun["zenith"], sun["azimuth"], beam)
    )
    zones = (
        flux[:, None] * rng.normal(0.2, 0.01, 5) * rng.normal(1, 0.008, (366, 5))[day] * rng.normal(1, 0.03, (8760, 5))
    )
    zones[day >= 204, 3] *= 0.88
    columns = {"Day": day, "Hour": times.hour.to_numpy(), "Irradiance": beam.round(1)}
    return columns | {f"Zone {n + 1}": zones[:, n].round(2) for n in range(5)}


def inventory(seed: int) -> dict[str, object]:
    """A block of 60 rows of 80 modules, classed by an aerial inspection."""
    row, position = np.indices((60, 80)).reshape(2, -1) + 1
    classes = np.random.default_rng(seed).choice(
        ["sound", "cracked", "hot spot", "discoloured"], len(row), p=[0.7, 0.15, 0.1, 0.05]
    )
    return {"id": [f"SIM-{n:05d}" for n in range(len(row))], "row": row, "position": position, "class": classes}


def measurements(sheet: pd.DataFrame, seed: int) -> dict[str, object]:
    """The field sheet of that block, filled in at three yearly visits. The modules lose 3 W a year."""
    rng, rows = np.random.default_rng(seed), len(sheet)
    loss = (
        sheet["stratum"].map({"sound": 0, "cracked": 6, "hot spot": 14, "discoloured": 4}).to_numpy()
        * sheet["anchor"].to_numpy()
    )
    clusters = np.unique(sheet["cluster"], return_inverse=True)[1]
    own, weakness = (
        535 - loss + rng.normal(0, 3, clusters.max() + 1)[clusters] + rng.normal(0, 4, rows),
        rng.random(rows),
    )
    visits = [
        sheet.assign(
            visit=2023 + year,
            value=(own - 3 * year + rng.normal(0, 1.5, rows)).round(1),
            defect=np.where(weakness < 0.03 * (year + 1), "yes", "no"),
        )
        for year in range(3)
    ]
    return {
        name: column.tolist()
        for name, column in pd.concat(visits).drop(columns="note").rename(columns={"value": "Pmp (W)"}).items()
    }
