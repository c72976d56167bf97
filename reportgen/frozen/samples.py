"""A group's sample, and its tests against the floor."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.special import stdtr

from reportgen.frozen.case import Case, Levels
from reportgen.stats.arrays import Floats, Ints, Mask
from reportgen.stats.inference.ttest import TTest, below_by, power

Source = Literal["modules", "combiners", "months", "lab", "survey"]

_LEAST_SE = 1e-3  # points: margins that are all alike must not give an infinite t
_LEAST_CLUSTER_DF = 4
_POWER_SHIFT, _POWER_ALPHA = 1.0, 0.05  # standard deviations, and the level, for which a test's power is stated


@dataclass(frozen=True)
class Sample:
    """In percent of nameplate. `margin` is `level` less `floor`, so a shortfall is negative.

    `se` is the sampling error, with `df`; `shared` is the instruments' standard uncertainty, in percent. `plain` tests
    against the floor on sampling error alone, `with_uncertainty` adds the instruments', and `beyond_tolerance` does the
    same against the floor less the maker's tolerance. `power` is the plain test's, for one standard deviation.
    """

    source: Source
    n: int
    clusters: int
    valid_days: int | None
    level: float
    floor: float
    tolerance: float
    margin: float
    sd: float
    se: float
    df: float
    shared: float
    power: float
    plain: TTest
    with_uncertainty: TTest
    beyond_tolerance: TTest
    units: Ints = field(metadata={"json": False})
    narrowed: bool = field(default=False, metadata={"json": False})  # by `with_winsorized_error`

    @property
    def shared_points(self) -> float:
        """The uncertainty that all modules share, in points of nameplate at the floor."""
        return self.shared * self.floor / 100

    @property
    def combined(self) -> float:
        """The standard uncertainty of the level, in points."""
        return float(np.hypot(self.se, self.shared_points))


@dataclass(frozen=True)
class MeanMargin:
    """The mean of `n` margins, in points above the floor, with their scatter and its sampling error."""

    n: int
    clusters: int
    margin: float
    sd: float
    se: float
    df: float
    narrowed: bool = False


@dataclass(frozen=True)
class Contrast:
    """A group's margin less that of the rest of the plant, in points, by Welch's one-sided test."""

    difference: float
    se: float
    p: float


def mean_margin(margins: Floats, weights: Floats | None = None, clusters: Ints | None = None) -> MeanMargin:
    """The weighted mean of two or more margins.

    Parameters
    ----------
    margins : [member], in points.
    weights : [member], by default all alike. Unequal ones widen the error, to that of Kish's effective sample size.
    clusters : [member], numbered from 0. Members of one may err together.
    """
    n, sd = len(margins), float(margins.std(ddof=1))
    shares = np.full(n, 1 / n) if weights is None else weights / weights.sum()
    margin, se, df = float(shares @ margins), sd * float(np.linalg.norm(shares)), n - 1.0
    groups = n if clusters is None else int(clusters.max()) + 1
    if clusters is not None and 1 < groups < n:
        totals = np.bincount(clusters, shares * (margins - margin))
        # With few clusters their own scatter can be small by chance. The units' scatter is then a lower bound on the
        # error, which also makes the heaviest tails, of 1 to 3 degrees of freedom, needless.
        se = max(se, float(np.sqrt(totals @ totals * groups / (groups - 1))))
        df = max(groups - 1.0, min(df, _LEAST_CLUSTER_DF))
    return MeanMargin(n, groups, margin, sd, se, df)


def with_winsorized_error(mean: MeanMargin, winsorized: MeanMargin, least_se: float) -> MeanMargin:
    """`mean`, with its standard error narrowed until its t equals that of `winsorized`.

    One wrecked combiner widens the scatter so much that Student's test misses a batch whose every unit is short.
    Counting less of its loss favours the maker, so a shortfall that shows even then is no less sure with the whole loss.

    Parameters
    ----------
    mean : of the units' margins, in points above the floor.
    winsorized : of the same margins, each raised to no more than `Rules.deep_loss` points under the floor.
    least_se : in points. The error is not narrowed to under this.
    """
    if winsorized.margin >= 0:
        return mean
    se = max(winsorized.se * (mean.margin / winsorized.margin), least_se)
    return replace(mean, se=se, narrowed=True) if se < mean.se else mean


def sample_of(
    source: Source,
    mean: MeanMargin,
    floor: float,
    tolerance: float,
    shared: float,
    *,
    units: Ints | None = None,
    valid_days: int | None = None,
) -> Sample:
    """A mean margin with its three tests. `Sample` gives the arguments' units."""
    margin, se, df = mean.margin, max(mean.se, _LEAST_SE), mean.df
    return Sample(
        source=source,
        n=mean.n,
        clusters=mean.clusters,
        valid_days=valid_days,
        level=floor + margin,
        floor=floor,
        tolerance=tolerance,
        margin=margin,
        sd=mean.sd,
        se=se,
        df=df,
        shared=shared,
        power=power(max(round(df) + 1, 2), _POWER_SHIFT, _POWER_ALPHA),
        plain=below_by(margin, se, df),
        with_uncertainty=below_by(margin, se, df, shared * floor / 100),
        beyond_tolerance=below_by(margin + tolerance, se, df, shared * (floor - tolerance) / 100),
        units=np.zeros(0, np.intp) if units is None else units,
        narrowed=mean.narrowed,
    )


