"""Every rule of the table of causes, on a plant in which its sign was planted.

Each row has a plant with its cause, and plants with the losses that look most like it. The expected state follows from
what was planted.
"""

from dataclasses import replace

import numpy as np
import pytest

from quiet import TWO_TECHNOLOGIES, Quiet, in_turn
from reportgen.diagnosis.causes import ALSO_TOLD, SIGNS_OF_MODULES, TABLE
from reportgen.diagnosis.judgement import Judgement
from reportgen.documents.text import causes as words
from reportgen.ingest.series.columns import Channel
from reportgen.performance.ledger.tables import SUN_ANGLES, AngleDays, ChannelDays, Light

MARCH = 60  # the row of its first day
ODD = 0.92  # of a unit's current: 0.64 of its 8 strings
ALL, BATCH, INVERTER = slice(None), [0, 4, 8], [0, 1, 2, 3]
SPREAD = {"batch": list("ABCD") * 3, "inverter": in_turn("I", 4, 12)}  # each batch has one unit on each inverter
APART = {"batch": in_turn("B", 4, 12), "inverter": in_turn("I", 4, 12)}  # each batch has an inverter to itself
SINGLE = {"kind": "module", "modules_per_string": 1, "strings": 1, "batch": list("ABCD") * 3}
THIN_FILM = {"module": ["thin"] + ["m"] * 11}
SUN = slice(Light.MORNING, None)


class Scene(Quiet):
    """Twelve units for four months. The methods plant something, and return the scene."""

    def __init__(self, columns=SPREAD, months=4, units=12, **keys):
        super().__init__(months, units, columns, **keys)
        self.channels, self.filters_ran, self.has_voltage, self.has_ac = [], True, True, True
        self.units, self.has_angles = ALL, False

    def lose(self, units, left=ODD, what="current", rows=slice(MARCH, None)):
        self.units = units
        getattr(self, what)[rows, units] *= left
        return self

    def always(self, units, left=ODD, what="current"):
        return self.lose(units, left, what, ALL)

    def slide(self, units, left=ODD, what="current"):
        """Through February and March."""
        course = np.interp(np.arange(len(self.days)), [31, 91], [1, left])[:, None]
        return self.lose(units, course, what, ALL)

    def set(self, name, where, value):
        getattr(self, name)[where] = value
        return self

    def given(self, **attributes):
        vars(self).update(attributes)
        return self

    def logs(self, *quantities, owner="station", id=None):
        self.channels += [Channel(each, owner, id or f"S{len(self.channels) + n}") for n, each in enumerate(quantities)]
        return self

    def history(self, month=None):
        history, period = super().history(month)
        ledger, shape = history.ledger, (len(history.days), len(self.channels))
        units = replace(
            ledger.units,
            checked=ledger.units.checked * self.filters_ran,
            voltage_nameplate=ledger.units.voltage_nameplate * self.has_voltage,
        )
        has_soiling = any(channel.quantity == "soiling_ratio" for channel in self.channels)
        ledger = replace(
            ledger,
            units=units,
            meters=replace(ledger.meters, dc=ledger.meters.dc * self.has_ac),
            channels=replace(ChannelDays.unknown(*shape), read=np.full(shape, 600, np.uint16)),
            setup=replace(ledger.setup, channels=tuple(self.channels), soiling_measured=has_soiling),
        )
        if self.has_angles:  # the same level at every angle of the sun
            rated = np.full((*units.energy.shape, len(SUN_ANGLES)), 0.4)
            ledger = replace(ledger, angles=AngleDays(rated * self.current[..., None], rated))
        return replace(history, ledger=ledger), period

    def fall(self):
        """The judgement of the last event, on the record from which it has not yet been taken out."""
        found = self.diagnosis()
        falls = tuple(event.loss for event in found.events if event.end is None)
        return Judgement(found.events[-1].loss, replace(found.present.seen, history=found.measured, open_falls=falls))

    def now(self):
        """The judgement of what the units that were last changed lack now."""
        present = self.diagnosis().present
        return present.of_plant() if self.units == ALL else present.of(np.array(self.units), "peers")


def drifting(percent_a_year):
    scene = Scene(months=44, units=4, columns={}).always(ALL, 0.9)
    scene.clearness *= 1 + percent_a_year / 100 * scene.years
    return scene


