"""What the tests share: the measured data, the command line, and a small plant with a known answer."""

import contextlib
import io
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
import pytest

import reportgen
from reportgen.cli import main

ROOT = Path(__file__).parent.parent
FLORIDA = ROOT / "sample_data" / "florida-string" / "project.toml"


def need(available, what):
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def shared(path):
    found = ROOT.parent / "shared" / "data" / path
    need(found.exists(), f"the reference data ../shared/data/{path}")
    return found


def measured(name):
    """The project file of a measured record."""
    if name == "florida-string":
        return FLORIDA
    shared(name)
    return ROOT / "tests" / "projects" / f"{name}.toml"


@dataclass
class Outcome:
    code: int
    out: str
    err: str


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Outcome(stop.value.code, out.getvalue(), err.getvalue())


def pdf_text(content):
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def codes(result):
    return [warning.code for warning in result.warnings]


PROJECT = """
[site]
name = "Bench"
latitude = 35.0
longitude = -105.0
timezone = "Etc/GMT+7"
commissioned = 2024-01-01
mount = "tracker"

[modules.m400]
pmp = 400
gamma_pmp = -0.4
vmp = 40
imp = 10
warranty = { first_year_loss = 0, annual_loss = 0 }

[equipment]
units = "units.csv"
inverters = [{ id = "I1", ac_rating_kw = 300 }, { id = "I2", ac_rating_kw = 300 }]
trackers = [{ id = "T1", block = "B1" }, { id = "T2", block = "B2" }, { id = "T3", block = "B2" }]

[losses]
wiring = 0
mismatch = 0
optical = 0
soiling = 0

[[data]]
files = "data*.csv"

[data.columns]
"{id} poa" = "poa_global"
back = "temp_module"
"{id} amps" = "dc_current"
"{id} volts *" = "dc_voltage"
"{id} ac" = "ac_power"
"{id} angle" = "tracker_angle"
"{id} setpoint" = "tracker_setpoint"
"""


class Bench:
    """Six combiners that give exactly their nameplate on clear June days, so that every ratio is 100.

    The readings follow the formulas of docs/methods.md, written out again here. A test changes `frame`,
    `units` or `text`, and then analyses.
    """

    ids = ("C1", "C2", "C3", "C4", "C5", "C6")

    def __init__(self, folder, days=6, minutes=5):
        self.folder, self.text = folder, PROJECT
        self.units = pd.DataFrame({"id": self.ids, "module": "m400", "modules_per_string": 20, "strings": 10})
        self.units = self.units.assign(inverter=["I1"] * 3 + ["I2"] * 3, block=["B1"] * 3 + ["B2"] * 3)
        times = pd.date_range("2024-06-01", periods=days * 1440 // minutes, freq=f"{minutes}min", name="time")
        self.hour, self.day = (times.hour + times.minute / 60).to_numpy(), times.day.to_numpy()
        self.poa = 900 * np.clip(np.cos((self.hour - 12) * np.pi / 14), 0, None)
        back = 15 + 0.035 * self.poa
        self.volts = 800 * (1 - 0.004 * (back + 3 * self.poa / 1000 - 25)) * (self.poa > 0)
        angle = np.clip(12 * (self.hour - 12), -55, 55)
        columns = {f"S{n} poa": self.poa for n in (1, 2, 3)} | {"back": back}
        columns |= {f"{name} amps": self.poa / 10 for name in self.ids}
        for inverter in ("I1", "I2"):
            columns |= {f"{inverter} volts {stage}": self.volts for stage in "ab"}
            columns[f"{inverter} ac"] = 0.98 * 3 * self.volts * self.poa / 10
        columns |= {f"T{n} {name}": angle for n in (1, 2, 3) for name in ("angle", "setpoint")}
        self.frame = pd.DataFrame(columns, index=times)

    def scale(self, pattern, factor, where=True):
        """Multiply the columns that match a regular expression."""
        for name in self.frame.filter(regex=pattern):
            self.frame[name] *= np.where(where, factor, 1)

    def edit(self, old, new):
        assert old in self.text
        self.text = self.text.replace(old, new)

    def drop(self, pattern, *keys):
        """Remove columns, and the lines of the project file that start with some keys."""
        self.frame = self.frame.drop(columns=self.frame.filter(regex=pattern).columns)
        self.text = "\n".join(line for line in self.text.split("\n") if not line.startswith(keys))

    def write(self, extra="", data=True):
        if data:
            self.frame.to_csv(self.folder / "data.csv", float_format="%.4f")
        self.units.to_csv(self.folder / "units.csv", index=False)
        (self.folder / "project.toml").write_text(f"{self.text}\n{extra}\n", encoding="utf-8")
        return self.folder / "project.toml"

    def analyse(self, extra="", data=True, **period):
        return reportgen.analyse(reportgen.load_project(self.write(extra, data)), **period)

    def error(self, extra="", data=True):
        with pytest.raises(reportgen.InputError) as raised:
            self.analyse(extra, data)
        return str(raised.value)
