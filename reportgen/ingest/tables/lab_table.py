"""Tables of flash tests, from a laboratory or from the factory: Pmp, and optionally module, bin and batch."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from reportgen.errors import InputError, suggest
from reportgen.ingest.formats.sheet import Sheet, read_sheet
from reportgen.project.equipment import Unit
from reportgen.project.modules import Module
from reportgen.project.records import FactoryFlash, LabResult
from reportgen.project.section import validate

_MAKES = ("module", "bin", "batch")
_SERIAL, _POWER = ("serial", "serial number", "sn"), ("Pmp", "Pmax", "Pmpp", "Pm")
_TESTED, _NEW = (0.1, 1.2), (0.85, 1.2)  # of the rating: the power that a used module can have, and a new one


def read_lab(
    path: Path, units: tuple[Unit, ...], modules: dict[str, Module], date_format: str | None
) -> list[LabResult]:
    """A laboratory's tests, each with its serial and date. A serial in the equipment table brings its module type, bin and batch."""
    sheet = read_sheet(path, ("serial", "date", "Pmp"))
    serials, days = sheet.texts(sheet.column(*_SERIAL)), sheet.days(sheet.column("date", "test date"), date_format)
    watts, makes = sheet.numbers(sheet.column(*_POWER)), _Makes(sheet, units, modules)
    results = []
    for row, serial in enumerate(serials):
        where = sheet.place(row)
        if not serial or np.isnat(days[row]) or np.isnan(watts[row]):
            raise InputError(
                f"{where}: a test needs its serial, its date and its Pmp. Fill them in, or remove the row."
            )
        keys = makes.of(row, serial, watts[row], _TESTED)
        results.append(
            validate(LabResult, keys | {"serial": serial, "date": days[row].item(), "pmp": watts[row]}, where)
        )
    return results


def read_factory_flash(path: Path, units: tuple[Unit, ...], modules: dict[str, Module]) -> list[FactoryFlash]:
    """The maker's flash list, with a row for each module, as the mean of each module type, bin and batch."""
    sheet = read_sheet(path, ("serial", *_POWER, *_MAKES))
    watts, makes = sheet.numbers(sheet.column(*_POWER)), _Makes(sheet, units, modules)
    serials = [""] * len(watts) if (column := sheet.find(*_SERIAL)) is None else sheet.texts(column)
    alike = defaultdict(list)
    for row, (serial, pmp) in enumerate(zip(serials, watts.tolist(), strict=True)):
        if np.isnan(pmp):
            raise InputError(f"{sheet.place(row)}: the module has no Pmp. Fill it in, or remove the row.")
        alike[tuple(makes.of(row, serial, pmp, _NEW).items())].append(pmp)
    if not alike:
        raise InputError(f"{sheet.name} lists no module. Add a row for each, or remove claim.factory_flash.")
    return [
        FactoryFlash(**dict(make), count=len(each), pmp=round(float(np.mean(each)), 3)) for make, each in alike.items()
    ]


class _Makes:
    """The module type, bin and batch of each row of a `sheet`, checked against the equipment table."""

    def __init__(self, sheet: Sheet, units: tuple[Unit, ...], modules: dict[str, Module]) -> None:
        self._sheet, self._modules = sheet, modules
        self._labels = {key: sheet.texts(found) for key in _MAKES if (found := sheet.find(key)) is not None}
        self._by_serial = {unit.serial: unit for unit in units if unit.serial}
        self._known = {key: sorted({name for unit in units if (name := getattr(unit, key))}) for key in _MAKES}

    def of(self, row: int, serial: str, watts: float, possible: tuple[float, float]) -> dict[str, str]:
        """Those that are known, by key. The `watts` must lie within the `possible` shares of the type's rating."""
        where = self._sheet.place(row)
        keys = {"module": self._known["module"][0]} if len(self._known["module"]) == 1 else {}
        if unit := self._by_serial.get(serial):
            keys |= unit.model_dump(include=set(_MAKES), exclude_none=True)
        keys |= {key: texts[row] for key, texts in self._labels.items() if texts[row]}
        if "module" not in keys:
            what = f'"{serial}" is not in the equipment table' if serial else "the plant has several module types"
            raise InputError(f'{where}: {what}. Add a column "module" with its type.')
        for key, name in keys.items():
            if self._known[key] and name not in self._known[key]:
                raise InputError(
                    f'{where}: {key} "{name}" is not in the equipment table. {suggest(name, self._known[key])}'
                )
        if not possible[0] <= watts / (rating := self._modules[keys["module"]].pmp) <= possible[1]:
            raise InputError(f"{where}: {watts:g} cannot be the Pmp of a {rating:g} W module. Give it in W.")
        return keys
