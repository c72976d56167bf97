"""Flash tests, each against the floor on its own date."""

from datetime import date, timedelta

import numpy as np

from reportgen.findings.claim.samples import Sample, sample_of
from reportgen.project.model import Project
from reportgen.project.records import LabResult

_RECENT = timedelta(days=731)


def lab_results(project: Project, today: date, until: date | None = None) -> list[LabResult]:
    """Each module's latest test, if it is under two years old and its warranty was then in force."""
    by_date = sorted((r for r in project.lab if r.date <= (until or date.max)), key=lambda result: result.date)
    latest = {result.serial: result for result in by_date}.values()
    return [r for r in latest if r.date >= today - _RECENT and project.warranty_floor(r.module, r.date)]


def lab_sample(project: Project, results: list[LabResult]) -> Sample | None:
    if len(results) < 2:
        return None
    modules = [project.settings.modules[result.module] for result in results]
    levels = np.array([100 * result.pmp / module.pmp for result, module in zip(results, modules, strict=True)])
    floors = np.array([project.warranty_floor(result.module, result.date) for result in results], float)
    tolerance = float(np.mean([module.warranty.tolerance for module in modules if module.warranty]))
    return sample_of("lab", levels - floors, float(floors.mean()), tolerance, project.settings.claim.lab_uncertainty)
