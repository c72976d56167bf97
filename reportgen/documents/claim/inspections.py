"""What the dossier shows of the inspections: the worst images, and the units with the most findings."""

import base64
from dataclasses import dataclass

from reportgen.documents.render import limits
from reportgen.findings.claim.defects import defects_by_unit
from reportgen.findings.claim.result import Claim
from reportgen.ingest.papers import small_jpeg
from reportgen.project.model import resolve
from reportgen.project.records import Inspection


@dataclass(frozen=True)
class InspectedUnit:
    """`margin` is its 12-month level against the floor, in points, if it is among the affected units."""

    id: str
    batch: str | None
    modules: int
    defects: int
    is_affected: bool
    margin: float | None


def worst_images(claim: Claim) -> list[tuple[Inspection, str]]:
    """Each with its picture as a data: address. Those of the lead group come first, and then the hottest."""
    project, own = claim.project, set(claim.lead_group.units)
    shown = [row for row in project.inspections if row.image and row.defect]
    shown.sort(key=lambda row: (row.unit not in own, -(row.delta_t or 0)))
    pictures = ((row, small_jpeg(resolve(project.path, row.image or ""))) for row in shown[: limits.IMAGES])
    return [(row, f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}") for row, jpeg in pictures]


def inspected_units(claim: Claim) -> list[InspectedUnit]:
    """Those with a defect, by the share of their modules that have one."""
    counts = defects_by_unit(claim.project)
    margins = {unit.id: unit.margin for unit in claim.affected.units} if claim.affected else {}
    found = [
        InspectedUnit(unit.id, unit.batch, unit.modules, counts[unit.id], unit.id in margins, margins.get(unit.id))
        for unit in claim.project.units
        if counts[unit.id]
    ]
    return sorted(found, key=lambda unit: -unit.defects / unit.modules)
