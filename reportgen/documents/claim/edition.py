"""The dossier in every format."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen.documents.claim.maker_letter import letter_of
from reportgen.documents.edition import CLAIM_FORMATS, Edition, slug
from reportgen.documents.render.signing import sign_pdf, signer_of
from reportgen.documents.render.tables import Table
from reportgen.documents.render.word import to_docx
from reportgen.documents.text.claim import VERDICT, verdict_sentence
from reportgen.documents.text.numbers import span
from reportgen.errors import InputError, listing
from reportgen.findings.claim.evidence import FORMAT
from reportgen.findings.claim.intact import fingerprints
from reportgen.findings.claim.result import Claim
from reportgen.findings.serialize import serialize, to_json
from reportgen.frozen.attachments import FINGERPRINTS, STATED
from reportgen.ingest.formats.pdf_file import read_pdf

if TYPE_CHECKING:
    from reportgen.documents.render.html import Document


class ClaimEdition(Edition):
    """The PDF is signed with the PKCS#12 file `key_file`, or else with that of the project's [signing], if any."""

    formats = CLAIM_FORMATS

    def __init__(self, claim: Claim, key_file: Path | None = None) -> None:
        self.key_file = key_file
        self.claim, self.sentence = claim, verdict_sentence(claim)
        self._about = f"{slug(claim.site.name)}-claim-{claim.period.key}"
        self._about += f"-{slug(claim.scope.maker)[:60]}" if claim.scope.maker else ""
        self.stem = f"{self._about}-for-maker" if claim.scope.for_maker else self._about
        kind = "warranty claim dossier" if claim.scope.for_maker else "pre-warranty-claim dossier"
        self.title = f"{claim.site.name}: {kind}, {span(claim.period)}"
        self.dated = claim.period.last

    def data(self) -> Any:
        return {"schema": self.claim.schema, "verdict": self.claim.verdict, "summary": self.sentence} | serialize(
            self.claim
        )

    def text(self) -> str:
        return f"{self.claim.site.name}, {span(self.claim.period)}: {VERDICT[self.claim.verdict]}. {self.sentence}"

    def make_document(self) -> "Document":
        from reportgen.documents.claim.view import context_of
        from reportgen.documents.render.html import Document
        from reportgen.documents.render.look import look_of

        # A release that does not know this format goes by the schema, and then asks for an upgrade.
        look, stated = look_of(self.claim.project), to_json(self.data() | {"schema": FORMAT}).encode()

        def describe_pages(pdf: bytes) -> dict[str, bytes]:
            return {FINGERPRINTS: fingerprints(stated, read_pdf(pdf, self.stem))}

        context = context_of(self.claim, look.palette) | {"sentence": self.sentence}
        attachments = {STATED: stated, **self.claim.evidence}
        return Document("claim.html", self.title, self.dated, look, context, attachments, describe_pages)

    def files(self, form: str) -> dict[str, bytes]:
        if form == "docx":
            return self._letter()
        signer = signer_of(self.claim.project, self.key_file) if form == "pdf" else None
        files = super().files(form)
        return {name: sign_pdf(pdf, signer) for name, pdf in files.items()} if signer else files

    def _letter(self) -> dict[str, bytes]:
        if not (letter := letter_of(self.claim)):
            return {}
        if len(letter.makers) > 1:
            raise InputError(f"The claim concerns {listing(letter.makers)}. Add --maker, to give each its own letter.")
        parts = letter.addresses, letter.subject, letter.paragraphs, letter.remedies, letter.closing
        content = to_docx(*parts, dated=self.dated, paper=self.claim.project.settings.report.paper)
        return {f"{self._about}-{'demand' if letter.is_demand else 'notice'}.docx": content}

    def sheets(self) -> Mapping[str, Table]:
        claim = self.claim
        figures = ("source", "n", "level", "floor", "margin", "se", "shared")
        groups = (
            {"name": group.name, "verdict": group.verdict, "units": len(group.units)}
            | {key: getattr(group.evidence.sample, key) if group.evidence else None for key in figures}
            for group in claim.groups
        )
        tables = {"Groups": Table.of(groups), "Set aside": Table.of(claim.set_aside)}
        if claim.affected:
            tables |= {
                "Affected units": Table.of(claim.affected.units),
                "Lab sample": Table.of([*claim.affected.lab_sample, *claim.affected.controls]),
            }
        tests = zip(claim.lab_results, claim.module_results, strict=True)
        tables["Flash tests"] = Table.of(dict(test) | serialize(result) for test, result in tests)
        tables["Field IV"] = Table.of(
            dict(each.trace)
            | {f"stc_{key}": getattr(each, key) for key in ("isc", "voc", "pmp")}
            | {key: getattr(each, key) for key in ("level", "uncertainty", "floor", "result")}
            for each in claim.field_iv
        )
        return {name: table for name, table in tables.items() if table.rows}

    def csv_tables(self) -> Mapping[str, Table]:
        endings = {"Groups": "", "Affected units": "-units", "Lab sample": "-lab-sample"}
        return {endings[name]: table for name, table in self.sheets().items() if name in endings}
