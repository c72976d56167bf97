"""Replacing files so that neither a failure nor a kill leaves a partial one under its own name."""

import os
import secrets
import socket
import time
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

_HOST = f"{zlib.crc32(socket.gethostname().encode()):08x}"


def replace_files(files: Mapping[str, bytes], folder: Path, *, durable: bool = True) -> None:
    """All are written in full under other names, and then renamed. An OSError names the file that it concerns."""
    drafts = {folder / name: folder / f".{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.part" for name in files}
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in zip(drafts, files.values(), strict=True):
            if path.is_dir():
                raise IsADirectoryError(0, "a folder has that name")
            with drafts[path].open("xb") as draft:
                draft.write(content)
                draft.flush()
                if durable:
                    os.fsync(draft.fileno())
        for path, done in drafts.items():
            done.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        for left in drafts.values():
            with suppress(OSError):
                left.unlink()
    if durable:
        with suppress(OSError):  # not every system can sync a folder
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
        sweep_drafts(folder)


def sweep_drafts(folder: Path) -> None:
    """Remove what killed runs have left: this machine's at once, and another's after a day."""
    for draft in folder.glob(f".{'?' * 8}-*-{'?' * 8}.part"):
        with suppress(OSError, ValueError):
            host, process, _ = draft.name[1:].split("-")
            if (host == _HOST and not psutil.pid_exists(int(process))) or time.time() - draft.stat().st_mtime > 86400:
                draft.unlink()
