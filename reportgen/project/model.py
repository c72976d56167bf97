"""A loaded project: its settings and equipment, and what follows from them alone."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np

from reportgen.arrays import Days, Floats, Mask
from reportgen.project.equipment import Equipment, Unit
from reportgen.project.settings import Settings, Site
from reportgen.project.warranty import DAYS_PER_YEAR


@dataclass(frozen=True)
class InputFile:
    """A file that a result rests on. The path is relative to the project file."""

    path: str
    size: int
    sha256: str


@dataclass(frozen=True)
class Project:
    path: Path
    settings: Settings
    equipment: Equipment
    inputs: tuple[InputFile, ...]

    @property
    def site(self) -> Site:
        return self.settings.site

    @property
    def units(self) -> tuple[Unit, ...]:
        return self.equipment.units

    @cached_property
    def capacity(self) -> Floats:
        """Each unit's nameplate power, in W."""
        return np.array([self.settings.modules[unit.module].pmp * unit.modules for unit in self.units])

    @cached_property
    def monitored(self) -> Mask:
        """Which units are single modules."""
        return np.array([unit.kind == "module" for unit in self.units])

    def warranty_start(self, module: str) -> date | None:
        warranty = self.settings.modules[module].warranty
        return (warranty.start or self.site.commissioned) if warranty else None

    def warranty_line(self, module: str, days: Days) -> Floats:
        """A module type's warranty line on each day, in percent; 100 where it has no warranty."""
        warranty = self.settings.modules[module].warranty
        if warranty is None:
            return np.full(len(days), 100.0)
        age = (days - np.datetime64(self.warranty_start(module), "D")).astype(float) / DAYS_PER_YEAR
        return warranty.line(age)

    def assumed_losses(self, *, single_module: bool, soiling_measured: bool) -> dict[str, float]:
        """The losses, in percent, that apply to a unit."""
        skipped = {"wiring": single_module, "mismatch": single_module, "soiling": soiling_measured}
        return {name: loss for name, loss in self.settings.losses if not skipped.get(name)}


def resolve(project_file: Path, path: str) -> Path:
    """A path from the project file, which may have been written on Windows."""
    return project_file.parent / path.replace("\\", "/")
