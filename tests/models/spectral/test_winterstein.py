import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from mudline.models.errors import InvalidInputError
from mudline.models.spectral.winterstein import Moments, WintersteinTransform

NORMAL = norm.ppf((np.arange(100_000) + 0.5) / 100_000)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0, 4), (0.4, 4), (-0.3, 3.5), (0.1, 2.8)])
def test_the_transform_gives_about_the_moments_asked_for(skewness, kurtosis):
    made = Moments.of(WintersteinTransform(Moments(7, 2, skewness, kurtosis)).from_gaussian(NORMAL))
    assert (made.mean, made.std) == pytest.approx((7, 2), rel=0.01)
    assert made.skewness == pytest.approx(skewness, abs=0.04)
    assert made.kurtosis == pytest.approx(kurtosis, rel=0.08)


def test_a_gaussian_signal_is_only_standardised():
    transform = WintersteinTransform(Moments(7, 2, 0, 3))
    assert transform.to_gaussian(np.array([3.0, 8.0])) == pytest.approx([-2, 0.5])
    assert transform.ranges_from_gaussian(np.array([1.5])) == pytest.approx([3])


@settings(deadline=None, derandomize=True, max_examples=200)
@given(st.floats(-1.5, 1.5), st.floats(1.2, 12))
def test_whatever_is_accepted_rises_and_inverts(skewness, kurtosis):
    try:
        transform = WintersteinTransform(Moments(1, 3, skewness, kurtosis))
    except InvalidInputError:
        assert skewness != 0
        return
    normal = np.linspace(-9, 9, 181)
    values = transform.from_gaussian(normal)
    assert (np.diff(values) > 0).all()
    assert transform.to_gaussian(values) == pytest.approx(normal, abs=1e-6)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(1.0, 3.2), (1.2, 2.8), (0.1, 3), (0, 40)])
def test_a_transform_that_folds_back_is_refused(skewness, kurtosis):
    with pytest.raises(InvalidInputError, match="not monotonic"):
        WintersteinTransform(Moments(0, 1, skewness, kurtosis))
