"""The failures that the Weibull curve expects."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reportgen.documents.look import Palette
from reportgen.documents.numbers import number
from reportgen.findings.lifetime import Outlook
from reportgen.stats.weibull import Weibull


def failures(figure: Figure, palette: Palette, outlook: Outlook) -> None:
    share, yearly = figure.subplots(1, 2)
    years = np.linspace(0, 1.35 * outlook.years_to_5_percent, 60)
    failed = 100 * Weibull(outlook.shape, outlook.scale).failed_within(years, outlook.age)
    share.plot(years, failed, color=palette.accent)
    for level, when in ((1, outlook.years_to_1_percent), (5, outlook.years_to_5_percent)):
        share.plot(when, level, "o", color=palette.accent, ms=4)
        text = f"{level}% in {number(when)} years"
        share.annotate(
            text, (when, level), (-4, 4), textcoords="offset points", ha="right" if when > years[-1] / 4 else "left"
        )
    share.set(xlabel="Years from now", ylabel="Modules failed (%)", xlim=(0, years[-1]), ylim=(0, None))
    yearly.bar(
        np.arange(1, len(outlook.failures_by_year) + 1), outlook.failures_by_year, 0.7, color=palette.accent, alpha=0.55
    )
    yearly.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    yearly.yaxis.set_major_formatter("{x:,g}")
    yearly.set(xlabel="Year from now", ylabel="Failures in the year", xlim=(0.3, len(outlook.failures_by_year) + 0.7))
