"""What each release offered still works, and what it stored still opens."""

import json
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

import reportgen
from helpers import run
from interface import interface
from post_office import PASSWORD, PostOffice

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.txt"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def test_nothing_has_left_the_interface(release, tmp_path):
    promised = set((release / "interface.txt").read_text(encoding="utf-8").splitlines())
    assert sorted(promised - interface(release / "project.toml", tmp_path)) == []
    assert len(promised) > 1000


def test_its_dossier_verifies_with_the_verdict_that_it_states(release):
    dossier = next(release.glob("*.pdf"))
    stated = json.loads(PdfReader(dossier).attachments["claim.json"][0])
    found = reportgen.verify(dossier, reportgen.load_project(release / "project.toml"))
    assert (found.differences, found.claim.verdict) == ((), stated["verdict"])
    assert found.follows


@pytest.mark.filterwarnings("ignore:Session.login_data:DeprecationWarning")
def test_its_send_record_spares_those_who_had_the_mail(release, tmp_path, monkeypatch):
    monkeypatch.setenv("TEST_SMTP_PASSWORD", PASSWORD)
    office, project = PostOffice(tmp_path), release / "project.toml"
    stored = json.loads(next(release.glob("project.sent/*.json")).read_text())
    project.write_text(project.read_text().partition("[email]")[0] + office.settings())
    outcome = run("report", project, "--month", "2024-07", "--out", tmp_path, "--send")
    office.controller.stop()
    assert (outcome.code, office.envelopes) == (0, [["b@example.com"]])
    assert office.header("Message-ID") == [stored["mails"]["report"]["message_id"]]
