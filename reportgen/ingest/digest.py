"""A fingerprint of what a data file says up to a moment. It holds when later rows are added, in any format."""

import hashlib

import numpy as np

from reportgen.ingest.record import DataFile
from reportgen.ingest.tables import read_numbers
from reportgen.ingest.timestamps import NO_TIME


def readings_digest(file: DataFile, end: int) -> str:
    """Of the mapped columns, in the rows before `end`."""
    digest = hashlib.sha256()
    for piece in file.pieces:
        if piece.first < end:
            values, _ = read_numbers(file.table, piece.extent, [binding.column for binding in file.bindings])
            rows = (piece.moments != NO_TIME) & (piece.moments < end)
            moments = piece.moments[rows].astype("<i8")[:, None].view("<f4")
            table = np.hstack([moments, np.where(np.isnan(values[rows]), np.inf, values[rows] + 0).astype("<f4")])
            digest.update(table.tobytes())
    return digest.hexdigest()
