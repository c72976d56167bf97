"""light.csv: each unit's output by kind of light, in each of the claim's months. docs/verify.md gives the format."""

from collections.abc import Mapping

import numpy as np

from reportgen.diagnosis.all_weather import monthly_by_light
from reportgen.errors import InputError
from reportgen.findings.claim.rules import WINDOW
from reportgen.ingest.formats.own_csv import read_columns, write_columns
from reportgen.performance.ledger.history import History
from reportgen.performance.ledger.tables import Light
from reportgen.stats.arrays import Floats, Mask

LIGHT = "light.csv"
_COLUMNS = [f"{sums}_{light.name.lower()}_wh" for sums in ("made", "nameplate") for light in Light]


def write_light(history: History, snow: Mask) -> dict[str, bytes]:
    """`snow` is [day, unit]. Its days are left out."""
    light = history.ledger.light
    sums = np.concatenate(monthly_by_light(history, snow, light.energy, light.energy_nameplate), axis=2)[-WINDOW:]
    month, unit = np.nonzero(sums.any(axis=2))
    values = dict(zip(_COLUMNS, sums[month, unit].round().astype(np.int64).T, strict=True))
    firsts = history.months[-WINDOW:].astype("M8[D]")
    return {LIGHT: write_columns({"month": firsts[month], "unit": unit + 1} | values)}


def read_light(evidence: Mapping[str, bytes], history: History) -> tuple[Floats, Floats]:
    """[month of the record, unit, light]: the Wh made, and those that the nameplate predicts. 0 where there are none."""
    sums = np.zeros((len(history.months), len(history.ids), len(_COLUMNS)))
    if LIGHT in evidence:
        rows = read_columns(evidence[LIGHT], LIGHT, {"month": "date", "unit": "int"} | dict.fromkeys(_COLUMNS, "float"))
        try:
            month = (rows["month"].astype("M8[M]") - history.months[0]).astype(int)
            sums[month, rows["unit"] - 1] = np.column_stack([rows[column] for column in _COLUMNS])
        except IndexError:
            raise InputError(f"{LIGHT} cannot be read: a month or a unit is not in the record.") from None
    return sums[..., : len(Light)], sums[..., len(Light) :]
