import numpy as np
import pytest
import statsmodels.api as sm

from reportgen.stats.degradation import Line, ols


def check_series():
    """A seasonal series with correlated noise, whose fits were computed independently."""
    t, noise = np.arange(51), [0.0]
    for month in t:
        noise.append(0.5 * noise[-1] + np.sin(month**2))
    return t, 85 - 0.07 * t + 4.75 * np.sin(2 * np.pi * t / 12 + 1) + noise[1:]


def test_sandias_example():
    """From the regression that Theristis and Stein print. Their table swaps the two limits."""
    line = Line(intercept=84.6269, slope=-0.066647, slope_se=0.033328, df=49)
    assert list(vars(line.absolute).values()) == pytest.approx([-0.7998, -1.6035, 0.0039], abs=1e-4)
    assert list(vars(line.relative).values()) == pytest.approx([-0.9451, -1.8947, 0.0046], abs=1e-4)


def test_ols_on_the_check_series():
    line = ols(*check_series())
    assert (12 * line.slope, 12 * line.slope_se) == pytest.approx((-0.836264, 0.413440), abs=1e-6)


def test_a_gap_keeps_its_place_as_in_statsmodels():
    t, y = (np.delete(values, np.s_[10:22]) for values in check_series())
    rate, theirs = ols(t, y).absolute, sm.OLS(y, sm.add_constant(t)).fit()
    assert (rate.rate, rate.low, rate.high) == pytest.approx(12 * np.array([theirs.params[1], *theirs.conf_int()[1]]))
