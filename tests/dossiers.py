"""Dossiers of each format for one small plant, and the changes that someone might make to one."""

import hashlib
import html
import json
import re
import shutil
from unittest import mock

import pypdf

import reportgen
from helpers import ROOT
from reportgen.ingest.formats.pdf_file import open_pdf

RELEASE = ROOT / "tests" / "released" / "0.1.0"  # six combiners that give 85% of their nameplate, on a floor of 100%
# The second is from `reportgen claim` on that release's project.
STORED = {1: RELEASE / "bench-claim-2024-07.pdf", 2: ROOT / "tests" / "frozen" / "format-2.pdf"}
# By release 0.1.0, for the same plant under a name in Chinese and Hindi, on a machine with no font for either.
WITH_BOXES = ROOT / "tests" / "frozen" / "format-1-boxes.pdf"


def copy_of(format, folder):
    """A stored dossier, in a copy of its project's folder."""
    shutil.copytree(RELEASE, folder, dirs_exist_ok=True)
    return shutil.copyfile(STORED[format], folder / "dossier.pdf")


def make(project_file, path):
    """Today's dossier."""
    path.write_bytes(reportgen.render(reportgen.assess_claim(reportgen.load_project(project_file))))
    return path


def html_text(claim):
    """A dossier's words, without the time that drawing its figures and laying out its pages would take."""
    with mock.patch("reportgen.documents.figures.canvas.draw", return_value=""):
        page = reportgen.render(claim, "html").decode()
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<body")[2])).split())


def attachments(path):
    return {name: content for name, (content,) in pypdf.PdfReader(path).attachments.items()}


def edit(path, change):
    """Save the file again, once `change` has had its `pypdf.PdfWriter`."""
    writer = pypdf.PdfWriter(clone_from=path)
    change(writer)
    writer.write(path)


def attach(path, files):
    """Replace all attachments."""

    def change(writer):
        del writer.root_object["/Names"]["/EmbeddedFiles"], writer.root_object["/AF"]
        for name, content in files.items():
            writer.add_attachment(name, content)
        writer.root_object.setdefault(pypdf.generic.NameObject("/AF"), pypdf.generic.ArrayObject())

    edit(path, change)


def forge(path, name=None, change=None):
    """Let `change` edit a JSON attachment in place, and then make every hash and fingerprint match the file."""
    files = attachments(path)
    if name:
        data = json.loads(files[name])
        change(data)
        files[name] = json.dumps(data).encode()
    stated = json.loads(files["claim.json"])
    stated["attachments"] = {key: hashlib.sha256(files[key]).hexdigest() for key in stated["attachments"]}
    files["claim.json"] = json.dumps(stated).encode()
    is_first_format = json.loads(files["settings.json"])["format"] == 1
    pages = [page.drawing if is_first_format else page.whole for page in open_pdf(path).pages]
    fingerprints = {"claim.json": hashlib.sha256(files["claim.json"]).hexdigest(), "pages": pages}
    attach(path, files | {"fingerprints.json": json.dumps(fingerprints).encode()})


def said(path, project_file=None):
    """The differences that `verify` finds, as one text."""
    project = reportgen.load_project(project_file) if project_file else None
    return " ".join(reportgen.verify(path, project).differences)
