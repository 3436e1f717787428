import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.spectral import superpose_harmonics, synthesise
from mudline.models.spectral.synthesis import discretise, superpose
from tests.models.spectral.spectra import sea

SEA = sea()


@pytest.mark.parametrize("spacing", ["equidistant", "equal-energy"])
def test_discrete_spectra_meet_kelma_table_7_1(spacing):
    wavelets = discretise(SEA, 1000, spacing)
    omega = 2 * np.pi * wavelets.frequencies_hz
    ratios = [np.average(omega**order, weights=wavelets.variances) for order in (2, 4)]
    assert ratios == pytest.approx([2.4315, 9.82], rel=1e-3)


def test_equal_energy_wavelets_share_the_variance_equally():
    assert discretise(SEA, 50, "equal-energy").variances == pytest.approx(SEA.moment(0) / 50)


def test_both_ways_of_summing_wavelets_give_the_cosines():
    amplitudes = np.array([2.0, 0, 1j, 0.5 - 0.25j])
    time_s = np.arange(600) / 10
    frequencies_hz = np.arange(4) / 60
    cosines = np.cos(2 * np.pi * np.outer(time_s, frequencies_hz) + np.angle(amplitudes))
    expected = cosines @ np.abs(amplitudes)
    assert superpose(frequencies_hz, amplitudes, 600, 10) == pytest.approx(expected)
    assert superpose_harmonics(amplitudes, 600) == pytest.approx(expected)


@pytest.mark.parametrize("randomness", ["phases", "amplitudes"])
@pytest.mark.parametrize(
    ("spacing", "count"), [("equidistant", None), ("equidistant", 4000), ("equal-energy", None)]
)
def test_every_variant_has_the_wave_height_and_period(spacing, count, randomness):
    signal = synthesise(SEA, 5000, 5, 3, spacing=spacing, randomness=randomness, count=count)
    crossings = np.sum((signal[:-1] < 0) & (signal[1:] >= 0))
    assert signal.std() == pytest.approx(SEA.std, rel=0.06)
    assert 5000 / crossings == pytest.approx(4.03, rel=0.04)


def test_only_random_amplitudes_let_the_variance_scatter():
    def variances(randomness):
        return [synthesise(SEA, 600, 2, seed, randomness=randomness).var() for seed in range(200)]

    # The variance of a Gaussian record's variance is ∫S²df / duration.
    scatter = np.sqrt(np.trapezoid(SEA.density**2, SEA.frequencies_hz) / 600)
    assert variances("phases") == pytest.approx([SEA.moment(0)] * 200)
    assert np.std(variances("amplitudes")) == pytest.approx(scatter, rel=0.15)


def test_aliasing_is_refused():
    with pytest.raises(InvalidInputError, match="sample rate must be at least"):
        synthesise(SEA, 600, 0.5, 0)


def test_a_signal_that_would_repeat_is_refused():
    with pytest.raises(InvalidInputError, match="repeat after"):
        synthesise(SEA, 3600, 5, 0, count=100)
