"""Warnings about the data and the settings, each with its fix."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np

from reportgen.errors import Notice, count, listing
from reportgen.findings.account import DataUse, FilterUse
from reportgen.findings.history import LEAST_DAYS, History
from reportgen.findings.period import Period
from reportgen.project.filters import Filter
from reportgen.project.quantities import QUANTITIES

_MOSTLY = 0.25  # of a channel's daylight readings: more impossible values than this are no passing fault
_FEW_DAYS = 5


def cautions(history: History, period: Period, filters: Sequence[FilterUse], data: DataUse) -> list[Notice]:
    return [
        *_wrong_units(history, period),
        *_silent_units(history, period),
        *history.ledger.notices,
        *_thin_period(history, period, filters, data),
        *_unchecked(history, filters),
        *settings_cautions(history),
    ]


def _wrong_units(history: History, period: Period) -> Iterator[Notice]:
    ledger, rows = history.ledger, period.rows(history.days)
    read, impossible = ledger.channels.read[rows].sum(axis=0), ledger.channels.impossible[rows].sum(axis=0)
    suspects = [ledger.setup.channels[n] for n in np.flatnonzero(impossible > _MOSTLY * read)]
    for name in dict.fromkeys(channel.quantity for channel in suspects):
        quantity = QUANTITIES[name]
        owners = [channel.sensor or channel.id for channel in suspects if channel.quantity == name]
        yield Notice(
            "unit_mismatch",
            f"Over a quarter of the {name} readings of {listing(owners)} are impossible in {quantity.default_unit}. "
            "If that is not their unit, name it in [data.columns]; if it is, check the sensor and the equipment table.",
        )
    removed = ledger.units.removed.sum(axis=(0, 1))
    if ledger.units.valid.any():
        return
    if removed[Filter.NO_OUTPUT]:
        yield Notice(
            "unit_mismatch",
            "In clear weather the output is always under a twentieth of the rating. If power is logged in kW or MW, "
            'name the unit in [data.columns], as in { quantity = "dc_power", unit = "kW" }.',
        )
    elif 0 < np.nanmax(ledger.trace.poa, initial=0) < 2:
        yield Notice(
            "unit_mismatch",
            'The irradiance never reaches 2 W/m². If it is logged in kW/m², add unit = "kW/m²" in [data.columns].',
        )


def _silent_units(history: History, period: Period) -> Iterator[Notice]:
    ledger, rows = history.ledger, period.rows(history.days)
    read = ledger.channels.read[rows].sum(axis=0) > 0
    heard = {
        channel.id
        for channel, has_readings in zip(ledger.setup.channels, read, strict=True)
        if has_readings and channel.owner == "unit" and channel.quantity in ("dc_current", "dc_power")
    }
    if history.is_dc and read.any() and (silent := [name for name in history.ids if name not in heard]):
        yield Notice(
            "unit_no_data",
            f"No current or power was logged for {listing(silent)} in this period. Check the logger and the export, "
            "or add an [[exclude]] for a known outage.",
        )


def _thin_period(history: History, period: Period, filters: Sequence[FilterUse], data: DataUse) -> Iterator[Notice]:
    if data.record and data.record.last < period.last:
        yield Notice(
            "incomplete_period",
            f"There is no data from {data.record.last + timedelta(days=1)} to the period's end. If it is still to "
            "come, run the report again then.",
        )
    # Monitored modules never clip, so their days would hide a want of days in the rest.
    arrays = ~history.project.monitored | history.project.monitored.all()
    valid_days = int(history.ledger.units.valid[period.rows(history.days)][:, arrays].any(axis=1).sum())
    enough = min(_FEW_DAYS, max(period.days / 6, LEAST_DAYS))
    if valid_days >= enough or not data.kept_hours + filters[Filter.SLOPE].removed:
        return
    message = f"{'Only ' + count(valid_days, 'day') if valid_days else 'No day'} passed the filters"
    message += ", so the figures are provisional." if valid_days else "."
    if history.project.settings.filters.clear_sky == "flat" and filters[Filter.SLOPE].removed:
        message += (
            ' clear_sky = "flat" keeps only the top of a clear day. "ramp", in [filters], also keeps its morning and '
            "evening; use one setting for the whole record."
        )
    yield Notice("few_valid_days", message)


def _unchecked(history: History, filters: Sequence[FilterUse]) -> Iterator[Notice]:
    """Missing inputs that can bias the result, where the equipment suggests that they exist."""
    project, position, inverter = history.project, filters[Filter.TRACKER_POSITION], filters[Filter.INVERTER]
    uses = project.settings.filters.uses
    if not filters[Filter.SLOPE].removed + filters[Filter.IRRADIANCE].removed:
        return
    if project.site.mount == "tracker" and uses(Filter.TRACKER_POSITION) and not position.applied:
        yield Notice(
            "filter_not_applied",
            "The trackers were not checked, so a stuck one would pass for a loss in the modules. Map tracker_angle "
            "and tracker_setpoint in [data.columns].",
        )
    if project.equipment.inverters and uses(Filter.INVERTER) and not inverter.applied:
        yield Notice(
            "filter_not_applied",
            "The inverters were not checked, so clipping or curtailment would pass for a loss in the modules. Map "
            "ac_power in [data.columns], and give each inverter its ac_rating_kw.",
        )


def settings_cautions(history: History) -> Iterator[Notice]:
    project = history.project
    if not history.is_dc:
        yield Notice(
            "ac_only",
            "Only AC power is logged. The trend includes the inverter, and says nothing of the modules' level.",
        )
    elif bare := [name for name, module in project.modules.items() if not module.warranty]:
        yield Notice(
            "no_warranty",
            f"No warranty is given for {listing(bare)}, so the expected level allows for no ageing. "
            "Add its terms in [modules].",
        )
    if project.settings.light == "ghi":
        yield Notice(
            "poa_modelled",
            "The irradiance on the array is modelled from the horizontal, which widens the uncertainty and adds a "
            "season of its own.",
        )
    if any(module.bifaciality for module in project.modules.values()) and not history.ledger.setup.rear_measured:
        yield Notice(
            "rear_irradiance_missing",
            "The modules are bifacial, but no rear irradiance is mapped, so their rear gain counts as performance "
            "and can hide a loss. Map poa_rear in [data.columns].",
        )
