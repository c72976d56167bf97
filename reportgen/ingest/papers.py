"""The images and the other papers that go into a dossier."""

import io
import re
import warnings
from pathlib import Path

from reportgen.errors import InputError
from reportgen.ingest.formats import limits
from reportgen.ingest.formats.text import reading
from reportgen.project.model import Project, resolve

PAPER = "paper-"  # begins the name of each attachment
_MOST_BYTES, _MOST_PIXELS = 25 * limits.MB, 60_000_000
_KINDS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")
_PRINTED = 700, 700  # pixels: 300 to the inch, at a third of the page's width


def read_papers(project: Project) -> dict[str, bytes]:
    """The content of each of [[claim.papers]], in their order, by the name that it has in the PDF."""
    found = {}
    for number, paper in enumerate(project.settings.claim.papers, start=1):
        path = resolve(project.path, paper.file)
        with reading(path):
            if not 0 < path.stat().st_size <= _MOST_BYTES:
                raise InputError(
                    f"{path} is empty or over {_MOST_BYTES // limits.MB} MB, so it cannot be attached. Make it smaller, "
                    "or remove it from [[claim.papers]] and send it beside the dossier."
                )
            found[f"{PAPER}{number}-{re.sub(r'[^A-Za-z0-9.]+', '-', path.name)[-60:]}"] = path.read_bytes()
    return found


def image_problem(path: Path) -> str | None:
    """Why an image cannot be shown, as the end of a sentence; None if it can. Only its first bytes are read."""
    from PIL import Image

    too_large = f"is over {_MOST_BYTES // limits.MB} MB or {_MOST_PIXELS // 10**6} megapixels"
    try:
        if not path.is_file():
            return "is missing"
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_KINDS) as image:
            return too_large if path.stat().st_size > _MOST_BYTES or image.width * image.height > _MOST_PIXELS else None
    except Image.DecompressionBombError:
        return too_large
    except (OSError, ValueError):
        return "is not a JPEG, PNG, TIFF, WebP or BMP image"


def small_jpeg(path: Path) -> bytes:
    """An image at the size at which it is printed, upright, and without its metadata."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=_KINDS) as opened:
            image = ImageOps.exif_transpose(opened)
            if image.mode.startswith(("I", "F")):  # an electroluminescence camera's 16 bits
                image = image.convert("F")
                top = float(image.getextrema()[1]) or 1.0  # type: ignore[arg-type]
                image = image.point(lambda value: value * (255 / top))
            image = image.convert("RGB")
            image.thumbnail(_PRINTED)
            image.save(content := io.BytesIO(), "JPEG", quality=85)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error}). Save it again, or remove it from the inspections.") from None
    return content.getvalue()
