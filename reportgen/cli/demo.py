"""reportgen demo"""

from pathlib import Path

from reportgen.cli.claim import claim
from reportgen.cli.console import working
from reportgen.cli.lifetime import flux
from reportgen.cli.options import Out
from reportgen.cli.report import report
from reportgen.cli.survey import analyze, plan
from reportgen.resources import shipped

_SEED = 1


def demo(out: Out = Path("reportgen-demo")) -> None:
    """Write every kind of document, for a measured string in Florida and for simulated plants."""
    from reportgen.simulation import extras
    from reportgen.simulation.demo_plant import write_demo_plant
    from reportgen.simulation.writer import read_table, write_table

    report(shipped("sample_data") / "florida-string" / "project.toml", out=out)
    with working("Simulating four years of a plant"):
        project = write_demo_plant(out / "simulated-plant")
    report(project, formats="pdf,html,json,explorer", out=out)
    claim(project, out=out)
    claim(project, formats="pdf,docx", out=out, reader="maker")

    inputs, farm = project.parent, extras.FARM
    zones = write_table(extras.zone_fluxes(_SEED), inputs / "zone-flux.csv")
    flux(
        zones,
        farm["latitude"],
        farm["tilt"],
        farm["azimuth"],
        name="Simulated farm",
        age=5,
        modules=300,
        simulated=True,
        out=out,
    )

    modules = write_table(extras.inventory(_SEED), inputs / "inventory.csv")
    plan(modules, stratum="class", name="Simulated block", simulated=True, out=out)
    filled = extras.measurements(read_table(out / "simulated-block-field-sheet.csv"), _SEED)
    analyze(
        write_table(filled, inputs / "survey.csv"), value="Pmp (W)", name="Simulated block", simulated=True, out=out
    )
