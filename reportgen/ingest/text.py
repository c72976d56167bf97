"""Delimited text: its packing, encoding, line ends, separator and header."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

from reportgen.errors import InputError

_HEAD_BYTES = 4 << 20
_GZIP = b"\x1f\x8b"
_UTF16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_WORKBOOK_OR_ZIP = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Layout:
    """How to read the rows of a plain file, which start at byte `offset`, on line `first_line`."""

    plain: Path
    header: tuple[str, ...]
    separator: str
    offset: int
    first_line: int
    row_bytes: int


def fold(name: str) -> str:
    """A header or id as it is compared: without regard to case or stray spaces."""
    return " ".join(name.split()).casefold()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn a failure to read `path` into a message."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{path}: the gzip file is damaged or cut short. Export it again.") from None
    except UnicodeError:
        raise InputError(f'{path}: the text is not valid UTF-8. Save it as UTF-8 ("CSV UTF-8").') from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None


def decode(content: bytes) -> str:
    """The text of a small file. Only an encoding that the file itself marks, or UTF-8, is accepted."""
    return content.decode("utf-16" if content.startswith(_UTF16) else "utf-8-sig")


def find_layout(path: Path, scratch: Path) -> Layout:
    """Read the header. A file that cannot be read in byte ranges is first copied, plain, into `scratch`."""
    plain = _plain_copy(path, scratch)
    with plain.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(_WORKBOOK_OR_ZIP) or b"\0" in head[:4096]:
        raise InputError(f"{path} is not CSV, gzipped CSV or Parquet. Unpack it, or save it as CSV UTF-8.")
    offset, separator = 0, None
    for number, raw in enumerate(io.BytesIO(head), start=1):
        offset += len(raw)
        # A wrong guess at a header's code page cannot misread data: the column is then reported as absent.
        try:
            line = raw.decode("utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            line = raw.decode("cp1252", "replace").rstrip("\r\n")
        if declared := re.fullmatch(r'"?sep=(.)"?', line):
            separator = declared[1]
        elif line.strip(",;\t "):
            separator = separator or max(",;\t", key=re.sub('"[^"]*"', "", line).count)
            try:
                header = tuple(name.strip() for name in next(csv.reader([line], delimiter=separator)))
            except csv.Error:
                break
            row_bytes = (len(head) - offset) // max(head.count(b"\n", offset), 1)
            return Layout(plain, header, separator, offset, number + 1, max(row_bytes, 1))
    raise InputError(f"{path} has no header row. Export it again, or take it out of the project.")


def _plain_copy(path: Path, scratch: Path) -> Path:
    with path.open("rb") as file:
        packed = file.read(2) == _GZIP
    with gzip.open(path) if packed else path.open("rb") as file:
        head = file.read(1 << 20)
        wide = head.startswith(_UTF16)
        if not (packed or wide or (b"\r" in head and b"\n" not in head)):
            return path
        file.seek(0)
        # Latin-1 maps each byte to itself, so that only the line ends change.
        with (
            io.TextIOWrapper(file, "utf-16" if wide else "latin-1") as text,
            NamedTemporaryFile(dir=scratch, delete=False) as copy,
        ):
            while block := text.read(1 << 22):
                copy.write(block.encode("utf-8" if wide else "latin-1"))
    return Path(copy.name)
