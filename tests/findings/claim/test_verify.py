"""An honest dossier outlives a change of method, and a forged one does not pass for that."""

import gzip
import re
from datetime import date

import pytest

import reportgen
from dossiers import STORED, attach, attachments, copy_of, forge, make, said
from helpers import run
from reportgen import version
from reportgen.findings.claim import groups, ledger_files, rules
from reportgen.findings.claim.ledger_files import Attached
from reportgen.frozen.groups import Cap
from reportgen.project.filters import Filters
from reportgen.project.settings import Settings, Uncertainty


@pytest.fixture(params=STORED, ids=lambda format: f"format {format}")
def dossier(request, tmp_path):
    return copy_of(request.param, tmp_path)


@pytest.fixture(scope="module")
def made_today(tmp_path_factory):
    folder = tmp_path_factory.mktemp("today")
    return make(copy_of(1, folder).with_name("project.toml"), folder / "today.pdf").read_bytes()


@pytest.fixture
def todays(made_today, tmp_path):
    dossier = copy_of(1, tmp_path)
    dossier.write_bytes(made_today)
    return dossier


@pytest.fixture
def next_method(monkeypatch):
    monkeypatch.setattr(version, "METHOD_VERSION", version.METHOD_VERSION + 1)


@pytest.fixture
def new_defaults():
    """An irradiance uncertainty of 6%, and a brighter least irradiance, which changes the ledger."""
    with pytest.MonkeyPatch.context() as patch:
        for table, changed in {
            "uncertainty": Uncertainty(irradiance=6),
            "filters": Filters(min_irradiance=890),
        }.items():
            patch.setattr(Settings.model_fields[table], "default", changed)
        Settings.model_rebuild(force=True)
        yield
    Settings.model_rebuild(force=True)


@pytest.fixture
def new_constant(monkeypatch):
    monkeypatch.setitem(rules.ALPHA, "give_notice", 1e-20)


def project_of(dossier):
    return dossier.with_name("project.toml")


def append(path, text):
    path.write_text(path.read_text() + text)


@pytest.mark.parametrize("with_project", [False, True])
def test_a_stored_dossier_verifies(dossier, with_project):
    """If only format 2 fails, and after a change of method, raise METHOD_VERSION."""
    assert said(dossier, project_of(dossier) if with_project else None) == ""


@pytest.mark.parametrize("with_project", [False, True])
@pytest.mark.usefixtures("next_method", "new_defaults", "new_constant")
def test_it_still_verifies_after_a_default_and_a_constant_change_with_a_note(dossier, with_project):
    outcome = run("verify", dossier, *(["--project", project_of(dossier)] if with_project else []))
    assert outcome.code == 0
    assert "Bench, July 2024: Give notice." in outcome.out
    assert "Today's method agrees: no" in outcome.out
    assert "Not recomputed: " in outcome.out


@pytest.mark.parametrize(
    ("change", "verdict", "note"),
    [("new_defaults", "watch", '"Watch"'), ("new_constant", "lab_test", '"Test in a laboratory" (All modules, -15.0')],
)
@pytest.mark.usefixtures("next_method")
def test_the_note_gives_todays_verdict(dossier, change, verdict, note, request):
    """The modules read 15 points low from their first day, which a sensor with an uncertainty of 6% can explain."""
    request.getfixturevalue(change)
    found = reportgen.verify(dossier)
    assert (found.intact, found.follows, found.agrees) == (True, True, False)
    assert (found.claim.verdict, found.today.verdict) == ("give_notice", verdict)
    assert f"Today's method gives {note}" in found.notes[-1]


@pytest.mark.usefixtures("next_method", "new_constant")
def test_the_claim_of_another_method_has_the_fields_that_it_states(dossier):
    claim = reportgen.verify(dossier).claim
    assert claim.lead_group.evidence.sample.level == pytest.approx(85)
    assert (claim.period.key, claim.first_detected) == ("2024-07", date(2024, 6, 30))
    assert claim.affected.units[0].modules == 200


