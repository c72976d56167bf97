"""The sentences about the energy account."""

from collections.abc import Sequence

from reportgen.documents.text.numbers import day, percent
from reportgen.errors import count
from reportgen.findings.energy.account import Energy
from reportgen.findings.energy.year_to_date import YearToDate

# By the fields of `Losses`.
CAUSES = {
    "outage": "Outages",
    "curtailment": "Curtailment",
    "clipping": "Clipping",
    "snow": "Snow",
    "shade": "Shade",
    "soiling": "Soiling",
    "tracker": "Tracker faults",
    "inverter": "Inverter faults",
    "wiring": "Wiring faults",
    "modules": "Modules",
    "unexplained": "Not explained",
}
EXPECTED, MADE, BUDGET = "Expected", "Made", "Budget"
_LOST_TO = {key: name.lower() for key, name in CAUSES.items()} | {"modules": "the modules"}
_MADE = {"ac": "The plant made", "dc": "On the DC side, the plant made"}
_MUCH_NOT_LOGGED = 5.0  # percent of the daylight

MODULES_OR_A_FILM = (
    "The modules' loss is taken from their course. Part of it may have another cause, such as a film of dirt that rain "
    "does not remove."
)
AC_ONLY = "With AC data alone, the expected energy rests on an assumed efficiency of the inverters."
DC_ONLY = "No AC power that fits these units is logged, so the account leaves out the inverters' own losses."
NO_WARRANTY = "No ageing is allowed for, as the project gives no warranty."


def made(account: Energy, measured: str, expected: str) -> str:
    """The two energies are printed figures, with their unit."""
    if account.expected_kwh <= 0:
        return f"{_MADE[account.basis]} {measured}, and nothing shows what it should have made."
    share = percent(100 * (account.measured_kwh / account.expected_kwh), threshold=100)
    return f"{_MADE[account.basis]} {measured}, or {share} of the {expected} expected."


def made_without_irradiance(account: Energy, measured: str) -> str:
    return f"{_MADE[account.basis]} {measured}. Without the irradiance, only its own output shows what it should have made."


def made_in_brief(account: Energy, measured: str, lacks_light: bool) -> str:
    """For the verdict."""
    made = f"The plant made {measured}"
    if (account.not_logged or 0) >= _MUCH_NOT_LOGGED:
        made = f"While logged, the plant made {measured}"
    if lacks_light or account.expected_kwh <= 0:
        return f"{made}."
    share = percent(100 * (account.measured_kwh / account.expected_kwh), threshold=100)
    return f"{made}, or {share} of the energy expected."


def so_far(year: YearToDate, measured: str, lacks_light: bool) -> str:
    shares = []
    if year.expected_kwh > 0 and not lacks_light:
        shares.append(f"{percent(100 * year.measured_kwh / year.expected_kwh, threshold=100)} of that expected")
    if year.budget_kwh:
        shares.append(f"{percent(100 * year.measured_kwh / year.budget_kwh, threshold=100)} of the budget")
    if not shares:
        return f"Since {day(year.period.first)} it has made {measured}."
    return f"Since {day(year.period.first)} it has made {measured}: {' and '.join(shares)}."


def left_out(not_logged: float) -> str:
    return f"That leaves out the {percent(not_logged)} of the daylight that was not logged."


def largest_loss(cause: str, energy: str, worth: str | None) -> str:
    amount = f"{energy}, worth {worth}" if worth else energy
    if cause == "unexplained":
        return f"The largest loss has no known cause: {amount}."
    return f"The largest loss was to {_LOST_TO[cause]}: {amount}."


def cannot_be_told(causes: Sequence[str]) -> str:
    *others, last = (_LOST_TO[cause] for cause in causes)
    names = f"{', '.join(others)} or {last}" if others else last
    return f"The data cannot tell what was lost to {names}, so any such loss is in “{CAUSES['unexplained']}”."


def irradiance_unknown(share: float) -> str:
    return (
        f"The irradiance is unknown for {percent(share, 0)} of the energy. There the arrays' own output stands in for it, "
        "so a loss that they all share does not show."
    )


def other_planes(units: int) -> str:
    return f"The expected energy is wrong for the {count(units, 'unit')} in another plane than the irradiance sensor's."


def soiling_in_place_of_assumed(assumed: float) -> str:
    return (
        f"The soiling that was found takes the place of the assumed {assumed:g}%, so “{EXPECTED}” is for clean modules."
    )
