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
