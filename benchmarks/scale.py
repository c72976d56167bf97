"""Time and memory of a report on a large simulated plant, against a bare parse of the same files.

python benchmarks/scale.py [--combiners 1000] [--months 12] [--folder DIR]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPORTGEN = [sys.executable, "-c", "from reportgen.cli import main; main()"]
BARE_PARSE = "import sys, polars\nfor path in sys.argv[1:]: polars.read_csv(path)"


def measure(command: list[str], repeats: int = 1) -> tuple[float, float]:
    """The least wall time, in seconds, and the greatest peak memory, in GB, of a whole command."""
    times, peaks = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - start)
        if status:
            sys.exit(f"Failed: {' '.join(command)}")
        peaks.append(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9)
    return min(times), max(peaks)


def run(folder: Path, combiners: int, months: int) -> None:
    plant = folder / f"plant-{combiners}x{months}"
    if not (plant / "project.toml").exists():
        size = ["--combiners", str(combiners), "--months", str(months), "--monitors", "0", "--interval", "5"]
        measure([*REPORTGEN, "simulate", "--out", str(plant), *size, "--fault", "open_string"])
    files = sorted(map(str, (plant / "data").glob("*.csv")))
    gigabytes = sum(Path(file).stat().st_size for file in files) / 1e9
    print(
        f"{combiners:,} simulated combiners, {months} months at 5 minutes: {gigabytes:.2f} GB, {os.cpu_count()} cores"
    )

    report = [*REPORTGEN, "report", str(plant / "project.toml"), "--out", str(folder / "reports"), "--no-cache"]
    runs = {
        "Bare parse (polars)": [sys.executable, "-c", BARE_PARSE, *files],
        "Report, JSON": [*report, "--format", "json"],
        "Report, PDF, HTML and JSON": report,
    }
    results = {name: measure(command, repeats=2) for name, command in runs.items()}
    floor = results["Bare parse (polars)"][0]
    print(f"{'':<28}{'Seconds':>9}{'Ratio':>8}{'Peak GB':>9}")
    for name, (seconds, peak) in results.items():
        print(f"{name:<28}{seconds:>9.1f}{seconds / floor:>8.2f}{peak:>9.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--combiners", type=int, default=1000)
    parser.add_argument("--months", type=int, default=12)
    parser.add_argument("--folder", type=Path, help="keep the simulated plant here, for the next run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(arguments.folder or Path(scratch), arguments.combiners, arguments.months)