def test_within_one_method_a_changed_constant_fails(todays, new_constant):
    found = reportgen.verify(todays)
    assert (found.passed, found.intact, found.follows, found.agrees) == (False, True, True, False)


def test_within_one_method_the_recorded_defaults_hold(todays, new_defaults):
    assert said(todays) == ""


@pytest.mark.usefixtures("next_method")
def test_a_method_that_needs_a_table_which_the_dossier_lacks_says_so(dossier, monkeypatch):
    needed = Attached("new.csv", "sensor", "insolation", "sensors.insolation")
    monkeypatch.setattr(ledger_files, "ARRAYS", (*ledger_files.ARRAYS, needed))
    found = reportgen.verify(dossier)
    assert (found.passed, found.agrees, found.claim.verdict) == (True, None, "give_notice")
    assert found.notes[-1].startswith("Today's method cannot be run on its attachments.")


@pytest.mark.usefixtures("next_method")
def test_a_method_that_breaks_on_an_older_dossier_does_not_fail_it(dossier, monkeypatch):
    monkeypatch.setattr(groups, "cap_of", None)
    outcome = run("verify", dossier)
    assert outcome.code == 0
    assert "Today's method agrees: could not be checked" in outcome.out


@pytest.mark.parametrize("verdict", ["lab_test", "insufficient_data"])
def test_a_recorded_cap_holds_under_a_method_that_no_longer_sets_it(tmp_path, monkeypatch, verdict):
    project = project_of(copy_of(1, tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(groups, "cap_of", lambda causes: Cap(verdict, "few_days"))
        dossier = make(project, tmp_path / "capped.pdf")
    monkeypatch.setattr(version, "METHOD_VERSION", version.METHOD_VERSION + 1)
    found = reportgen.verify(dossier)
    assert (found.differences, found.claim.verdict) == ((), verdict)


def sample(stated):
    return stated["groups"][0]["monitoring"]["sample"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda stated: stated.update(verdict="lab_test"), 'verdict: stated "lab_test"'),
        (lambda stated: stated["site"].update(name="Another"), 'site.name: stated "Another"'),
        (lambda stated: stated["period"].update(first="2024-06-01"), "period.first: stated"),
        (lambda stated: sample(stated).update(level=84.9), "sample.level: stated 84.9"),
        (lambda stated: sample(stated).update(floor=99), "sample.floor: stated 99"),
        (lambda stated: sample(stated).update(shared=1), "sample.shared: stated 1"),
        (lambda stated: sample(stated)["with_uncertainty"].update(p=0.001), "with_uncertainty.p: stated 0.001"),
        (lambda stated: sample(stated).pop("margin"), "sample.margin: stated null"),
        (lambda stated: stated["affected"].update(value=9000), "affected.value: stated 9000"),
    ],
)
@pytest.mark.usefixtures("next_method")
def test_a_forged_figure_fails_under_any_method(dossier, change, expected):
    forge(dossier, "claim.json", change)
    found = reportgen.verify(dossier)
    assert (found.intact, found.follows) == (True, False)
    assert expected in " ".join(found.differences)


@pytest.mark.usefixtures("next_method")
def test_a_changed_ledger_fails_under_any_method(dossier):
    files = attachments(dossier)
    attach(dossier, files | {"ledger.csv": files["ledger.csv"].replace(b",85.0,", b",15.0,", 1)})
    assert "ledger.csv has been changed" in said(dossier)
    forge(dossier)
    assert "sample.level: stated 85.0" in said(dossier)


def test_within_one_method_a_forged_decision_fails(todays):
    span = {"reason": "snow", "first": "2024-06-03", "last": "2024-06-03", "units": [1]}  # a day that has no figure
    forge(todays, "diagnosis.json", lambda decisions: decisions["set_aside"].append(span))
    assert "diagnosis.set_aside: stated a list of 1" in said(todays)


