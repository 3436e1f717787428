import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.spectral import Spectrum, estimate_spectrum, jonswap, synthesise
from tests.models.spectral.spectra import BIMODAL, sea


@pytest.mark.parametrize(
    ("kept_share", "published"),
    [
        (0.99999, (2.6066, 23.8382, 3.8917, 2.0777, 0.8456)),
        (0.99, (2.4315, 9.8213, 4.0294, 3.1263, 0.6309)),
    ],
)
def test_jonswap_meets_kelma_table_7_1(kept_share, published):
    spectrum = sea(kept_share)
    figures = (
        (2 * np.pi) ** 2 * spectrum.moment(2) / spectrum.moment(0),
        (2 * np.pi) ** 4 * spectrum.moment(4) / spectrum.moment(0),
        1 / spectrum.zero_crossing_rate_hz,
        1 / spectrum.peak_rate_hz,
        spectrum.spectral_width,
    )
    assert figures == pytest.approx(published, rel=5e-4)


@pytest.mark.parametrize("peak_enhancement", [1.0, 3.3, 5.0])
def test_jonswap_has_the_wave_height_and_peak_it_was_given(peak_enhancement):
    frequencies_hz = np.linspace(0, 4, 8001)
    density = jonswap(frequencies_hz, 3.0, 8.0, peak_enhancement)
    assert 4 * Spectrum(frequencies_hz, density).std == pytest.approx(3.0, rel=0.005)
    assert frequencies_hz[density.argmax()] == pytest.approx(1 / 8)


def test_white_band_has_its_closed_form_bandwidths():
    spectrum = Spectrum(np.linspace(0, 1, 2001), np.ones(2001))
    for order in (0.75, 1, 2):
        expected = np.sqrt(2 * order + 1) / (order + 1)
        assert spectrum.bandwidth(order) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("samples", [12000, 12007])
def test_a_sine_cut_anywhere_keeps_its_variance_and_frequency(samples):
    spectrum = estimate_spectrum(50 + 3 * np.sin(2 * np.pi * 0.2137 * np.arange(samples) / 20), 20)
    assert spectrum.std == pytest.approx(3 / np.sqrt(2), rel=1e-3)
    assert spectrum.peak_rate_hz == pytest.approx(0.2137, rel=2e-3)


def test_estimate_recovers_the_moments_of_a_synthesised_signal():
    estimate = estimate_spectrum(synthesise(BIMODAL, 20_000, 5, seed=1, randomness="phases"), 5)
    for order in (0, 1, 2, 4):
        assert estimate.moment(order) == pytest.approx(BIMODAL.moment(order), rel=0.02)


def test_smoothing_keeps_the_variance():
    assert BIMODAL.smoothed(400).std == pytest.approx(BIMODAL.std, rel=0.01)


@pytest.mark.parametrize(
    ("signal", "cause"),
    [(np.ones(100), "constant"), (np.arange(9.0), "64 samples"), (np.full(99, np.nan), "missing")],
)
def test_a_signal_with_no_spectrum_is_refused(signal, cause):
    with pytest.raises(InvalidInputError, match=cause):
        estimate_spectrum(signal, 1.0)
