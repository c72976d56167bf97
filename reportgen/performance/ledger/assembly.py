"""The tables of a whole record, put together a window at a time."""

from typing import Any

import numpy as np

from reportgen.performance.ledger.tables import Tables, arrays, rows, stack

_LARGE = (
    "units",
    "states",
    "good_light",
    "light",
    "angles",
    "channels",
)  # a row for each day, and a column for each unit or channel


class Assembly:
    """Joins the tables of a record's windows, which come in order and cover `days` days.

    The large tables are laid out at full length at once, and each window is copied in as it comes. Kept apart until the
    end, they would be in memory twice, and would leave holes among the working arrays that nothing can use.
    """

    def __init__(self, days: int) -> None:
        self._days, self._filled = days, 0
        self._large: dict[str, Any] = {}
        self._windows: list[Tables] = []

    def add(self, window: Tables) -> Tables:
        """Take in the next window. Returns the same tables, with the large ones as views of the whole."""
        its_days = slice(self._filled, self._filled + len(window.units.energy))
        for name in _LARGE:
            table = getattr(window, name)
            if name not in self._large:
                empty = (np.empty((self._days, *array.shape[1:]), array.dtype) for array in arrays(table))
                self._large[name] = type(table)(*empty)
            for whole, part in zip(arrays(self._large[name]), arrays(table), strict=True):
                whole[its_days] = part
        self._filled = its_days.stop
        self._windows.append(window._replace(**{name: rows(table, its_days) for name, table in self._large.items()}))
        return self._windows[-1]

    def whole(self) -> Tables:
        """The tables of all the days, once every window is in."""
        small = [name for name in Tables._fields if name not in _LARGE]
        stacked = {name: stack([getattr(window, name) for window in self._windows]) for name in small}
        return Tables(**self._large, **stacked)
