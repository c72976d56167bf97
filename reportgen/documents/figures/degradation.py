"""The performance ratio by month, with its fitted line."""

import numpy as np
from matplotlib.figure import Figure

from reportgen.documents.figures.canvas import date_axis, focus, label_lines, off_scale
from reportgen.documents.look import Palette
from reportgen.findings.degradation import Degradation


def fitted_line(figure: Figure, palette: Palette, rate: Degradation, name: str) -> None:
    axes, months = figure.subplots(), rate.months.astype("M8[D]") + 14
    axes.plot(months, rate.values, "o", color=palette.accent, ms=3)
    axes.plot(months, rate.fitted, color=palette.ink, lw=1)
    focus(axes, rate.values, rate.fitted)
    off_scale(axes, months, rate.values, palette.accent)
    label_lines(axes, [(float(rate.fitted[-1]), "OLS", palette.ink)])
    date_axis(axes, months[0] - np.timedelta64(14, "D"), months[-1] + np.timedelta64(14, "D"))
    axes.set_ylabel(f"{name} (%)")
