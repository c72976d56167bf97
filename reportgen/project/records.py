"""Rows of the optional tables that bear on a claim."""

from pydantic import Field

from reportgen.project.section import Day, Name, Section


class LabResult(Section):
    """One flash test, in W at standard test conditions."""

    serial: Name
    date: Day
    pmp: float = Field(gt=0)
    module: Name
    bin: Name | None = None
    batch: Name | None = None
