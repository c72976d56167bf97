"""A tracker plant's output by the sun's angle, and the faults that it shows: of the units' rows, and of a sensor's."""

import numpy as np

from reportgen.diagnosis import limits
from reportgen.diagnosis.components.trackers import Faults, TrackerFault, against_peers, tracker_faults
from reportgen.performance.ledger.history import History
from reportgen.performance.ledger.tables import Light
from reportgen.stats.arrays import Floats, Ints, Mask, nan_median, ratio

_LEAST_LOW_SUN = 0.1  # kWh/m² at one end of a day
_TRACE = 0.01  # percent: it marks a day of a tracker's fault on which nothing was lost


class Trackers:
    """From a `history` whose ledger has the table by angle. The [day, unit]s under `snow` are left out."""

    def __init__(self, history: History, snow: Mask) -> None:
        ledger, site, capacity = history.ledger, history.project.site, history.project.capacity
        assert ledger.angles
        in_sun = ledger.angles.energy_nameplate.sum(axis=2, dtype=np.float32) @ capacity
        # Only grey days give the level under cloud, since a clear day's weak light is its low sun.
        grey = in_sun <= (1 - limits.SETTLED_DAY) * ledger.light.energy_nameplate.sum(axis=(1, 2))

        def with_cloud(in_sun: Floats, by_light: Floats) -> Floats:
            under_cloud = by_light[..., : Light.OVERCAST + 1] * (grey[:, None] / capacity)[..., None]
            return np.concatenate([in_sun, under_cloud], axis=2, dtype=np.float32) * ~snow[..., None]

        # [day, unit, angle], in kWh/kW, with overcast light last.
        self._made = with_cloud(ledger.angles.energy, ledger.light.energy)
        self._rated = with_cloud(ledger.angles.energy_nameplate, ledger.light.energy_nameplate)
        self._due = against_peers(self._made, self._rated) if len(capacity) >= limits.LEAST_GROUP else self._rated
        self._faults = Faults(site.max_angle, site.gcr, backtrack=site.backtrack)

    def losses(self) -> list[Floats]:
        """The [day, unit] `tracker`, `stuck_at` and `offset` of an `AllWeather`."""
        lost = np.where(self._due[..., :-1].any(axis=2), np.float32(0), np.float32(np.nan))
        stuck_at, offset = np.full((2, *lost.shape), np.nan, np.float32)
        for fault, share in tracker_faults(self._made, self._due, self._faults):
            lost[fault.rows, fault.unit] = np.maximum(100 * share, _TRACE)
            (stuck_at if fault.stuck else offset)[fault.rows, fault.unit] = fault.angle
        return [lost, stuck_at, offset]

    def level_in_the_sun(self) -> Floats:
        """[day, unit]: its output in percent of its peers', in the sun and without backtracking; NaN with too little of that.

        On a day that is clipped from end to end, the better of the morning's and the evening's lowest sun serves, since
        sloping ground puts a row in its neighbour's shade at only one of them.
        """
        in_sun = np.append(self._faults.high_sun[:-1], False)
        made, due = (each[..., in_sun].sum(axis=2) for each in (self._made, self._due))
        ends = [
            ratio(self._made[..., end], self._due[..., end] * (self._due[..., end] >= _LEAST_LOW_SUN))
            for end in (0, -2)
        ]
        return 100 * np.where(due >= limits.LEAST_LIGHT, ratio(made, due), np.maximum(*ends))

    def of_sensor(self, served: Ints) -> list[TrackerFault]:
        """The faults of the rows that carry a sensor, which make all the units that it has `served` seem to gain alike."""
        light = self._rated[:, served].mean(axis=1, keepdims=True)
        level = nan_median(np.moveaxis(ratio(self._made[:, served], self._rated[:, served]), 1, 2))[:, None]
        return [
            fault for fault, _ in tracker_faults(light * ~np.isnan(level), np.nan_to_num(light * level), self._faults)
        ]
