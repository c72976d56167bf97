"""One result in every format. A kind of document supplies its parts, and the formats are made alike for all."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

from reportgen.documents.render.tables import Table, to_csv, to_workbook
from reportgen.errors import InputError, suggest
from reportgen.findings.serialize import to_json

if TYPE_CHECKING:
    from reportgen.documents.render.html import Document

FORMATS = ("pdf", "html", "json", "csv", "xlsx")
HEALTH_FORMATS = (*FORMATS, "explorer")
CLAIM_FORMATS = (*FORMATS, "docx")


class Edition(ABC):
    """JSON and tables must not pay for importing matplotlib, so `make_document` imports what it draws with."""

    stem: str
    title: str
    dated: date
    formats: tuple[str, ...] = FORMATS

    @abstractmethod
    def data(self) -> Any: ...

    @abstractmethod
    def make_document(self) -> "Document": ...

    @abstractmethod
    def sheets(self) -> Mapping[str, Table]: ...

    @abstractmethod
    def text(self) -> str:
        """The result in brief, for the terminal."""

    def csv_tables(self) -> Mapping[str, Table]:
        """By the ending of the file's name. The first is the main one, and its ending is empty."""
        return {"": next(iter(self.sheets().values()))}

    @cached_property
    def document(self) -> "Document":
        return self.make_document()

    def files(self, form: str) -> dict[str, bytes]:
        """The files of one format, by name."""
        if form == "csv":
            return {f"{self.stem}{ending}.csv": to_csv(table) for ending, table in self.csv_tables().items()}
        if form == "json":
            content = to_json(self.data()).encode()
        elif form == "xlsx":
            content = to_workbook(self.sheets(), self.title, self.dated)
        elif form == "html":
            from reportgen.documents.render.html import render_html

            content = render_html(self.document).encode()
        else:
            from reportgen.documents.render.pdf import render_pdf

            content = render_pdf(self.document)
        return {f"{self.stem}.{form}": content}


def known_formats(formats: str | Iterable[str], choices: Iterable[str] = FORMATS) -> tuple[str, ...]:
    """From a list, or from text such as "pdf, html"."""
    words = formats.split(",") if isinstance(formats, str) else formats
    names = tuple(dict.fromkeys(word.strip().lower() for word in words if word.strip()))
    for name in names or ("",):
        if name not in choices:
            raise InputError(f'"{name}" is not a format. {suggest(name, choices)}')
    return names


def slug(name: str) -> str:
    """A name as part of a file's name: letters and digits of any script, joined by hyphens."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).lower())
    return "-".join(words).encode()[:120].decode(errors="ignore").strip("-") or "site"
