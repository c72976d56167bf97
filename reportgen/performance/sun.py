"""The sun's position and the clear-sky irradiance on the array, from pvlib."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

from reportgen.arrays import Floats, Ints
from reportgen.project.settings import Site


class Sun:
    def __init__(self, site: Site, times: Ints) -> None:
        self._site = site
        self._times = pd.to_datetime(times, unit="s", utc=True)
        # Within 0.01° of NREL's SPA, at a tenth of the cost.
        position = pvlib.solarposition.ephemeris(self._times, site.latitude, site.longitude)
        self._zenith = position["apparent_zenith"].to_numpy()
        self._azimuth = position["azimuth"].to_numpy()
        self.up = self._zenith < 90
        self.hours_from_noon = np.abs(position["solar_time"].to_numpy() - 12)

    def clear_sky_poa(self) -> Floats:
        """Ineichen's clear sky with the site's usual turbidity, on the array by Hay and Davies, in W/m²."""
        site, zenith, azimuth = self._site, self._zenith, self._azimuth
        altitude = _altitude(site.latitude, site.longitude)
        airmass = pvlib.atmosphere.get_absolute_airmass(
            pvlib.atmosphere.get_relative_airmass(zenith), pvlib.atmosphere.alt2pres(altitude)
        )
        day = self._times.day_of_year.to_numpy()
        top = pvlib.irradiance.get_extra_radiation(day)
        with np.errstate(divide="ignore", invalid="ignore"):
            sky = pvlib.clearsky.ineichen(
                zenith, airmass, _turbidity(site.latitude, site.longitude)[day - 1], altitude, top
            )
            tilt, facing = site.tilt, site.azimuth
            if site.mount == "tracker":
                axis = {"axis_tilt": site.tilt or 0, "axis_azimuth": 180 if facing is None else facing}
                rows = pvlib.tracking.singleaxis(
                    zenith, azimuth, max_angle=site.max_angle, backtrack=site.backtrack, gcr=site.gcr, **axis
                )
                tilt, facing = rows["surface_tilt"], rows["surface_azimuth"]
            total = pvlib.irradiance.get_total_irradiance(
                tilt, facing, zenith, azimuth, sky["dni"], sky["ghi"], sky["dhi"], top, model="haydavies"
            )
        return np.nan_to_num(np.asarray(total["poa_global"])).astype(np.float32)


@cache
def _altitude(latitude: float, longitude: float) -> float:
    return float(pvlib.location.lookup_altitude(latitude, longitude))


@cache
def _turbidity(latitude: float, longitude: float) -> Floats:
    """The Linke turbidity for each day of a leap year."""
    days = pd.date_range("2020-01-01", "2020-12-31", tz="UTC")
    return pvlib.clearsky.lookup_linke_turbidity(days, latitude, longitude).to_numpy()
