"""Weekly charts of planted series."""

import numpy as np
import pytest
from scipy.signal import lfilter

from reportgen.stats.charts.shifts import charted

DAYS = 7 * np.arange(120)


def series(seed, phi=0.6):
    shocks = np.random.default_rng(seed).normal(0, 0.4 * np.sqrt(1 - phi**2), len(DAYS))
    return 100 + lfilter([1], [1, -phi], shocks) + 2 * np.sin(2 * np.pi * DAYS / 365.25)


def test_a_correlated_series_with_a_season_rarely_signals_in_a_month():
    assert np.mean([charted(DAYS, series(seed), 107, 2.5, 0.1).signals[-4:].any() for seed in range(200)]) <= 0.06


def test_a_step_is_dated_and_sized_by_the_t_test():
    shift = charted(DAYS, series(0) - 2 * (np.arange(120) >= 112), 107, 2.5, 0.1).shift
    assert shift.first == 112
    assert shift.low < -2 < shift.high < 0
    assert shift.p < 0.001


def test_a_rise_and_a_fall_too_small_to_matter_are_not_signalled():
    still = 100 + np.random.default_rng(0).normal(0, 0.01, 120)
    for change, signalled in ((2, False), (-0.5, False), (-1.2, True)):
        assert charted(DAYS, still + change * (np.arange(120) >= 112), 107, 0.5, 0.35).signals.any() == signalled


def test_a_slide_through_the_baseline_does_not_widen_the_limits():
    found = charted(DAYS, series(1) - 8 * DAYS / 365, 107, 2.5, 0.1)
    assert found.sigma == pytest.approx(0.5, abs=0.3)
    assert found.signals[107:].all()
