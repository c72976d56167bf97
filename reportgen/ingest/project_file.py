"""Reading a project file and the equipment tables that it names."""

import hashlib
import os
import tomllib
from pathlib import Path
from typing import Any

from reportgen.errors import InputError, suggest
from reportgen.ingest.lab_table import read_lab
from reportgen.ingest.module_files import cec_values, pan_values
from reportgen.ingest.sheet import read_sheet
from reportgen.ingest.text import decode, fold, reading
from reportgen.project.equipment import Row, build_equipment
from reportgen.project.model import InputFile, Project, resolve
from reportgen.project.section import validate
from reportgen.project.settings import Settings


def load_project(path: Path) -> Project:
    with reading(path):
        text = decode(path.read_bytes())
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs quotes, and a path needs / in place of \\."
        ) from None

    files = [path, *_fill_modules(keys, path)]
    settings = validate(Settings, keys, str(path))
    tables: dict[str, list[Row]] = {}
    for name, table in settings.equipment:
        if isinstance(table, str):
            files.append(resolve(path, table))
            tables[name] = _read_rows(files[-1])
        else:
            tables[name] = [(f"{path}: equipment.{name} #{n}", row) for n, row in enumerate(table, start=1)]
    if not tables["units"]:
        raise InputError(f"{path}: equipment.units is empty. List at least one combiner, string or module.")
    equipment = build_equipment(tables, settings.modules)

    ids = [unit.id for unit in equipment.units]
    for key in ("exclude", "baseline"):
        for number, span in enumerate(getattr(settings, key), start=1):
            for name in sorted(set(span.units or ()) - set(ids)):
                raise InputError(f'{path}: {key} #{number}: "{name}" is not a unit. {suggest(name, ids)}')
    lab = []
    if settings.claim.lab:
        files.append(resolve(path, settings.claim.lab))
        lab = read_lab(files[-1], equipment.units, settings.modules, settings.claim.date_format)
    return Project(path, settings, equipment, tuple(fingerprint(file, path) for file in files), tuple(lab))


def fingerprint(path: Path, project_file: Path) -> InputFile:
    with reading(path), path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
        size = file.tell()
    return InputFile(Path(os.path.relpath(path, project_file.parent)).as_posix(), size, digest)


def _fill_modules(keys: dict[str, Any], path: Path) -> list[Path]:
    """Add the values of each module's CEC entry or PAN file, under those given. Returns the files read."""
    files, modules = [], keys.get("modules", {})
    for name, module in modules.items() if isinstance(modules, dict) else ():
        if isinstance(module, dict) and isinstance(module.get("pan"), str):
            files.append(resolve(path, module["pan"]))
            modules[name] = pan_values(files[-1]) | module
        elif isinstance(module, dict) and isinstance(module.get("cec"), str):
            modules[name] = cec_values(module["cec"], f"{path}: modules.{name}.cec") | module
    return files


def _read_rows(path: Path) -> list[Row]:
    """A small table's rows, as text. A blank cell is a key left out."""
    sheet = read_sheet(path)
    keys = [fold(name).replace(" ", "_") for name in sheet.header]
    return [
        (sheet.place(place), {key: cell for key, cell in zip(keys, row, strict=True) if cell})
        for place, row in enumerate(sheet.rows)
    ]
