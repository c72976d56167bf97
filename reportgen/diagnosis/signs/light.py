"""Signs in the light: whether a loss goes with the direct sun, or with weak light."""

import numpy as np

from reportgen.diagnosis import limits
from reportgen.diagnosis.all_weather import is_one_technology
from reportgen.diagnosis.components.shade import is_onset_of_shade
from reportgen.diagnosis.losses import Loss
from reportgen.diagnosis.observed import Observed
from reportgen.diagnosis.signs.sign import CANNOT_TELL, Sign, shows
from reportgen.stats.arrays import Floats, nan_mean, nan_median
from reportgen.stats.inference.estimate import Estimate


def worse_in_weak_light(loss: Loss, seen: Observed) -> Sign:
    """Most of the loss is lost over again under cloud. Shunts take the same current in any light, so a larger share of less.

    The figure is by how many percent the units stand higher among their peers under cloud than in the sun.
    """
    return shows(_weak_light(loss, seen), loss.size)


def better_under_cloud(loss: Loss, seen: Observed) -> Sign:
    """A loss of current is smaller under cloud, as that of shade at every hour would be. The figure is as above."""
    if not loss.may_be_current:  # series resistance is also worst in the sun, and takes voltage
        return Sign(False)
    return shows(_weak_light(loss, seen), -loss.size, 1 - limits.MOSTLY)


def in_sun_only(loss: Loss, seen: Observed) -> Sign:
    """Outside any season of shade, a loss that goes with the direct sun is much of this one. The figure is in percent."""

    def shade(rows: slice) -> float:
        values = _outside_shaded_season(seen.all_weather.shade, loss, seen, rows)
        return float(nan_mean(values)) if 2 * np.isnan(values).sum() <= len(values) else np.nan

    took = shade(loss.after) - (0 if loss.onset == "undated" else np.nan_to_num(shade(loss.before)))
    return Sign(None if np.isnan(took) else bool(took > -(1 - limits.MOSTLY) * loss.size), took)


def leads_into_shade(loss: Loss, seen: Observed) -> Sign:
    """The current fell just before the units' season of shade, and has shown only at that season's edges."""
    if loss.against == "sensor" or not loss.may_be_current:
        return CANNOT_TELL
    has_figure = ~np.isnan(seen.history.deviation.power[:, loss.units])
    shaded = seen.shaded[:, loss.units].mean(axis=1) > 1 / 2
    return Sign(is_onset_of_shade(shaded, np.asarray(has_figure.any(axis=1)), loss.rows))


def fits_its_plane(loss: Loss, seen: Observed) -> Sign:
    """The units' plane was checked in both sun and cloud. Those that do not fit it have been set aside.

    Trackers have no one plane to check, so for them no loss may go with the sun at all.
    """
    with_the_sun = in_sun_only(loss, seen).holds
    if with_the_sun is None or seen.history.project.site.mount == "fixed":
        return Sign(None if with_the_sun is None else True)
    return Sign(not (with_the_sun or better_under_cloud(loss, seen).holds))


def flat_through_clear_days(loss: Loss, seen: Observed) -> Sign:
    """On most of the loss's days the units were searched for a stuck or offset tracker. Days that had one are set aside."""
    has_figure = seen.history.sums.valid[loss.after, loss.units]
    searched = ~np.isnan(seen.all_weather.tracker[loss.after, loss.units][has_figure])
    if not (len(searched) and searched.mean() >= limits.MOSTLY):
        return CANNOT_TELL
    return Sign(None if better_under_cloud(loss, seen).holds else True)


def _weak_light(loss: Loss, seen: Observed) -> Estimate:
    """The units' gain under cloud, in percent; for a fall, its change. Sound units differ by up to the limit for shade."""

    def gain(rows: slice) -> float:
        return float(nan_median(_outside_shaded_season(seen.all_weather.weak_light, loss, seen, rows)))

    natural = limits.SHADE if is_one_technology(seen.history.project) else limits.GROSS_SHADE
    return Estimate(gain(loss.after) - (0 if loss.onset == "undated" else gain(loss.before)), natural / limits.SURE)


def _outside_shaded_season(values: Floats, loss: Loss, seen: Observed, rows: slice) -> Floats:
    """The [day, unit] values of the loss's units on some days, in one row."""
    return values[rows, loss.units][~seen.shaded[rows, loss.units]]
