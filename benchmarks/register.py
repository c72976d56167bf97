"""What a serial register of 500,000 rows adds to a claim, in seconds and memory.

python benchmarks/register.py
"""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

import reportgen
from reportgen.simulation.spec import Fault, PlantSpec
from reportgen.simulation.writer import simulate
from timing import REPORTGEN, in_turns

ROWS = 500_000
FAULT = Fault(kind="weak_batch", target="D", size=30, start=date(2024, 2, 1))
SPEC = PlantSpec(combiners=1200, months=6, interval=60, format="parquet", mixed_batches=True, faults=(FAULT,))


def write_register(project_file: Path) -> Path:
    """Returns a copy of the project file that names it."""
    project = reportgen.load_project(project_file)
    places = [
        (unit.id, 1 + n // unit.modules_per_string, 1 + n % unit.modules_per_string, unit.batch)
        for unit in project.units
        for n in range(unit.modules)
    ][:ROWS]
    assert len(places) == ROWS
    rating, rng = next(iter(project.modules.values())).pmp, np.random.default_rng(0)
    flashed = {"Pmax": rating, "Isc": 13.9, "Voc": 49.5, "Imp": 13.0, "Vmp": 41.5}
    pl.DataFrame(places, ["Unit", "String", "Position", "Batch"], orient="row").with_columns(
        pl.format("SIM2023{}", pl.int_range(ROWS) + 10**9).alias("Serial"),
        pl.lit("2023-05-15").alias("Made"),
        pl.lit("2023-11-20").alias("Installed"),
        *(pl.Series(name, rng.normal(value, value / 200, ROWS).round(2)) for name, value in flashed.items()),
    ).write_csv(project_file.with_name("serials.csv"))
    copy = project_file.with_name("registered.toml")
    copy.write_text(project_file.read_text().replace("[claim]", '[claim]\nserials = "serials.csv"'))
    return copy


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        plain = simulate(SPEC, Path(folder) / "plant")
        files = {"Without": plain, "With the register": write_register(plain)}
        claim = ["claim", "--format", "pdf", "--out", folder]
        without, with_it = in_turns({name: [*REPORTGEN, *claim, file] for name, file in files.items()}, 2).values()
    print(f"A claim's PDF: {without.seconds:.1f} s and {1000 * without.peak_gb:.0f} MB")
    print(
        f"The register adds {with_it.seconds - without.seconds:.1f} s and {1000 * (with_it.peak_gb - without.peak_gb):.0f} MB"
    )
