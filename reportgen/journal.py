"""The log, and the progress of long loops. Both are silent unless a caller listens."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

log = logging.getLogger("reportgen")
log.addHandler(logging.NullHandler())
watcher: ContextVar[Callable[[int, int], None] | None] = ContextVar("watcher", default=None)  # takes done and total


def tracked(items: Iterable[T], total: int) -> Iterator[T]:
    for done, item in enumerate(items, start=1):
        if show := watcher.get():
            show(done, total)
        yield item
