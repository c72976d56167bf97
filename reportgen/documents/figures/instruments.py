"""The state of each instrument over the record."""

from collections.abc import Sequence

import numpy as np
from matplotlib import dates
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from reportgen.documents.figures.canvas import date_axis, legend_above
from reportgen.documents.health.instruments import Condition, Timeline
from reportgen.documents.render.look import Palette
from reportgen.documents.text.instruments import CONDITIONS
from reportgen.stats.arrays import Days

_HEIGHT = {Condition.SILENT: 0.12, Condition.READING: 0.36, Condition.SET_ASIDE: 0.56, Condition.FAILED: 0.76}


def timelines(figure: Figure, palette: Palette, days: Days, rows: Sequence[Timeline]) -> None:
    """A state shows by the thickness of its bar as well as by its colour."""
    axes, start = figure.subplots(), dates.date2num(days[0]) - 0.5
    colours = dict(
        zip(Condition, to_rgba_array([palette.rule, palette.accent, palette.watch, palette.action]), strict=True)
    )
    for place, row in enumerate(rows):
        for condition, height in _HEIGHT.items():
            edges = np.flatnonzero(np.diff(row.condition == condition, prepend=False, append=False)).reshape(-1, 2)
            if len(edges):
                runs = [(start + first, stop - first) for first, stop in edges.tolist()]
                axes.broken_barh(runs, (place - height / 2, height), color=colours[condition], lw=0, rasterized=True)
    axes.set_yticks(range(len(rows)), [row.name for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(False)
    date_axis(axes, days[0], days[-1], most=7)
    shown = [condition for condition in Condition if any((row.condition == condition).any() for row in rows)]
    legend_above(figure, len(shown), handles=[Patch(color=colours[each], label=CONDITIONS[each]) for each in shown])
