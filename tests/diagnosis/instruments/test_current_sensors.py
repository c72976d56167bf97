"""A unit's distance from its peers that is no more than its current sensor's own error."""

import numpy as np
import pytest

import reportgen
from reportgen.diagnosis.instruments.current_sensors import within_gain_error


def is_gain_error(bench, now, at_first=None, voltage=0.0, electrical=1.0):
    """For six units alike. All but the last argument are their distance from their peers, in percent."""
    project = reportgen.load_project(bench.write(f"[uncertainty]\nelectrical = {electrical}", data=False))
    by_day = np.repeat([now if at_first is None else at_first, now], [30, 60])[:, None] * np.ones(6)
    return within_gain_error(project, by_day, np.full(6, now), np.full(6, voltage)).all()


# One of six sensors lies beyond z = 2.935 once in a hundred plants, and 2.935 × √(1² + 0.5²) = 3.28.
@pytest.mark.parametrize(
    ("electrical", "now", "found"), [(1, -3.2, True), (1, -3.4, False), (3, -4.4, True), (3, -4.6, False)]
)
def test_it_lies_within_the_sensors_scatter_and_at_most_4_5_percent_off(bench, electrical, now, found):
    assert is_gain_error(bench, now, electrical=electrical) == found


@pytest.mark.parametrize(("at_first", "found"), [(-2.1, True), (-1.9, False)])
def test_it_has_moved_by_under_a_point_since_its_first_30_days(bench, at_first, found):
    assert is_gain_error(bench, -3.0, at_first) == found


@pytest.mark.parametrize(("voltage", "found"), [(-0.9, True), (-1.1, False)])
def test_it_is_in_the_current_alone(bench, voltage, found):
    assert is_gain_error(bench, -3.0, voltage=voltage) == found