def swapped_sensor():
    scene = Scene(log=[{"date": "2020-03-01", "kind": "sensor", "factor": 1.06}])
    return scene.always(ALL, 0.97).lose(ALL, 1 / 1.06)


def shunted(scene, left=0.93):
    """In all, a string's worth."""
    return scene.lose([0], left).set("by_light", (slice(MARCH, None), 0, Light.OVERCAST), 0.7)


def swept(scene, fill):
    scene.fill = np.ones(scene.current.shape)
    return scene.set("fill", (slice(MARCH, None), 0), fill).lose([0], fill)


def monitored_among_combiners(**keys):
    single = [n >= 12 for n in range(24)]
    kinds = {"kind": ["module" if each else "combiner" for each in single], "batch": list("ABCD") * 6}
    counts = {
        "modules_per_string": [1 if each else 28 for each in single],
        "strings": [1 if each else 8 for each in single],
    }
    return Scene(kinds | counts, units=24, **keys).always([0, 4, 8, 12, 16, 20], 0.9)


def before_the_shade():
    """U0 was shaded last December, and has been low since this November began."""
    scene = Scene(months=23, grey_days=True)
    scene.by_light[scene.span("2020-12-01", "2021-01-01"), 0, SUN] = 0.7
    return scene.lose([0], 0.94, rows=scene.span("2021-11-05"))


def one_by_one(left, what):
    """The batch's units fall a fortnight apart."""
    scene = Scene()
    for number, unit in enumerate(BATCH):
        scene.lose([unit], left, what, slice(40 + 14 * number, None))
    return scene.given(units=BATCH)


def losing_strings():
    """U0 loses three strings and the rest of its batch one each, a month apart. The last fall is a fifth too large."""
    scene = Scene(months=9)
    for number, (unit, left) in enumerate([(0, 7 / 8), (0, 6 / 7), (0, 5 / 6), (4, 7 / 8), (8, 7 / 8), (4, 5.8 / 7)]):
        scene.lose([unit], left, rows=slice(100 + 25 * number, None))
    return scene


def under_snow(coldest, even=False):
    scene = Scene().set("coldest", ALL, coldest)
    return scene.lose([0], 0.3 if even else np.resize([0.2, 0.3, 0.4, 0.25], (20, 1)), rows=slice(-20, None))


def rained_on():
    """The whole plant is 8% low, but for three days in every sixteen."""
    scene = Scene()
    return scene.always(ALL, np.where(np.arange(len(scene.days)) % 16 < 3, 1, ODD)[:, None])


def noisy_strings():
    """With 48 strings and noise, the size of U0's fall cannot be counted in strings."""
    return Scene(SPREAD | {"strings": 48}, noise=1).lose([0], 44 / 48)


def held_back():
    return Scene().lose(INVERTER, 1.06, "voltage").lose(INVERTER, 0.85).given(filters_ran=False)


def low_voltage(current=1.0):
    """On one inverter. Below its best voltage, an array gives more current."""
    return Scene(APART).lose(INVERTER, 0.88, "voltage").lose(INVERTER, current)


TRACKER = {"site": {"mount": "tracker"}}
WASHED = {"log": [{"date": "2020-04-10", "kind": "wash"}]}
NO_LIGHT = {"light": np.tile([0, 0.25, 0.5, 0.25], (121, 1))}  # never a cloud

