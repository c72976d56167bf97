"""The figures of docs/validation.md, as Markdown tables.

python benchmarks/validate.py [PART ...] [--share 0.1]
"""

import argparse
import importlib

PARTS = ("alarm", "steps", "soiling", "rates", "measured", "courses", "claims", "spares", "surveys")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of the trials")
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        importlib.import_module(f"validation.{part}").run(arguments.share)
