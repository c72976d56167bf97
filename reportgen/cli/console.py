"""Results go to standard output; progress and warnings go to standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.errors import Notice

if TYPE_CHECKING:
    from reportgen.documents.edition import Edition


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        tell(f"Warning ({notice.code}): {notice.message}")


def present(
    edition: "Edition", as_json: bool, formats: str | None, out: Path, default: tuple[str, ...] = ("pdf", "html")
) -> None:
    """Print a result and write its files. With --json, the JSON is all that is printed, and files must be asked for."""
    from reportgen.delivery.folder import write_edition
    from reportgen.documents.edition import known_formats

    wanted = known_formats(formats, edition.formats) if formats is not None else () if as_json else default
    with working("Writing"):
        paths = write_edition(edition, wanted, out)
    if as_json:
        print(next(iter(edition.files("json").values())).decode(), end="")
    else:
        print(edition.text().replace("\u00a0", " "), *paths, sep="\n")


@contextmanager
def working(task: str) -> Iterator[None]:
    """A spinner on a terminal, and silence elsewhere."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(task)):
        yield
