"""Each module has run(share), which prints its tables."""

from collections.abc import Iterable, Sequence


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |".replace("-", "−").replace("r−on−y", "r-on-y"), flush=True)


def share(flags: Iterable[object], decimals: int = 1) -> str:
    values = [bool(flag) for flag in flags]
    return f"{100 * sum(values) / len(values):.{decimals}f}%"
