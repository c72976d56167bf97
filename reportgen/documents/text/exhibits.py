"""The dossier's account of its level, the figures behind each other cause, and the steps that would settle the case."""

from collections.abc import Sequence

from reportgen.documents.text.causes import CAUSE
from reportgen.documents.text.numbers import percent, signed
from reportgen.errors import count, listing
from reportgen.findings.claim.exhibits import Exhibits, LevelStep
from reportgen.findings.claim.result import Claim
from reportgen.frozen.groups import OtherCause
from reportgen.frozen.samples import Sample

_STEP = {
    "all_valid_days": "As measured, on all valid days",
    "as_measured": "As measured, on the days that count",
    "wiring": "With the assumed loss in the wiring put back",
    "mismatch": "With the assumed mismatch put back",
    "optical": "With the assumed optical loss put back",
    "soiling": "With the assumed soiling put back",
}


def step_name(step: LevelStep) -> str:
    return _STEP[step.name]


def level_in_brief(steps: Sequence[LevelStep], floor: float) -> str:
    """From the power as measured to the level that is tested."""
    measured = next(step for step in steps if step.name == "as_measured")
    if measured is steps[-1]:
        return f"{percent(measured.level, 1, floor)} of nameplate, with no loss assumed."
    return (
        f"{percent(measured.level)} of nameplate. Losses that are not the modules' are assumed and put back, in the "
        f"maker's favour, which gives {percent(steps[-1].level, 1, floor)}."
    )


def sample_in_brief(sample: Sample, units: int, monitored: int) -> str | None:
    """Why the sample is not all of the group's `units`, of which `monitored` are single modules; None if it is."""
    if sample.source not in ("modules", "combiners") or sample.n == units:
        return None
    if sample.source == "modules":
        return f"The level is that of {count(sample.n, 'monitored module')}, among the group's {count(units, 'unit')}."
    reasons = []
    if monitored:
        reasons.append(
            f"Its {count(monitored, 'monitored module')} would be too few for a test, and cannot be pooled with them."
        )
    if without := units - monitored - sample.n:
        reasons.append(f"Too few days count for {count(without, 'other unit')}.")
    return " ".join([f"The level is that of {sample.n:,} of the group's {count(units, 'unit')}.", *reasons])


def causes_finding(causes: Sequence[OtherCause]) -> str:
    """For a group that is below its floor."""
    named = {
        state: listing(
            [CAUSE[cause.name][0].lower() + CAUSE[cause.name][1:] for cause in causes if cause.state == state],
            len(CAUSE),
        )
        for state in {cause.state for cause in causes}
    }
    if named.keys() == {"ruled_out"}:
        return f"Each of the {len(causes)} other causes is ruled out, by the evidence below."
    ruled_out = sum(cause.state == "ruled_out" for cause in causes)
    sentences = [f"Of {len(causes)} other causes, {ruled_out} {'is' if ruled_out == 1 else 'are'} ruled out."]
    if "open" in named:
        sentences.append(f"The data points to {named['open']}, which could explain the shortfall.")
    if "not_checked" in named:
        sentences.append(f"It cannot rule out {named['not_checked']}.")
    if "open" in named:
        return " ".join([*sentences, "Until that is closed, the monitoring cannot support a claim."])
    return " ".join([*sentences, "So the monitoring alone cannot show a breach. A laboratory test can."])


def measures(claim: Claim, exhibits: Exhibits) -> dict[str, str]:
    """The figure behind each cause that has one, by the cause's name."""
    sample, rest, found = exhibits.sample, exhibits.rest, {}
    if exhibits.cleanings or exhibits.washes:
        cleanings = len({each.date for each in exhibits.cleanings} | set(exhibits.washes))
        found["soiling"] = f"The 12 months hold {count(cleanings, 'cleaning')}, found or logged."
    if None not in exhibits.sweeps.values():
        isc, voc, fill = (percent(value) for value in exhibits.sweeps.values())
        swept = f"Isc is {isc} of nameplate, Voc {voc}, and the fill factor {fill}."
        found["soiling"] = f"{found.get('soiling', '')} {swept}".strip()
    if exhibits.shade is not None:
        found["shade"] = f"Shade took {percent(exhibits.shade)} on those days."
    morning, afternoon = sample.by_light["morning"], sample.by_light["afternoon"]
    if morning is not None and afternoon is not None:
        found["orientation"] = (
            f"Power is {percent(morning)} in the morning sun, and {percent(afternoon)} in the afternoon."
        )
    if sample.mean_voltage is not None:
        found["curtailment"] = f"Voltage is {percent(sample.mean_voltage)} of nameplate."
    if rest and None not in (rest.mean_voltage, sample.mean_voltage):
        voltages = percent(sample.mean_voltage), percent(rest.mean_voltage)
        found["inverter_tracking"] = "Voltage is {} of nameplate, and that of the rest {}.".format(*voltages)
    if drifts := [sensor.against_clear_sky.rate for sensor in claim.sensors if sensor.against_clear_sky]:
        found["sensor_drift"] = f"The largest drift against the clear sky is {signed(max(drifts, key=abs))}% a year."
    if exhibits.ac_gain is not None:
        found["current_sensors"] = f"AC over DC has changed by {signed(exhibits.ac_gain)}%."
    if exhibits.first_margin is not None:
        found["capacity_data"] = f"Its first days lay {signed(exhibits.first_margin)} points from the floor."
    return found
