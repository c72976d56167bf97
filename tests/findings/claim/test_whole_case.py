"""One simulated batch, from the first suspicion to the remedy. It loses 10% a year from June 2024."""

import io
import json
import re
import zipfile
from datetime import date

import docx
import pandas as pd
import pytest
from PIL import Image

import reportgen
from dossiers import attachments, forge
from helpers import pdf_text, run
from reportgen.documents.health.edition import HealthEdition
from reportgen.documents.letter import health_letter
from reportgen.simulation.spec import Fault, PlantSpec
from reportgen.simulation.writer import simulate

FAULT = Fault(kind="weak_batch", target="D", size=10, start=date(2024, 6, 1))
SPEC = PlantSpec(
    combiners=16, monitors=0, months=24, interval=30, format="parquet", mixed_batches=True, faults=(FAULT,)
)
OWNER, PRIVATE = "<b>Mesa & Co</b> {{ 7 * 7 }}", "Settle for half"


class Case:
    def __init__(self, folder):
        self.folder, self.file, self.dossiers = folder, simulate(SPEC, folder), []
        units = self.project.units
        self.file.write_text(
            self.file.read_text().replace("[claim]", f'[claim]\nowner = "{OWNER}"\nserials = "serials.csv"')
        )
        rows = [
            (f"SIM-{unit.id}-{string}-{place}", unit.id, string, place)
            for unit in units
            for string in range(1, unit.strings + 1)
            for place in range(1, unit.modules_per_string + 1)
        ]
        pd.DataFrame(rows, columns=["Serial", "Unit", "String", "Position"]).to_csv(folder / "serials.csv", index=False)

    @property
    def project(self):
        return reportgen.load_project(self.file)

    def log(self, day, kind, more=""):
        self.file.write_text(f'{self.file.read_text()}\n[[log]]\ndate = {day}\nkind = "{kind}"\nbatch = "D"\n{more}\n')

    def add(self, key, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        self.file.write_text(self.file.read_text().replace("[claim]", f"[claim]\n{key}"))

    def claim(self, month, keep=False):
        claim = reportgen.assess_claim(self.project, month)
        if keep:
            self.dossiers += reportgen.write_report(claim, self.folder / str(len(self.dossiers)), "pdf")
        return claim


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    case, claims = Case(tmp_path_factory.mktemp("case")), {}
    report = reportgen.analyse(case.project, "2024-11")
    claims["suspected"] = case.claim("2024-11", keep=True)
    case.log("2024-12-05", "notice")
    claims["notified"] = case.claim("2025-01")
    case.log("2025-02-20", "sample", "seed = 0")
    claims["sampled"] = case.claim("2025-06")
    drawn, rating = claims["sampled"].affected, case.project.modules[claims["sampled"].affected.units[0].module].pmp
    rows = [f"{pick.serial},2025-11-20,{rating * (0.83 + n % 3 / 100):.1f}" for n, pick in enumerate(drawn.lab_sample)]
    rows += [f"{pick.serial},2025-11-20,{rating * 0.975:.1f}" for pick in drawn.controls]
    case.add('lab = "lab.csv"', "lab.csv", "\n".join(["Serial number,Test date,Pmax (W)", *rows]))
    Image.radial_gradient("L").save(case.folder / "ir.png")
    seen = [f"2025-10-15,{pick.serial},Hot cell,{12 + n},ir.png" for n, pick in enumerate(drawn.lab_sample[:4])]
    case.add('inspections = "ir.csv"', "ir.csv", "\n".join(["Date,Serial,Class,Delta T,Image", *seen]))
    traced = f"Date,Serial,Irradiance,Temperature,Isc,Voc,Imp,Vmp\n2025-10-15,{drawn.lab_sample[0].serial},900,45,11.4,46,10.4,36.5"
    case.add('field_iv = "iv.csv"', "iv.csv", traced)
    case.add('papers = [{ kind = "purchase", file = "invoice 7.txt" }]', "invoice 7.txt", "A simulated invoice")
    claims["tested"] = case.claim("2025-10", keep=True)
    case.log("2025-12-01", "notice", f'note = "{PRIVATE}"')
    claims["demanded"] = case.claim("2025-11")
    written = run("claim", case.file, "--for", "maker", "--format", "pdf,docx", "--out", case.folder / "maker")
    assert written.code == 0, written.err
    case.dossiers += list((case.folder / "maker").glob("*.pdf"))
    case.log("2026-01-10", "reply")
    claims["answered"] = case.claim("2025-12")
    case.log("2026-02-15", "remedy")
    claims["remedied"] = case.claim("2025-12", keep=True)
    return case, claims, report


def test_each_stage_has_its_next_step(story):
    steps = ["send_notice", "draw_sample", "test_sample", "demand_remedy", "await_reply", "settle", None]
    found = [(claim.lead, claim.lead_case.stage, claim.lead_case.next_step) for claim in story[1].values()]
    assert found == [("Batch D", stage, step) for stage, step in zip(story[1], steps, strict=True)]


def test_no_date_or_sample_moves(story):
    _, claims, report = story
    dates = {(claim.first_detected, claim.notice_deadline) for claim in claims.values()}
    assert dates == {(report.cases[0].known_since, report.cases[0].deadline)}
    assert FAULT.start < report.cases[0].known_since <= date(2024, 11, 30)
    ((sample, controls),) = {(claim.affected.lab_sample, claim.affected.controls) for claim in claims.values()}
    assert [pick.serial for pick in sample + controls] == [
        f"SIM-{p.unit}-{p.string}-{p.position}" for p in sample + controls
    ]


def test_the_monthly_report_and_its_mail_give_the_deadline(story):
    edition = HealthEdition(story[2])
    assert "Batch D: no notice is logged. Send the maker a notice" in edition.summary.claims
    assert "Warranty claims\n- Batch D: no notice is logged." in health_letter(edition, None).text


def test_every_dossier_verifies_against_the_project_as_it_is_at_the_end(story):
    case = story[0]
    assert [reportgen.verify(path, case.project).differences for path in case.dossiers] == [()] * 4


def test_only_the_claimed_modules_and_the_controls_are_attached(story):
    case, claims, _ = story
    files = attachments(case.dossiers[1])
    assert len(files["serials.csv"].splitlines()) == 1 + claims["tested"].affected.modules + 3
    assert files["paper-1-invoice-7.txt"] == b"A simulated invoice"


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("settings.json", lambda stored: stored["lab"][0].update(pmp=530.0)),
        ("diagnosis.json", lambda decisions: decisions["draws"][0]["tests"].pop()),
        ("claim.json", lambda stated: stated["affected"].update(value=10**6)),
    ],
)
def test_verify_covers_the_tests_the_draw_and_the_value(story, tmp_path, name, change):
    (path := tmp_path / "forged.pdf").write_bytes(story[0].dossiers[1].read_bytes())
    forge(path, name, change)
    assert reportgen.verify(path).follows is False


