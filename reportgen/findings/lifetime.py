"""The Weibull outlook for the plant's modules."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from reportgen.findings.history import History
from reportgen.project.warranty import DAYS_PER_YEAR
from reportgen.stats.arrays import Floats
from reportgen.stats.weibull import Weibull

_HORIZON = 15  # years


@dataclass(frozen=True)
class Outlook:
    """In years. The times to 1% and 5% count from now, for the modules that work now."""

    curve: Literal["assumed"]
    shape: float
    scale: float
    age: float
    age_from: Literal["commissioning", "warranty", "data"]
    modules: int
    mttf: float
    years_to_1_percent: float
    years_to_5_percent: float
    failures_by_year: Floats  # expected in each coming year


def outlook(history: History, today: date) -> Outlook:
    project = history.project
    starts = [start for unit in project.units if (start := project.warranty_start(unit.module))]
    source: Literal["commissioning", "warranty", "data"]
    if project.site.commissioned:
        born, source = project.site.commissioned, "commissioning"
    else:
        born, source = (min(starts), "warranty") if starts else (history.days[0].item(), "data")
    age = max((today - born).days, 0) / DAYS_PER_YEAR
    modules = sum(unit.modules for unit in project.units)
    curve = Weibull(project.settings.lifetime.shape, project.settings.lifetime.scale_years)
    return Outlook(
        curve="assumed",
        shape=curve.shape,
        scale=curve.scale,
        age=age,
        age_from=source,
        modules=modules,
        mttf=curve.mttf,
        years_to_1_percent=curve.time_until(0.01, age),
        years_to_5_percent=curve.time_until(0.05, age),
        failures_by_year=modules * np.diff(curve.failed_within(np.arange(_HORIZON + 1), age)),
    )
