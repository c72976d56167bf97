"""The dirt in a period, and whether a wash would pay."""

from dataclasses import dataclass

import numpy as np

from reportgen.diagnosis import limits
from reportgen.diagnosis.components.dirt import Cleaning
from reportgen.diagnosis.result import Diagnosis
from reportgen.findings.energy.account import Energy
from reportgen.project.period import Period
from reportgen.stats.arrays import Days, Floats, Mask


@dataclass(frozen=True)
class BlockSoiling:
    id: str
    mean: float
    at_end: float


@dataclass(frozen=True)
class Soiling:
    """Levels are in percent against the plant just after a cleaning, and negative. `rate` is in percent a day.

    `mean` and `at_end` are the period's, and `level` is [day], for the whole record. `blocks` is empty if they are alike.
    `payback_days` is how long the dirt at the period's end takes to cost as much as a wash, at the period's output.
    """

    mean: float
    at_end: float
    rate: float | None
    lost_kwh: float | None
    advise_wash: bool
    payback_days: float | None
    cleanings: tuple[Cleaning, ...]
    blocks: tuple[BlockSoiling, ...]
    days: Days
    level: Floats


def soiling_of(diagnosis: Diagnosis, period: Period, energy: Energy | None) -> Soiling | None:
    """None where the record shows no dirt that a cleaning takes off."""
    history, dirt = diagnosis.history, diagnosis.dirt
    if not dirt.change.any():
        return None
    project, rows = history.project, period.rows(history.days)

    def level_of(units: Mask) -> Floats:
        return np.average(dirt.change[:, units], axis=1, weights=project.capacity[units])

    level, blocks = level_of(np.ones(len(history.ids), bool)), []
    if dirt.blocks:
        for place, name in enumerate(dirt.blocks.names):
            own = level_of(dirt.blocks.of_unit == place)[rows]
            blocks.append(BlockSoiling(name, float(own.mean()), float(own[-1])))
    if blocks and np.ptp([block.mean for block in blocks]) < limits.LEAST_CLEANING:
        blocks = []
    mean, at_end = float(level[rows].mean()), float(level[rows][-1])
    cost, tariff, payback = project.settings.cleaning.cost, project.site.tariff, None
    if energy and cost and tariff and at_end < 0 < energy.measured_kwh:
        clean_kwh_a_day = energy.measured_kwh / (1 + mean / 100) / period.days
        payback = cost / (-at_end / 100 * clean_kwh_a_day * tariff)
    return Soiling(
        mean=mean,
        at_end=at_end,
        rate=dirt.rate,
        lost_kwh=energy.losses.soiling if energy else None,
        advise_wash=min([at_end, *(block.at_end for block in blocks)]) <= -limits.COSTLY_DIRT,
        payback_days=payback,
        cleanings=dirt.cleanings,
        blocks=tuple(blocks),
        days=history.days,
        level=level,
    )
