"""The course estimator on planted series. Each expected value is the planted one."""

import numpy as np
import pytest

from reportgen.stats.trend.course import Prior, against_median, chained_mean, fit_course

PRIOR = Prior(noise=0.1, swing=1.0, rate=0, rate_spread=5)
YEARS = (np.arange(48) + 0.5) / 12
DAYS = np.full(48, 20)


def fitted(truth, seed=0, months=48):
    noise = np.random.default_rng(seed).normal(0, 0.15, 48)
    return fit_course((truth + np.cos(2 * np.pi * YEARS) + noise)[:months], DAYS[:months], PRIOR)


def test_a_straight_course_has_its_rate_and_no_onset():
    fit = fitted(100 - 2 * YEARS)
    assert (fit.start, fit.now, fit.rate) == pytest.approx((100, 92, -2), abs=0.3)
    assert fit.onset is None


def test_a_bend_gives_its_month_and_both_rates():
    fit = fitted(100 - 0.5 * YEARS - 8 * (YEARS - 2.5).clip(0))
    assert (fit.shape, fit.onset) == ("bend", pytest.approx(30, abs=1))
    assert (fit.now, fit.rate_before, fit.rate) == pytest.approx((86, -0.5, -8.5), abs=0.4)


def test_a_step_is_not_a_rate():
    fit = fitted(100 - 6 * (YEARS > 3))
    assert (fit.shape, fit.onset) == ("step", 36)
    assert (fit.now, fit.rate) == pytest.approx((94, 0), abs=0.4)


def test_an_early_loss_that_has_levelled_off_has_no_present_rate():
    fit = fitted(100 - 9 * (1 - np.exp(-2 * YEARS)))
    assert (fit.shape, fit.onset) == ("early", None)
    assert (fit.now, fit.rate) == pytest.approx((91, 0), abs=0.4)


def test_one_wild_last_month_does_not_lead_the_present():
    assert fitted(100 - 20.0 * (np.arange(48) == 47)).now == pytest.approx(100, abs=0.6)


@pytest.mark.parametrize("months", [4, 12, 48])
def test_the_interval_holds_the_truth_for_a_record_of_any_length(months):
    rates = np.random.default_rng(1).normal(0, 3, 40)
    fits = [fitted(100 + rate * YEARS, seed, months) for seed, rate in enumerate(rates)]
    errors = [(fit.now - 100 - rate * months / 12) / fit.error_of(0, 1) for fit, rate in zip(fits, rates, strict=True)]
    assert (np.abs(errors) < 2).mean() >= 0.9


def test_the_median_follows_the_units_that_count_whatever_their_gains():
    levels = np.outer(100 - YEARS, [0.97, 1.0, 1.03, 1.0, 1.0])
    levels[:, 3:] *= (1 - 0.05 * (YEARS - 1).clip(0))[:, None]
    levels[20:, 1] = np.nan
    shared, at_first = against_median(levels, np.arange(5) < 3)
    assert shared == pytest.approx(100 - YEARS)
    assert at_first == pytest.approx([0.97, 1, 1.03, 1, 1])


def test_a_mean_does_not_jump_when_its_lowest_unit_loses_its_figure():
    ratios = np.array([[1.0, 0.8], [1.0, np.nan], [0.9, np.nan]])
    assert chained_mean(ratios, np.ones(2))[0] == pytest.approx([0.9, 0.9, 0.81])