CASES = [  # the row, its state, the reason, and the plant
    (
        "sensor_drift",
        "shown",
        "sensor_stepped",
        lambda: Scene().lose(ALL).set("clearness", slice(MARCH, None), 108.7).fall(),
    ),
    ("sensor_drift", "possible", "short_record", lambda: Scene().lose(ALL).fall()),
    ("sensor_drift", "ruled_out", "shared_with_rest", lambda: Scene().lose([0]).fall()),
    ("sensor_drift", "ruled_out", "in_voltage", lambda: Scene().lose(ALL, what="voltage").fall()),
    ("sensor_drift", "suggested", "drifting", lambda: drifting(2).now()),
    ("sensor_drift", "ruled_out", "drifts_low", lambda: drifting(-2).now()),
    ("sensor_drift", "ruled_out", "steady", lambda: drifting(0).now()),
    ("sensor_drift", "possible", "sensor_changed", lambda: swapped_sensor().now()),
    ("current_sensors", "shown", "ac_disagrees", lambda: Scene().lose([0], what="reads").fall()),
    ("current_sensors", "shown", "ac_disagrees", lambda: Scene().slide(BATCH, what="reads").given(units=BATCH).fall()),
    ("current_sensors", "suggested", "ac_may_disagree", lambda: Scene().lose([0], 0.9878, "reads").fall()),
    (
        "current_sensors",
        "shown",
        "channels_swapped",
        lambda: Scene(SPREAD | {"strings": [8, 6] * 6}).lose([1], 8 / 6, "reads").lose([0], 6 / 8, "reads").fall(),
    ),
    ("current_sensors", "ruled_out", "ac_agrees", lambda: Scene().lose([0]).fall()),
    ("current_sensors", "possible", "no_data", lambda: Scene().lose([0]).given(has_ac=False).fall()),
    ("current_sensors", "possible", "no_data", lambda: Scene().always([0]).now()),
    ("current_sensors", "ruled_out", "in_voltage", lambda: Scene().lose([0], what="voltage").fall()),
    ("current_sensors", "ruled_out", "two_instruments", lambda: monitored_among_combiners().now()),
    ("current_sensors", "ruled_out", "many_sensors", lambda: Scene().always(BATCH).now()),
    ("thermometer", "possible", "modelled_temperature", lambda: Scene().lose(ALL, what="voltage").fall()),
    (
        "thermometer",
        "possible",
        "lone_thermometer",
        lambda: Scene().lose(ALL, what="voltage").logs("temp_module").fall(),
    ),
    (
        "thermometer",
        "ruled_out",
        "thermometers_agree",
        lambda: Scene().lose(ALL, what="voltage").logs("temp_module", "temp_air").fall(),
    ),
    ("thermometer", "ruled_out", "in_current", lambda: Scene().lose(ALL).fall()),
    ("thermometer", "ruled_out", "shared_with_rest", lambda: Scene().lose([0], what="voltage").fall()),
    (
        "thermometer",
        "possible",
        "lone_thermometer",
        lambda: Scene().lose([0], what="voltage").logs("temp_module", owner="unit", id="U0").fall(),
    ),
    ("capacity_data", "shown", "miscounted", lambda: Scene().always([0], 7 / 8).now()),
    (
        "capacity_data",
        "shown",
        "miscounted",
        lambda: Scene(SPREAD | {"modules_per_string": 10}).always([0], 0.9, "voltage").now(),
    ),
    ("capacity_data", "possible", "low_from_start", lambda: Scene().always([0]).now()),
    ("capacity_data", "possible", "low_from_start", lambda: Scene().always(BATCH, 7 / 8).now()),
    ("capacity_data", "shown", "miscounted", lambda: Scene().always([0], 1.07).now()),
    (
        "capacity_data",
        "ruled_out",
        "began_right",
        lambda: Scene(THIN_FILM, modules=TWO_TECHNOLOGIES).always([0], 1.07).now(),
    ),
    ("capacity_data", "ruled_out", "began_right", lambda: Scene().slide([0], 7 / 8).now()),
    ("capacity_data", "ruled_out", "single_modules", lambda: Scene(SINGLE).always([0]).now()),
    ("open_strings", "shown", "fell_by_whole_parts", lambda: Scene().lose([0], 6 / 8).fall()),
    ("open_strings", "ruled_out", "not_whole_parts", lambda: Scene().lose([0]).fall()),
    ("open_strings", "shown", "keep_opening", lambda: losing_strings().fall()),
    ("open_strings", "suggested", "opened_before", lambda: losing_strings().slide([0], 0.9).now()),
    ("open_strings", "ruled_out", "one_string", lambda: Scene(SPREAD | {"strings": 1}).lose([0]).fall()),
    ("open_strings", "ruled_out", "single_modules", lambda: monitored_among_combiners().now()),
    ("open_strings", "ruled_out", "in_voltage", lambda: Scene().lose([0], 7 / 8, "voltage").fall()),
    ("open_strings", "ruled_out", "worse_in_weak_light", lambda: shunted(Scene()).fall()),
    ("open_strings", "ruled_out", "many_at_once", lambda: Scene().lose(BATCH, 7 / 8).fall()),
    ("open_strings", "ruled_out", "came_gradually", lambda: Scene(noise=0.1).slide([0], 7 / 8).fall()),
    ("open_strings", "possible", "size_cannot_tell", lambda: noisy_strings().fall()),
    ("open_strings", "possible", "whole_strings", lambda: noisy_strings().now()),
    ("open_strings", "ruled_out", "set_aside", lambda: Scene().always(BATCH, 7 / 8).now()),
    ("open_strings", "ruled_out", "under_one_string", lambda: Scene().always([0], 0.95).now()),
    ("open_strings", "possible", "size_cannot_tell", lambda: Scene().always([0], 0.8).now()),
    ("open_strings", "possible", "whole_make_fell", lambda: one_by_one(7 / 8, "current").fall()),
    ("missing_modules", "possible", "whole_make_fell", lambda: one_by_one(26 / 28, "voltage").fall()),
    ("missing_modules", "possible", "whole_modules", lambda: one_by_one(26 / 28, "voltage").now()),
    ("missing_modules", "shown", "fell_by_whole_parts", lambda: Scene().lose([0], 26 / 28, "voltage").fall()),
    ("missing_modules", "ruled_out", "not_whole_parts", lambda: Scene().lose([0], 26.5 / 28, "voltage").fall()),
    ("missing_modules", "ruled_out", "in_current", lambda: Scene().lose([0], 26 / 28).fall()),
    ("missing_modules", "ruled_out", "single_modules", lambda: Scene(SINGLE).lose([0], what="voltage").fall()),
    ("missing_modules", "ruled_out", "many_at_once", lambda: Scene().lose(BATCH, 26 / 28, "voltage").fall()),
    ("missing_modules", "ruled_out", "came_gradually", lambda: Scene(noise=0.1).slide([0], 26 / 28, "voltage").fall()),
    ("missing_modules", "ruled_out", "set_aside", lambda: Scene().always(BATCH, 26 / 28, "voltage").now()),
    ("shade", "shown", "leads_into_shade", lambda: before_the_shade().now()),
    (
        "shade",
        "suggested",
        "shaded_all_year",
        lambda: Scene(months=13, grey_days=True).set("by_light", (ALL, 0, Light.MORNING), 0.6).given(units=[0]).now(),
    ),
    (
        "shade",
        "possible",
        "better_under_cloud",
        lambda: Scene(months=13).always([0], 0.9).set("by_light", (ALL, 0, Light.OVERCAST), 1.08).now(),
    ),
    ("shade", "ruled_out", "same_in_all_light", lambda: Scene().lose([0]).fall()),
    ("shade", "ruled_out", "worse_in_weak_light", lambda: shunted(Scene()).fall()),
    ("shade", "ruled_out", "isc_is_sound", lambda: swept(Scene(), ODD).fall()),
    ("shade", "possible", "no_data", lambda: Scene().lose([0]).given(**NO_LIGHT).fall()),
    ("snow", "suggested", "deep_and_uneven", lambda: under_snow(-5).fall()),
    ("snow", "ruled_out", "no_frost", lambda: under_snow(10).fall()),
    ("snow", "ruled_out", "unlike_snow", lambda: under_snow(-5, even=True).fall()),
    ("snow", "ruled_out", "outlasted_snow", lambda: Scene().set("coldest", ALL, -5).lose([0], 0.3).fall()),
    ("soiling", "shown", "came_back", lambda: Scene().lose(ALL, rows=slice(40, 80)).fall()),
    ("soiling", "suggested", "event", lambda: Scene(noise=0.1).slide([0]).fall()),
    ("soiling", "suggested", "event", lambda: Scene(APART, noise=0.1).slide(INVERTER).now()),
    ("soiling", "suggested", "best_days_reach_floor", lambda: rained_on().now()),
    ("soiling", "possible", "lasting_film", lambda: Scene(APART).lose(INVERTER).fall()),
    ("soiling", "possible", "lasting_film", lambda: Scene().lose([0]).fall()),
    ("soiling", "possible", "lasting_film", lambda: Scene().lose([0], rows=slice(40, 80)).fall()),
    ("soiling", "possible", "lasting_film", lambda: Scene().lose(BATCH, rows=slice(40, 80)).fall()),
    ("soiling", "ruled_out", "sound_neighbours", lambda: Scene().lose(BATCH).fall()),
    ("soiling", "ruled_out", "wash_brought_nothing", lambda: Scene(APART, **WASHED).lose(INVERTER).fall()),
    ("soiling", "ruled_out", "in_voltage", lambda: Scene().lose(ALL, what="voltage", rows=slice(40, 80)).fall()),
    ("soiling", "ruled_out", "isc_is_sound", lambda: swept(Scene(), ODD).fall()),
    ("soiling", "ruled_out", "worse_in_weak_light", lambda: shunted(Scene()).fall()),
    ("soiling", "ruled_out", "measured", lambda: Scene().lose(ALL).logs("soiling_ratio").fall()),
    ("soiling", "possible", "measured_elsewhere", lambda: Scene(APART).lose(INVERTER).logs("soiling_ratio").fall()),
    ("orientation", "possible", "no_data", lambda: Scene().always(BATCH).given(**NO_LIGHT).now()),
    ("orientation", "ruled_out", "fits_its_plane", lambda: Scene().always(BATCH).now()),
    ("trackers", "possible", "no_data", lambda: Scene(**TRACKER).lose(BATCH).given(filters_ran=False).fall()),
    ("trackers", "ruled_out", "filtered", lambda: Scene(**TRACKER).lose(BATCH).fall()),
    (
        "trackers",
        "ruled_out",
        "in_voltage",
        lambda: Scene(**TRACKER).lose(BATCH, what="voltage").given(filters_ran=False).fall(),
    ),
    (
        "trackers",
        "ruled_out",
        "flat_through_the_day",
        lambda: Scene(**TRACKER).lose(BATCH).given(filters_ran=False, has_angles=True).fall(),
    ),
    ("trackers", "ruled_out", "fixed", lambda: Scene().lose(BATCH).given(filters_ran=False).fall()),
    ("clipping", "suggested", "voltage_high", lambda: held_back().fall()),
    ("clipping", "ruled_out", "filtered", lambda: held_back().given(filters_ran=True).fall()),
    ("clipping", "ruled_out", "voltage_not_raised", lambda: Scene().lose(INVERTER).given(filters_ran=False).fall()),
    ("clipping", "ruled_out", "no_inverter", lambda: Scene(SINGLE).lose([0]).fall()),
    ("curtailment", "suggested", "voltage_high", lambda: held_back().given(filters_ran=True).fall()),
    ("curtailment", "ruled_out", "voltage_not_raised", lambda: Scene().lose(INVERTER).fall()),
    ("curtailment", "possible", "no_data", lambda: Scene().lose(INVERTER).given(has_voltage=False).fall()),
    (
        "curtailment",
        "ruled_out",
        "filtered",
        lambda: Scene().lose(INVERTER).given(has_voltage=False).logs("ac_limit", owner="inverter", id="I0").fall(),
    ),
    ("curtailment", "ruled_out", "no_inverter", lambda: Scene(SINGLE).lose([0]).fall()),
    ("inverter_tracking", "shown", "off_its_peak", lambda: low_voltage(current=1.04).fall()),
    ("inverter_tracking", "possible", "few_inverters", lambda: low_voltage().given(has_ac=False).fall()),
    ("inverter_tracking", "ruled_out", "works_at_its_peak", lambda: low_voltage().fall()),
    ("inverter_tracking", "ruled_out", "in_current", lambda: Scene(APART).lose(INVERTER).fall()),
    ("inverter_tracking", "ruled_out", "sound_on_same_inverters", lambda: Scene().lose([0], what="voltage").fall()),
    ("inverter_tracking", "ruled_out", "many_inverters", lambda: Scene().lose(ALL, what="voltage").fall()),
    ("inverter_tracking", "ruled_out", "no_inverter", lambda: Scene(SINGLE).lose([0], what="voltage").fall()),
]


