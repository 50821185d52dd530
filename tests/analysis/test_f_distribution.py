from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import fdtrc

from kmeans_xl.analysis.statistics import f_tail

FS = [0, 1e-300, 1e-12, 0.01, 0.5, 0.99, 1, 1.01, 1.5, 3, 10, 100, 1e4, 1e12, 1e100, np.inf]


@pytest.mark.parametrize(("within", "error"), [([0.01, 1, 2.5, 38, 1e3, 1e5], 1e-9), ([1e7, 1e9], 1e-6)])
def test_the_tail_is_scipys_over_extreme_arguments(within, error):
    f, between, within = np.array(list(product(FS, [1, 2, 7, 999, 99_000], within))).T
    assert f_tail(f, between, within) == pytest.approx(fdtrc(between, within, f), rel=error, abs=1e-250)


@given(st.floats(-3, 3), st.integers(1, 300), st.floats(0, 6))
def test_the_tail_is_scipys_anywhere(log_f, between, log_within):
    f, between, within = np.array([[10**log_f], [between], [10**log_within]])
    assert f_tail(f, between, within) == pytest.approx(fdtrc(between, within, f), rel=1e-8, abs=1e-250)


@pytest.mark.parametrize("within", [1e12, 1e18, 1e300])
def test_enormous_weights_give_the_chi_squared_tail(within):
    """With 2 degrees of freedom between, that tail is exp(-F)."""
    f = np.array([0.1, 1, 5, 30])
    assert f_tail(f, np.full(4, 2.0), np.full(4, within)) == pytest.approx(np.exp(-f), rel=1e-5, abs=0)


def test_there_is_no_tail_without_an_f_or_degrees_of_freedom():
    assert np.isnan(f_tail(np.array([np.nan, 1, 1]), np.array([1.0, 0, 1]), np.array([1.0, 1, 0]))).all()
