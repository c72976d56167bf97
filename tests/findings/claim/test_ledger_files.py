"""An array that is listed in `ARRAYS` travels with the dossier."""

from operator import attrgetter

import numpy as np
import pytest

from ledgers import Noise, Plant, project_of
from reportgen.findings.claim import ledger_files
from reportgen.findings.claim.evidence import pack, unpack
from reportgen.findings.claim.ledger_files import ARRAYS, Attached
from reportgen.project.filters import Filter

FILTERS = tuple(step.name for step in Filter)


@pytest.fixture
def history():
    history = Plant(0, 2, project_of(3), Noise(1, 0, 0), Noise(1, 0, 0)).history()[0]
    history.ledger.units.removed[5, 1, 2] = 45
    history.ledger.sensors.errant[7, 0] = True
    history.ledger.weather.warming[3] = 21.5
    return history


@pytest.mark.parametrize(
    "attached",
    [
        Attached("removed.csv", "unit", "minutes", "units.removed", np.uint16, parts=FILTERS),
        Attached("weather.csv", "sensor", "errant", "sensors.errant", bool),
        Attached("weather.csv", "sensor", "warming", "weather.warming", daily=True),
    ],
    ids=attrgetter("array"),
)
def test_an_added_array_comes_back(history, monkeypatch, attached):
    monkeypatch.setattr(ledger_files, "ARRAYS", (*ARRAYS, attached))
    array_of = attrgetter(attached.array)
    np.testing.assert_array_equal(array_of(unpack(pack(history, {}))[0].ledger), array_of(history.ledger))


def test_an_optional_array_is_unknown_in_a_dossier_from_before_it(history, monkeypatch):
    evidence = pack(history, {})
    added = Attached("sun.csv", "sensor", "insolation", "sensors.insolation", optional=True)
    monkeypatch.setattr(ledger_files, "ARRAYS", (*ARRAYS, added))
    assert np.isnan(unpack(evidence)[0].ledger.sensors.insolation).all()
