import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.spectral import synthesise
from mudline.models.spectral.extremes import maximum_distribution, turkstra_maximum
from tests.models.spectral.spectra import BROAD, NARROW, sea


@pytest.mark.parametrize("spectrum", [NARROW, BROAD, sea()])
@pytest.mark.parametrize("duration_s", [3600, 8e8])
def test_the_mean_meets_cartwright_and_longuet_higgins(spectrum, duration_s):
    root = np.sqrt(2 * np.log(spectrum.zero_crossing_rate_hz * duration_s))
    expected = spectrum.std * (root + np.euler_gamma / root)
    assert maximum_distribution(spectrum, duration_s).mean == pytest.approx(expected, rel=0.006)


def test_the_distribution_is_that_of_simulated_maxima():
    maxima = [synthesise(BROAD, 300, 20, seed).max() for seed in range(400)]
    predicted = maximum_distribution(BROAD, 300)
    assert predicted.mean == pytest.approx(np.mean(maxima), rel=0.02)
    for probability in (0.1, 0.5, 0.9):
        simulated = np.quantile(maxima, probability)
        assert predicted.quantile(probability) == pytest.approx(simulated, rel=0.03)


def test_the_minimum_mirrors_the_maximum_and_both_follow_a_shift():
    maximum = maximum_distribution(BROAD, 600)
    minimum = maximum.mirrored().mapped(lambda values: values + 10)
    assert minimum.mean == pytest.approx(10 - maximum.mean)
    assert minimum.quantile(0.05) == pytest.approx(10 - maximum.quantile(0.95))


def test_a_duration_with_no_peak_is_refused():
    with pytest.raises(InvalidInputError, match="at least one peak period"):
        maximum_distribution(NARROW, 2)


def test_turkstra_takes_the_load_that_rises_furthest_above_its_mean():
    assert turkstra_maximum(means=[100, 0, 5], maxima=[130, 50, 6]) == 155
