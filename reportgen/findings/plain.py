"""Results as plain data, and as JSON. An unknown value is null, never NaN."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

import numpy as np
from pydantic import BaseModel

_DECIMALS = 4


def plain(value: Any) -> Any:
    """Dictionaries, lists, text and rounded numbers. A field with {"json": False} in its metadata is left out."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        cells = (np.round(value.astype(float), _DECIMALS - 1) + 0.0).astype(object)
        cells[~np.isfinite(value)] = None
        return cells.tolist()
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return round(value, _DECIMALS) + 0.0 if abs(value) >= 0.1 else float(f"{value:.{_DECIMALS}g}") + 0.0
    if isinstance(value, BaseModel):
        return plain(dict(value))
    if is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in fields(value) if f.metadata.get("json", True)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def to_json(value: Any) -> str:
    return _indented(plain(value), "") + "\n"


def _indented(value: Any, indent: str) -> str:
    """A list of plain values stays on one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [
            f"{inner}{json.dumps(key, ensure_ascii=False)}: {_indented(item, inner)}" for key, item in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _indented(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