def monitored_sample(case: Case, levels: Levels, members: Mask, single_modules: bool | None = None) -> Sample | None:
    """From the monitored modules if there are enough, and else from the combiners; for a lone unit, from its months.

    `members` is [unit]. `single_modules` makes that choice, where it is given. None if there is no sample.
    """
    plant = case.plant
    usable = members & (levels.days >= case.rules.least_days) & ~np.isnan(levels.floor)
    modules, arrays = usable & plant.single, usable & ~plant.single
    if single_modules is None:
        single_modules = bool(modules.sum() >= case.rules.least_monitors or not arrays.any())
    units = np.flatnonzero(modules if single_modules else arrays)
    if not len(units) or not case.readings.is_dc:
        return None
    margins, weights = (levels.pmp - levels.floor)[units], case.weights[units]
    floor = float(np.average(levels.floor[units], weights=weights))
    tolerance = float(np.average(plant.tolerance[units], weights=weights))
    shared, days = float(plant.uncertainty[units].max()), int(levels.days[units].max())
    source: Source
    if len(units) == 1:
        months = levels.by_month[:, units[0]]
        if len(months := months[~np.isnan(months)]) < 2:
            return None
        of_months = mean_margin(months - floor)
        source = "months"
        mean = MeanMargin(len(months), len(months), float(margins[0]), of_months.sd, of_months.se, of_months.df)
    elif single_modules:
        source, mean = "modules", mean_margin(margins, weights)
    else:
        source, inverters = "combiners", inverters_of(case, units)
        mean = mean_margin(margins, weights, inverters)
        if case.rules.deep_loss is not None and margins.min() < -case.rules.deep_loss:
            winsorized = mean_margin(np.maximum(margins, -case.rules.deep_loss), weights, inverters)
            instruments = shared * floor / 100  # their standard uncertainty, in points
            mean = with_winsorized_error(mean, winsorized, least_se=instruments)
    return sample_of(source, mean, floor, tolerance, shared, units=units, valid_days=days)


def against_rest(case: Case, levels: Levels, members: Mask, own: Sample) -> Contrast | None:
    """Like is compared with like, so that the sensors and the assumed losses cancel."""
    rest = monitored_sample(case, levels, ~members, bool(case.plant.single[own.units[0]]))
    if not rest:
        return None
    difference, variance = own.margin - rest.margin, own.se**2 + rest.se**2
    df = variance**2 / (own.se**4 / own.df + rest.se**4 / rest.df)
    return Contrast(difference, variance**0.5, float(stdtr(df, difference / variance**0.5)))


def yearly_samples(case: Case, sample: Sample) -> dict[int, Sample]:
    """A sample's units in each whole window back from the last, by the months back; the earliest first."""
    members = np.isin(np.arange(len(case.plant.units)), sample.units)
    backs = reversed(range(0, len(case.readings.months), case.rules.window_months))
    return {back: own for back in backs if (own := monitored_sample(case, case.levels(back), members))}


def inverters_of(case: Case, units: Ints) -> Ints:
    """The cluster of each unit. Units on one inverter share its voltage sensor and its operating point."""
    names = [case.plant.units[place].get("inverter") or place for place in units.tolist()]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names])
