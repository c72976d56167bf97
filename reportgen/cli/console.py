"""Results go to standard output; progress and warnings go to standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from reportgen.errors import Notice


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        tell(f"Warning ({notice.code}): {notice.message}")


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
