"""reportgen report"""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

import reportgen
from reportgen.cli.console import present, warn, working
from reportgen.cli.options import Month, NoCache, Out, ProjectFile, day_option


def report(
    project_file: ProjectFile,
    month: Month = None,
    first: Annotated[date | None, day_option("--from", "The first day of a range, in place of a month.")] = None,
    last: Annotated[date | None, day_option("--to", "The last day of the range.")] = None,
    day: Annotated[date | None, day_option("--day", "The clear-sky day to show. Default: the clearest.")] = None,
    formats: Annotated[
        str, typer.Option("--format", metavar="LIST", help="Any of pdf, html, json, csv, xlsx and explorer.")
    ] = reportgen.DEFAULT_FORMATS,
    out: Out = Path("reports"),
    no_cache: NoCache = False,
) -> None:
    """Write the Module State of Health report for a month or a date range."""
    from reportgen.documents.edition import known_formats
    from reportgen.documents.health.edition import HealthEdition
    from reportgen.documents.look import look_of

    # A slip in the arguments or in [report] should not wait for the data to be read.
    known_formats(formats, HealthEdition.formats)
    project = reportgen.load_project(project_file)
    look_of(project)
    with working(f"Reading {project.site.name}"):
        health = reportgen.analyse(project, month, first=first, last=last, day=day)
    warn(health.warnings)
    present(HealthEdition(health), False, formats, out)
