"""Writing files so that a failure leaves no partial one, and never replaces a good one."""

import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from reportgen.documents.edition import Edition
from reportgen.errors import PdfUnavailableError, RenderError, listing


def write_edition(edition: Edition, formats: Iterable[str], folder: Path) -> list[Path]:
    """Every format is made before any is written. Only a machine without Pango gets the rest without the PDF."""
    files: dict[str, bytes] = {}
    lacking = None
    for form in formats:
        try:
            files |= edition.files(form)
        except PdfUnavailableError as error:
            lacking = error
    paths = write_files(files, folder)
    if lacking:
        raise PdfUnavailableError(
            f"{lacking} Written: {listing([str(path) for path in paths], 9)}." if paths else str(lacking)
        )
    return paths


def write_files(files: Mapping[str, bytes], folder: Path) -> list[Path]:
    """All are written in full under other names, and then renamed."""
    drafts = {folder / name: folder / f".{secrets.token_hex(8)}.part" for name in files}
    path = folder
    try:
        if files:
            folder.mkdir(parents=True, exist_ok=True)
        for path, content in zip(drafts, files.values(), strict=True):
            if path.is_dir():
                raise IsADirectoryError(0, "a folder has that name")
            with drafts[path].open("xb") as draft:
                draft.write(content)
                draft.flush()
                os.fsync(draft.fileno())
        for path, done in drafts.items():
            done.replace(path)
    except OSError as error:
        raise RenderError(
            f"{path} cannot be written: {error.strerror or error}. Check the folder, its permissions and the free "
            "space, or choose another with --out."
        ) from None
    finally:
        for left in drafts.values():
            if os.path.lexists(left):
                left.unlink()
    return list(drafts)
