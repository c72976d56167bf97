"""A fingerprint of what a data file says up to a moment. It holds when later rows are added, in any format."""

import hashlib
from collections.abc import Sequence

import numpy as np

from reportgen.ingest.clock import NO_TIME
from reportgen.ingest.data_files import DataFile


def readings_digests(files: Sequence[DataFile], end: int) -> dict[str, str]:
    """Of the mapped columns, in the rows before `end`, for each path."""
    digests = {file.fingerprint.path: hashlib.sha256() for file in files}
    for file, piece in [(each, piece) for each in files for piece in each.pieces]:
        if piece.first < end:
            values, _ = file.table.numbers(piece.extent, [b.column for b in file.bindings], piece.moments != NO_TIME)
            rows = (piece.moments != NO_TIME) & (piece.moments < end)
            moments = piece.moments[rows].astype("<i8")[:, None].view("<f4")
            table = np.hstack([moments, np.where(np.isnan(values[rows]), np.inf, values[rows] + 0).astype("<f4")])
            digests[file.fingerprint.path].update(table.tobytes())
    return {path: digest.hexdigest() for path, digest in digests.items()}
