"""A history from which the diagnosis has taken some losses out. It is not what was measured, so it has a type of its own."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reportgen.diagnosis.components.factors import Factors
from reportgen.diagnosis.components.peers import PeerDeviation, peer_deviation, peer_groups, with_median_held
from reportgen.performance.ledger.history import History
from reportgen.stats.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Corrected(History):
    """The clear-sky sums, the sweeps and `any_light` are corrected. The ledger's other tables are as measured.

    `any_light` is [day, unit]: the level in all weather, in percent of a yardstick that the unit shares with its peers.
    """

    any_light: Floats = field(kw_only=True)

    @classmethod
    def of(cls, history: History, any_light: Floats) -> "Corrected":
        """A measured `history` with nothing taken out yet. It shares the series that have been worked out so far."""
        corrected = cls(history.project, history.ledger, history.coverage, any_light=any_light)
        vars(corrected).update(vars(history))
        return corrected

    @cached_property
    def peer_groups(self) -> list[Ints]:
        """The places of each set of peers. They lie in one plane, and single modules are compared only with each other."""
        units = self.project.units
        planes = self.ledger.instruments.peer_plane or (0,) * len(units)
        kinds = list(zip(planes, self.project.monitored.tolist(), strict=True))
        return peer_groups(kinds, [unit.station for unit in units])

    @cached_property
    def deviation(self) -> PeerDeviation:
        """Each unit against its peers. Units of different ages or types are compared on their own warranty lines."""
        sums, derate = self.sums, self.expected_derate
        levels = sums.pr_pmp / derate, sums.pr_imp / derate, sums.pr_vmp, self.any_light / derate
        return peer_deviation(*levels, self.peer_groups, self.month_of_day)

    @cached_property
    def held_deviation(self) -> PeerDeviation:
        """The same without the steps of the peers' median, for comparing a unit with its own past."""
        least = self.project.settings.alarm.least_unit_step
        each = vars(self.deviation).values()
        return PeerDeviation(*(with_median_held(values, self.peer_groups, self.month_of_day, least) for values in each))

    def without(self, days: Mask) -> "Corrected":
        """The same history, with no figure on some `days`: a mask that broadcasts to [day, unit]."""
        if not days.any():
            return self
        kept = ~days
        sums = {name: values * kept for name, values in vars(self.sums).items()}
        units = replace(self.ledger.units, minutes=self.ledger.units.minutes * kept, **sums)
        any_light = np.where(days, np.float32(np.nan), self.any_light)
        return replace(self, ledger=replace(self.ledger, units=units), any_light=any_light)

    def freed_of(self, loss: Factors) -> "Corrected":
        """The same history, as it would be without a `loss` of current and of voltage."""
        if not loss.any:
            return self
        units, sweeps, power = self.ledger.units, self.ledger.sweeps, loss.current * loss.voltage
        units = replace(
            units,
            energy=units.energy / power,
            current=units.current / loss.current,
            voltage=units.voltage / loss.voltage,
        )
        if self.has_sweeps:
            sweeps = replace(sweeps, pr_isc=sweeps.pr_isc / loss.current, pr_voc=sweeps.pr_voc / loss.voltage)
        return replace(self, ledger=replace(self.ledger, units=units, sweeps=sweeps), any_light=self.any_light / power)