@pytest.mark.parametrize("method", [1, "2", None])
def test_format_2_cannot_name_a_method_that_never_wrote_it(todays, method):
    forge(todays, "claim.json", lambda stated: stated.update(first_detected="2024-07-31"))
    forge(todays, "settings.json", lambda stored: stored.update(method=method))
    assert "first_detected" in said(todays)


def test_a_later_format_asks_for_an_upgrade(todays):
    forge(todays, "settings.json", lambda stored: stored.update(format=99))
    with pytest.raises(reportgen.InputError, match="Upgrade"):
        reportgen.verify(todays)


def change_data(dossier, change):
    path = dossier.with_name("data.csv.gz")
    path.write_bytes(gzip.compress(change(gzip.decompress(path.read_bytes())), mtime=0))


@pytest.mark.usefixtures("next_method")
class TestTheProjectUnderAnotherMethod:
    def test_a_changed_reading_fails(self, dossier):
        change_data(dossier, lambda text: text.replace(b"900.00", b"901.00", 1))
        assert "data.csv.gz has been changed" in said(dossier, project_of(dossier))

    def test_later_rows_do_not(self, dossier):
        change_data(dossier, lambda text: text + text.splitlines()[-1].replace(b"2024-07-31", b"2024-08-01") + b"\n")
        assert said(dossier, project_of(dossier)) == ""

    def test_a_setting_that_was_left_to_its_default_and_is_now_given_fails(self, dossier):
        append(project_of(dossier), "\n[uncertainty]\nirradiance = 0.5\n")
        assert "settings.uncertainty.irradiance: stated 1.5, but found 0.5" in said(dossier, project_of(dossier))

    def test_writing_out_the_old_default_does_not(self, dossier):
        append(project_of(dossier), "\n[uncertainty]\nirradiance = 1.5\n")
        assert said(dossier, project_of(dossier)) == ""

    def test_nor_does_a_later_exclusion(self, dossier):
        append(project_of(dossier), '\n[[exclude]]\nfrom = 2024-08-01\nto = 2024-08-02\nreason = "Tests"\n')
        assert said(dossier, project_of(dossier)) == ""

    def test_a_changed_equipment_table_fails(self, dossier):
        units = dossier.with_name("units.csv")
        units.write_text(units.read_text().replace("C1,m400,20,10", "C1,m400,20,9"))
        assert "equipment.units[C1].strings: stated 10, but found 9" in said(dossier, project_of(dossier))


def test_within_one_method_the_ledger_is_rebuilt(todays):
    files = attachments(todays)
    attach(todays, files | {"weather.csv": files["weather.csv"].replace(b"2024-06-01,1,0.0,", b"2024-06-01,1,0.5,")})
    forge(todays)
    assert "weather.csv, line 2: attached 2024-06-01,1,0.5" in said(todays, project_of(todays))


@pytest.mark.parametrize("name", ["all_weather.csv", "channels.csv"])
def test_a_changed_or_missing_table_of_the_diagnosis_fails(todays, name):
    files = attachments(todays)
    attach(todays, files | {name: files[name].replace(b"2024-06-02", b"2024-06-03", 1)})
    assert f"{name} has been changed" in said(todays)
    attach(todays, {key: content for key, content in files.items() if key != name})
    assert f"{name} is missing" in said(todays)


def test_a_forged_all_weather_table_no_longer_gives_the_decisions_or_fits_the_raw_files(todays):
    """It has snow on the first unit on each day, which would have been set aside."""
    files = attachments(todays)
    snowed_on = re.sub(rb"(?m)^([-\d]+,1(?:,[^,]*){4}),0,", rb"\1,1,", files["all_weather.csv"])
    attach(todays, files | {"all_weather.csv": snowed_on})
    forge(todays)
    assert "monitoring.sample.n: stated 6, but found 5" in said(todays)
    assert "all_weather.csv, line 2: attached" in said(todays, project_of(todays))
