"""The public interface as lines of text: commands, flags, project-file keys, the API, exit codes and JSON keys."""

import inspect
import json

import typer

import reportgen
from helpers import FLORIDA, run
from reportgen import errors
from reportgen.cli import app
from reportgen.project.equipment import Inverter, Station, Tracker, Unit
from reportgen.project.quantities import QUANTITIES
from reportgen.project.settings import Settings
from reportgen.simulation import extras
from reportgen.simulation.writer import read_table, write_table

_BY_USERS_NAME = ("modules", "columns", "changed")  # tables whose keys are the user's


def interface(project, scratch):
    lines = {*_commands(typer.main.get_command(app), "reportgen"), *_api()}
    for model in (Settings, Unit, Inverter, Tracker, Station):
        schema = model.model_json_schema()
        lines |= set(_keys(schema, schema.get("$defs", {}), f"key {model.__name__.lower()}"))
    lines |= {f"quantity {name} {unit}" for name, quantity in QUANTITIES.items() for unit in quantity.units}
    lines |= {f"exit {name} {kind.exit_code}" for name, kind in vars(errors).items() if hasattr(kind, "exit_code")}
    return lines | {line for name, data in _results(project, scratch) for line in _paths(data, f"json {name}")}


def _commands(command, name):
    yield f"command {name}"
    yield from (f"command {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _api():
    for name in reportgen.__all__:
        yield f"api {name}"
        if inspect.isfunction(function := getattr(reportgen, name)):
            for place, given in enumerate(inspect.signature(function).parameters.values()):
                default = "" if given.default is given.empty else f"={given.default!r}"
                yield f"api {name} {'*' if given.kind is given.KEYWORD_ONLY else place} {given.name}{default}"


def _keys(schema, known, place):
    schema = known[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    yield from (f"{place} = {choice}" for choice in schema.get("enum", ()))
    for key, inner in schema.get("properties", {}).items():
        yield f"{place}.{key}"
        yield from _keys(inner, known, f"{place}.{key}")
    for inner in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
        yield from _keys(inner, known, place) if isinstance(inner, dict) else ()


def _paths(data, place):
    for item in data if isinstance(data, list) else ():
        yield from _paths(item, place)
    for key, item in data.items() if isinstance(data, dict) else ():
        yield f"{place}.{key}"
        yield from _paths(item, f"{place}.{key}") if key not in _BY_USERS_NAME else ()


def _results(project, scratch):
    def written(*command):
        assert run(*command, "--out", scratch / command[0]).code == 0
        return max((scratch / command[0]).glob("*.json"), key=lambda path: path.stat().st_mtime_ns)

    for plant in (project, FLORIDA):
        for command in ("report", "claim"):
            yield command, json.loads(written(command, plant, "--format", "json").read_text())
    yield "fleet", json.loads(written("fleet", FLORIDA, "--format", "json").read_text())
    ratios = scratch / "ratios.csv"
    ratios.write_text(
        "Timestamp,PR\n"
        + "".join(f"{2020 + n // 12}-{n % 12 + 1:02}-01,{90 - n / 20 + n % 5 / 9}\n" for n in range(36))
    )
    inventory, zones = (
        write_table(extras.inventory(1), scratch / "modules.csv"),
        write_table(extras.zone_fluxes(1), scratch / "zones.csv"),
    )
    assert (
        run("survey", "plan", inventory, "--stratum", "class", "--format", "csv", "--out", scratch / "plan").code == 0
    )
    sheet = write_table(
        extras.measurements(read_table(next(scratch.glob("plan/*sheet.csv"))), 1), scratch / "survey.csv"
    )
    for name, arguments in {
        "check": [project],
        "degradation": [ratios],
        "lifetime": ["--scale", 25, "--modules", 1000],
        "flux": [zones, *(f"--{key}={extras.FARM[key]}" for key in ("latitude", "tilt", "azimuth"))],
        "survey analyze": [sheet, "--value", "Pmp (W)"],
        "survey power": [],
    }.items():
        yield name, json.loads(run(*name.split(), *arguments, "--json").out)