@pytest.mark.parametrize(("row", "state", "why", "judge"), CASES, ids=[f"{case[0]}: {case[2]}" for case in CASES])
def test_a_row_reads_what_was_planted(row, state, why, judge):
    finding = judge().finding(row)
    assert (finding.state, finding.why) == (state, why)


def test_every_rule_has_a_plant():
    rules = {(row.name, rule.state, rule.why) for row in TABLE for rule in row.rules}
    assert rules - {case[:3] for case in CASES} == set()


ORIGINS = [  # what is planted; the origin, the cause and one piece of evidence; the plant
    ("two strings", "wiring", "open_string", "whole_strings", lambda: Scene().lose([0], 6 / 8)),
    ("a diode", "modules", "bypass_diode", "thirds_of_a_module", lambda: Scene().lose([0], 82 / 84, "voltage")),
    ("shunts", "modules", None, "worse_in_weak_light", lambda: shunted(Scene()).given(has_ac=False)),
    ("fill factor", "modules", None, "isc_is_sound", lambda: swept(Scene(), ODD).given(has_ac=False)),
    ("a cracked batch", "modules", None, "follows_the_make", lambda: Scene().lose(BATCH).given(**NO_LIGHT)),
    ("a batch's voltage", "modules", None, "voltage_is_down", lambda: low_voltage().given(**NO_LIGHT)),
    ("a batch, one by one", "modules", None, "follows_the_make", lambda: one_by_one(ODD, "current")),
    ("the same, by whole strings", "unknown", None, None, lambda: one_by_one(7 / 8, "current")),
    ("or by whole modules", "unknown", None, "thirds_of_a_module", lambda: one_by_one(26 / 28, "voltage")),
    ("an inverter", "inverter", "inverter", "held_off_its_peak", lambda: low_voltage(current=1.04)),
    ("a thermometer", "unknown", None, "voltage_is_down", lambda: Scene().lose(ALL, what="voltage")),
    ("a film and voltage", "unknown", None, "voltage_is_down", lambda: low_voltage(current=0.88)),
    ("a batch by a quarry", "unknown", None, "many_units_at_once", lambda: Scene(APART).lose(INVERTER)),
    ("the same, washed", "modules", None, "others_ruled_out", lambda: Scene(APART, **WASHED).lose(INVERTER)),
    ("a slide", "unknown", "soiling", "slid_in_current", lambda: Scene(noise=0.1).slide([0])),
    (
        "a batch that is held back",
        "unknown",
        None,
        "voltage_is_raised",
        lambda: Scene().lose(BATCH, 1.06, "voltage").lose(BATCH, 0.85),
    ),
    (
        "a batch in shade at every hour",
        "unknown",
        None,
        "follows_the_make",
        lambda: Scene(months=13).lose(BATCH, 0.88).set("by_light", (slice(MARCH, None), BATCH, Light.OVERCAST), 1.05),
    ),
    (
        "a circuit, and no make",
        "unknown",
        None,
        "many_units_at_once",
        lambda: Scene({"circuit": SPREAD["batch"], "inverter": SPREAD["inverter"]}).lose(BATCH).given(**NO_LIGHT),
    ),
]


