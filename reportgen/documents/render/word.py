"""A letter as a Word file, for its sender to edit."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import date, datetime, time

_PAPER_MM = {"A4": (210, 297), "Letter": (215.9, 279.4)}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_docx(
    addresses: Sequence[str],
    subject: str,
    paragraphs: Sequence[str],
    items: Sequence[str],
    closing: Sequence[str],
    *,
    dated: date,
    paper: str,
) -> bytes:
    """The `items` are a list between the `paragraphs` and the `closing`. Every text goes in as it is, never as markup."""
    import docx
    from docx.shared import Mm, Pt

    def clean(text: str) -> str:
        return _NOT_IN_XML.sub("", text)

    document = docx.Document()
    page, font, facts = document.sections[0], document.styles["Normal"].font, document.core_properties
    page.page_width, page.page_height = (Mm(side) for side in _PAPER_MM[paper])
    font.name, font.size = "Calibri", Pt(11)
    facts.title, facts.author, facts.comments = clean(subject)[:255], "", ""
    facts.created = facts.modified = datetime.combine(dated, time())
    document.add_paragraph(clean("\n".join(addresses)))
    document.add_paragraph().add_run(clean(subject)).bold = True
    for style, texts in ((None, paragraphs), ("List Bullet", items), (None, closing)):
        for text in texts:
            document.add_paragraph(clean(text), style)
    document.save(saved := io.BytesIO())
    # Packed again without the clock's time, so that the same input gives the same bytes.
    with zipfile.ZipFile(saved) as parts, zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in parts.namelist():
            archive.writestr(zipfile.ZipInfo(name), parts.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
