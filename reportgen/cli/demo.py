"""reportgen demo"""

from datetime import date
from pathlib import Path

from reportgen.cli.claim import claim
from reportgen.cli.console import working
from reportgen.cli.lifetime import flux
from reportgen.cli.options import Out
from reportgen.cli.report import report
from reportgen.resources import shipped


def demo(out: Out = Path("reportgen-demo")) -> None:
    """Write reports for a measured string in Florida and for a simulated plant."""
    from reportgen.simulation.extras import FARM, zone_fluxes
    from reportgen.simulation.spec import Fault, PlantSpec
    from reportgen.simulation.writer import simulate, write_table

    report(shipped("sample_data") / "florida-string" / "project.toml", out=out)
    faults = (
        Fault(kind="weak_batch", target="D", size=3.5),
        Fault(kind="open_string", target="CB037", start=date(2025, 12, 9)),
    )
    spec = PlantSpec(
        name="Simulated Mesa", start=date(2022, 1, 1), months=48, format="parquet", failure_log=True, faults=faults
    )
    with working("Simulating four years of a plant"):
        project = simulate(spec, out / "simulated-plant")
    report(project, out=out)
    claim(project, out=out)
    zones = write_table(zone_fluxes(spec.seed), project.parent / "zone-flux.csv")
    place = FARM["latitude"], FARM["tilt"], FARM["azimuth"]
    flux(zones, *place, name="Simulated farm", age=5, modules=300, simulated=True, out=out)