@pytest.mark.parametrize(
    ("origin", "cause", "sign", "plant"), [each[1:] for each in ORIGINS], ids=[each[0] for each in ORIGINS]
)
def test_the_origin_follows_from_the_rows(origin, cause, sign, plant):
    event = plant().diagnosis().events[-1]
    assert (event.origin, event.cause, sign in (*event.evidence, None)) == (origin, cause, True)
    assert bool(event.causes_left) == (origin == "unknown")


class TestAnUnknownOrigin:
    def test_comes_with_the_causes_that_are_left_the_cheapest_test_first(self):
        assert Scene().always([0], 0.8).now().explanation.causes_left == (
            "capacity_data",
            "open_strings",
            "soiling",
            "current_sensors",  # about which nothing is known
        )

    def test_a_cause_that_the_data_points_to_comes_before_a_cheaper_one(self):
        left = Scene(noise=0.1, **TRACKER).slide([0]).given(filters_ran=False).fall().explanation.causes_left
        assert left == ("soiling", "trackers")


def test_every_row_reason_and_sign_has_its_words():
    rules = [rule for row in TABLE for rule in row.rules]
    for table in (words.CAUSE, words.COULD_BE, words.SETTLED_BY):
        assert set(table) == {row.name for row in TABLE}
    assert {*(rule.why for rule in rules), *(row.otherwise for row in TABLE)} <= set(words.BECAUSE)
    told = [*(rule.sign for rule in rules if rule.state in ("shown", "suggested")), *ALSO_TOLD]
    assert {sign.__name__ for sign in (*told, *(each.sign for each in SIGNS_OF_MODULES))} <= set(words.EVIDENCE)