def test_the_makers_copy_has_the_evidence_and_none_of_the_advice(story):
    case = story[0]
    text, files = pdf_text(case.dossiers[2].read_bytes()), attachments(case.dossiers[2])
    assert [said for said in ("Below the warranty", "Hot cell", "Field IV", "16 of 16 fail") if said not in text] == []
    assert [
        said for said in ("What to do", "next steps", "deadline", "Give notice", PRIVATE, "checklist") if said in text
    ] == []
    assert not any(PRIVATE.encode() in content for content in files.values())
    assert json.loads(files["claim.json"])["notice_deadline"] is None
    assert PRIVATE in pdf_text(case.dossiers[3].read_bytes())


def test_the_letter_is_first_a_notice_and_then_a_demand_and_keeps_text_as_text(story):
    case, claims, _ = story
    notice = reportgen.render(claims["suspected"], "docx")
    (demand,) = (path.read_bytes() for path in (case.folder / "maker").glob("*-demand.docx"))
    first, second = (
        "\n".join(each.text for each in docx.Document(io.BytesIO(file)).paragraphs) for file in (notice, demand)
    )
    assert ("We give notice of" in first, "Refund" in first, f"From: {OWNER}" in first) == (True, False, True)
    assert [word for word in ("our notice of 5", "Top-up:", "Refund:", "Replacement of") if word not in second] == []
    assert {part.date_time[0] for part in zipfile.ZipFile(io.BytesIO(notice)).infolist()} == {1980}
    with pytest.raises(reportgen.InputError, match="no letter"):
        reportgen.render(claims["remedied"], "docx")


def test_nothing_is_mailed_to_a_maker(story):
    refused = run("claim", story[0].file, "--for", "maker", "--send")
    assert (refused.code, "mails only the owner's" in " ".join(refused.err.split())) == (2, True)


def test_each_maker_gets_its_own_copy_and_letter_and_each_copy_verifies(tmp_path):
    """Batch D is of the second type. Two modules of the first, picked by hand, fail their tests."""
    case = Case(tmp_path)
    first, second = case.project.modules
    text = case.file.read_text()
    for name, maker in ((first, "Maker One"), (second, "Maker/Two")):
        text, changed = re.subn(rf'(?m)^\[modules\."?{name}"?\]$', rf'\g<0>\nmaker = "{maker}"', text)
        assert changed == 1
    case.file.write_text(text)
    unit = next(unit for unit in case.project.units if unit.module == first)
    case.add(
        'lab = "lab.csv"',
        "lab.csv",
        f"serial,date,Pmp\nSIM-{unit.id}-1-1,2025-05-15,400\nSIM-{unit.id}-1-2,2025-05-15,390",
    )
    assert (
        run(
            "claim",
            case.file,
            "--month",
            "2025-06",
            "--for",
            "maker",
            "--format",
            "pdf,docx",
            "--out",
            tmp_path / "out",
        ).code
        == 0
    )
    endings = ["one-demand.docx", "one-for-maker.pdf", "two-for-maker.pdf", "two-notice.docx"]
    paths = sorted((tmp_path / "out").iterdir())
    assert [path.name for path in paths] == [f"simulated-plant-claim-2025-06-maker-{ending}" for ending in endings]
    one, two = (reportgen.verify(path, case.project) for path in paths[1:3])
    assert (one.differences, one.claim.lead, one.claim.affected.modules) == ((), "Tested modules", 2)
    assert (two.differences, two.claim.lead, two.claim.lab_results) == ((), "Batch D", ())
