"""The rate of a fleet of small simulated plants, some broken, with one process and with two.

python benchmarks/fleet.py [--plants 50]
"""

import argparse
import json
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
        seconds = {}
        for jobs in (1, 2):
            out = Path(scratch) / f"out-{jobs}"
            cost = measure([*REPORTGEN, "fleet", sites, "--out", out, "--jobs", jobs, "--no-cache"], code=1)
            found, seconds[jobs] = json.loads(next(out.glob("portfolio-*.json")).read_text()), cost.seconds
            print(
                f"--jobs {jobs}: {len(found['plants'])} reports and {len(found['failed'])} failures in {cost.seconds:.0f} s; "
                f"the largest process took {cost.peak_gb:.2f} GB",
                flush=True,
            )
        print(f"Two processes give {seconds[1] / seconds[2]:.2f} times the rate of one.")
