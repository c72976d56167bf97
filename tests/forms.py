"""One plant, saved in a random mix of the forms that loggers, portals and spreadsheets use."""

import gzip
import io
import random
import zipfile

import openpyxl
import pandas as pd

ZONE = "America/Denver"
STAMPS = {
    "iso": lambda t: t.strftime("%Y-%m-%d %H:%M:%S"),
    "offset": lambda t: t.map(pd.Timestamp.isoformat),
    "zulu": lambda t: t.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%S.000Z"),
    "zone name": lambda t: t.strftime("%Y/%m/%d %H:%M %Z"),
    "day first": lambda t: t.strftime("%d.%m.%Y %H:%M"),
    "month first": lambda t: t.strftime("%m/%d/%y %I:%M:%S %p"),
    "month name": lambda t: t.strftime("%d-%b-%Y %H:%M"),
    "24:00": lambda t: [
        f"{s - pd.Timedelta('1h'):%Y-%m-%d} 24:00" if s.hour + s.minute == 0 else f"{s:%Y-%m-%d %H:%M}" for s in t
    ],
    "serial": lambda t: ((t.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")).map("{:.7f}".format),
    "epoch": lambda t: t.as_unit("s").asi8.astype(str),
}


def save(bench, seed):
    """Write the bench's frame, whose index is the site's clock, and set its [[data]] table to match."""
    pick = random.Random(seed)
    chosen = {
        "stamps": pick.choice(list(STAMPS)),
        "shape": pick.choice(["wide", "wide", "wide", "by tag", "by device"]),
        "container": pick.choice(["csv", "csv", "gz", "zip", "xlsx"]),
        "separator": pick.choice(",;\t"),
        "encoding": pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line end": pick.choice(["\n", "\r\n", "\r"]),
        "order": pick.choice(["sorted", "reversed", "shuffled"]),
        "blank": pick.choice(["", "NAN", "#N/A", "-", "Bad"]),
    } | {
        name: pick.random() < 0.3
        for name in (
            "comma",
            "thousands",
            "title",
            "units",
            "footer",
            "trailing",
            "case",
            "split",
            "two columns",
            "quoted",
        )
    }
    frame = bench.frame.round(3)
    unit = {name: "°F" if name == "back" else "kW" if name.endswith(" ac") else "" for name in frame}
    if chosen["units"]:
        frame["back"] = frame["back"] * 1.8 + 32
        frame[["I1 ac", "I2 ac"]] /= 1000
    keys = {"by tag": 'name_column = "tag"\nvalue_column = "value"', "by device": 'id_column = "device"'}.get(
        chosen["shape"], ""
    )
    bench.edit('files = "data*.csv"', f'files = "saved/*"\n{keys}')
    if chosen["shape"] == "by device":
        bench.text = bench.text.replace('"{id} ', '"')
    (bench.folder / "saved").mkdir()
    for number, part in enumerate(
        [frame.iloc[: len(frame) // 2 + 30], frame.iloc[len(frame) // 2 :]] if chosen["split"] else [frame]
    ):
        rows = _rows(part, unit if chosen["units"] else {}, chosen, pick)
        (bench.folder / "saved" / f"{number}.{chosen['container']}").write_bytes(_packed(rows, chosen))
    return chosen


def _rows(frame, unit, chosen, pick):
    def number(value):
        if value != value:
            return chosen["blank"]
        if chosen["container"] == "xlsx":
            return float(value)
        text = f"{value:,.5f}" if chosen["thousands"] else f"{value:.5f}"
        return text.translate(str.maketrans(".,", ",.")) if chosen["comma"] else text

    def named(name, column):
        name = f" {name.upper()} " if chosen["case"] else name
        return f"{name} [{unit[column]}]" if unit.get(column) and chosen["shape"] != "wide" else name

    stamps = list(STAMPS[chosen["stamps"]](frame.index))
    two = chosen["two columns"] and " " in stamps[0]
    stamps, time = [s.split(" ", 1) if two else [s] for s in stamps], ["Date", "Time"] if two else ["Timestamp"]
    pairs = list(zip(stamps, frame.to_dict("records"), strict=True))
    if chosen["shape"] == "wide":
        head = [[*time, *(named(name, name) for name in frame)]] + [[""] * len(time) + list(unit.values())] * bool(unit)
        body = [[*stamp, *map(number, row.values())] for stamp, row in pairs]
    elif chosen["shape"] == "by tag":
        head = [[*time, "Tag", "Value"]]
        body = [[*stamp, named(name, name), number(value)] for stamp, row in pairs for name, value in row.items()]
    else:
        split = {name: name.split(" ", 1) if " " in name else ["S1", name] for name in frame}
        kinds, devices = {kind: name for name, (_, kind) in split.items()}, dict.fromkeys(d for d, _ in split.values())
        head = [[*time, "Device", *(named(kind, name) for kind, name in kinds.items())]]
        body = []
        for stamp, row in pairs:
            cells = {tuple(split[name]): number(value) for name, value in row.items()}
            body += [[*stamp, device, *(cells.get((device, kind), "") for kind in kinds)] for device in devices]
    if chosen["order"] != "sorted":
        body.reverse() if chosen["order"] == "reversed" else pick.shuffle(body)
    title = [["Plant export, café"], ["Exported", "2024-12-01 08:00"], []] * chosen["title"]
    return [*title, *head, *body[:5], [], *body[5:], *[["Total", "", "1234"], ["End of report"]] * chosen["footer"]]


def _packed(rows, chosen):
    saved, separator = io.BytesIO(), chosen["separator"]
    if chosen["container"] == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        book.save(saved)
        return saved.getvalue()
    lines = [
        separator.join(f'"{cell}"' if chosen["quoted"] or separator in cell else cell for cell in row)
        + separator * chosen["trailing"]
        for row in rows
    ]
    content = (chosen["line end"].join(lines) + chosen["line end"]).encode(chosen["encoding"])
    if chosen["container"] == "zip":
        with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("export/data.csv", content)
            archive.writestr("README.txt", "Not data.")
        return saved.getvalue()
    return gzip.compress(content) if chosen["container"] == "gz" else content
