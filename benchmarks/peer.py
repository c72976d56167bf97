"""RdTools' sensor analysis on some combiners of a simulated plant, not counting its imports or the reading."""

import time
import warnings
from pathlib import Path

SAMPLE = 5


def rdtools_seconds(plant: Path) -> float | None:
    """For one combiner; None if RdTools is not installed."""
    try:
        import rdtools
    except ImportError:
        return None
    import pandas as pd
    import polars as pl

    files = sorted((plant / "data").glob("*.csv"))
    header = pl.read_csv(files[0], n_rows=0).columns

    def named(part: str) -> list[str]:
        return [name for name in header if part in name]

    currents, others = named("Current")[:SAMPLE], [named(part)[0] for part in ("DC Voltage", "POA", "Module Temp")]
    table = pl.concat(pl.read_csv(file, columns=[header[0], *currents, *others], infer_schema=False) for file in files)
    times = pd.date_range(table[0, header[0]], periods=len(table), freq="5min", tz="Etc/GMT+7")
    volts, light, heat, *amps = (pd.Series(table[n].cast(pl.Float64).to_numpy(), times) for n in [*others, *currents])
    costs = []
    for current in amps:
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            analysis = rdtools.TrendAnalysis(
                current * volts, poa_global=light, temperature_cell=heat, gamma_pdc=-0.0035
            )
            analysis.sensor_analysis(analyses=["yoy_degradation"])
        costs.append(time.perf_counter() - start)
    return min(costs)
