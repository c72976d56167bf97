"""A dossier carries the log up to its period's end, which is 31 July 2024."""

import json
import shutil

import pytest

import reportgen
from dossiers import RELEASE, STORED, attachments, copy_of, make, said
from reportgen.findings.claim.evidence import unpack

LOG = """date,kind,units,factor,note
2024-06-10,replacement,C1,,New modules
2024-07-31,sensor,,1.01,
2024-08-01,wash,,,
"""


def with_log(project_file):
    project_file.with_name("work.csv").write_text(LOG)
    project_file.write_text('log = "work.csv"\n' + project_file.read_text())
    return project_file


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = shutil.copytree(RELEASE, tmp_path_factory.mktemp("logged"), dirs_exist_ok=True)
    return make(with_log(folder / "project.toml"), folder / "dossier.pdf")


def said_with(log, made, folder):
    shutil.copytree(made.parent, folder, dirs_exist_ok=True)
    (folder / "work.csv").write_text(log)
    return said(made, folder / "project.toml")


def test_the_entries_up_to_the_last_day_come_back_without_their_notes(made):
    project = reportgen.load_project(made.with_name("project.toml"))
    assert unpack(attachments(made))[0].project.log == tuple(
        entry.model_copy(update={"note": None}) for entry in project.log[:2]
    )


def test_a_later_entry_does_not_fail_the_check_against_the_project(made, tmp_path):
    assert said_with(LOG + "2024-08-01,replacement,C2,,\n", made, tmp_path) == ""


def test_an_entry_added_within_the_period_fails_it(made, tmp_path):
    assert "differs in log: stated a list of 2" in said_with(LOG + "2024-07-31,wash,,,\n", made, tmp_path)


def test_a_changed_entry_fails_it(made, tmp_path):
    assert "log[1].factor: stated 1.01, but found 1.02" in said_with(LOG.replace("1.01", "1.02"), made, tmp_path)


def test_under_another_method_a_changed_entry_fails_it_too(made, tmp_path, monkeypatch):
    method = json.loads(attachments(made)["settings.json"])["method"]
    monkeypatch.setattr("reportgen.version.METHOD_VERSION", method + 1)
    assert "log[1].factor" in said_with(LOG.replace("1.01", "1.02"), made, tmp_path)


def test_a_dossier_of_format_1_has_no_log():
    assert unpack(attachments(STORED[1]))[0].project.log == ()


def test_a_log_begun_since_a_dossier_of_format_1_is_only_a_note(tmp_path):
    dossier = copy_of(1, tmp_path)
    found = reportgen.verify(dossier, reportgen.load_project(with_log(tmp_path / "project.toml")))
    assert found.differences == ()
    assert "The project now has a log, which the dossier does not rest on." in found.notes
