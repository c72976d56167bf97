"""What a result was made from."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from reportgen.performance.ledger.history import History
from reportgen.project.model import InputFile, Project
from reportgen.version import __version__


@dataclass(frozen=True)
class SiteFacts:
    name: str
    simulated: bool
    credit: str | None
    latitude: float
    longitude: float
    timezone: str
    commissioned: date | None
    mount: str
    currency: str
    capacity_kw: float
    modules: int
    units: dict[str, int]  # how many of each kind


@dataclass(frozen=True)
class Provenance:
    """`changed` holds each setting that is not at its default, as {"filters.max_slope": 3.0}."""

    version: str
    settings: dict[str, Any]
    changed: dict[str, Any]
    inputs: tuple[InputFile, ...]


def site_facts(project: Project) -> SiteFacts:
    kinds = [unit.kind for unit in project.units]
    return SiteFacts(
        **project.site.model_dump(include=set(SiteFacts.__annotations__)),
        capacity_kw=float(project.capacity.sum()) / 1000,
        modules=sum(unit.modules for unit in project.units),
        units={kind: kinds.count(kind) for kind in ("inverter", "combiner", "string", "module") if kind in kinds},
    )


def provenance(history: History) -> Provenance:
    settings = history.project.settings
    # Addresses, folders and the budget bear on no level, and a report travels.
    private = {"email", "pull", "signing", "report", "budget", "equipment", "data", "log", "log_date_format"}
    used = settings.model_dump(mode="json", by_alias=True, exclude=private)
    changes = settings.model_dump(
        mode="json", exclude=private | {"site", "modules", "exclude", "baseline"}, exclude_defaults=True
    )
    changed = {f"{table}.{key}": value for table, keys in changes.items() for key, value in keys.items()}
    return Provenance(__version__, used, changed, history.ledger.inputs)
