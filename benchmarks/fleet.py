"""The rate of a fleet of small simulated plants, some broken, with one process and with two.

python benchmarks/fleet.py [--plants 50]
"""

import argparse
import json
import os
import shutil
import tempfile
from pathlib import Path

from timing import REPORTGEN, measure

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=50)
    plants = parser.parse_args().plants
    with tempfile.TemporaryDirectory() as scratch:
        sites = Path(scratch) / "sites"
        measure([*REPORTGEN, "simulate", "--out", sites / "0", "--combiners", 10, "--monitors", 0, "--months", 12])
        for number in range(1, plants):
            shutil.copytree(sites / "0", sites / str(number))
            if number % 10 == 3:
                (sites / str(number) / ("units.csv" if number % 20 == 3 else "project.toml")).write_text("[broken")
        seconds = {1: 0.0, 2: 0.0}
        for jobs in (1, 2, 2, 1):  # so that a drift in the machine's speed falls on both alike
            out = Path(scratch) / f"out-{jobs}"
            before = sum(os.times()[2:4])
            cost = measure([*REPORTGEN, "fleet", sites, "--out", out, "--jobs", jobs, "--no-cache"], code=1)
            busy = (sum(os.times()[2:4]) - before) / cost.seconds
            found = json.loads(next(out.glob("portfolio-*.json")).read_text())
            seconds[jobs] += cost.seconds
            print(
                f"--jobs {jobs}: {len(found['plants'])} reports and {len(found['failed'])} failures in {cost.seconds:.0f} s; "
                f"{busy:.2f} cores were busy, and the largest process took {cost.peak_gb:.2f} GB",
                flush=True,
            )
        print(f"Two processes give {seconds[1] / seconds[2]:.2f} times the rate of one.")
