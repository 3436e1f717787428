import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammainc, gammaincc

from benchmarks.spectral import SPECTRA, deviation_from_flife, flat_bands
from mudline.models import fatigue
from mudline.models.errors import InvalidInputError
from mudline.models.spectral import (
    METHODS,
    Spectrum,
    equivalent_range,
    range_distribution,
    synthesise,
)
from mudline.models.spectral.damage import damage_per_s
from tests.models.spectral.spectra import BIMODAL, BROAD, NARROW, sea

CURVE_D = fatigue.resolve_curve("dnv-2016/air/D")


@pytest.mark.parametrize("exponent", [3, 5])
@pytest.mark.parametrize("name", SPECTRA)
def test_the_methods_that_flife_has_agree_with_it(name, exponent):
    pytest.importorskip("FLife")
    for method, deviation in deviation_from_flife(SPECTRA[name], exponent).items():
        assert abs(deviation) < 1e-6, method


@pytest.mark.parametrize("method", METHODS)
def test_a_single_frequency_gives_the_rayleigh_closed_form(method):
    line = Spectrum(np.array([0.1, 0.2, 0.3]), np.array([0, 40.0, 0]))
    expected = math.sqrt(8 * 4) * (0.2 * math.gamma(3)) ** 0.25
    assert equivalent_range(line, 4, method) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("spectrum", [NARROW, sea(), BROAD, BIMODAL])
def test_the_better_methods_meet_the_rainflow_count(spectrum):
    cycles = fatigue.count_cycles(synthesise(spectrum, 30_000, 16, 1, randomness="phases"))
    counted = fatigue.equivalent_range(cycles, 4, 30_000)
    for method in ("alpha-0.75", "dirlik", "tovo-benasciutti"):
        assert equivalent_range(spectrum, 4, method) == pytest.approx(counted, rel=0.04)
    assert equivalent_range(spectrum, 4, "kelma") == pytest.approx(counted, rel=0.1)


@pytest.mark.parametrize(
    ("spectrum", "first_branch"), [(BROAD, False), (BIMODAL, True)], ids=["otherwise", "first"]
)
def test_kelma_is_equation_6_12_on_both_branches(spectrum, first_branch):
    a1, a2 = spectrum.bandwidth(1), spectrum.bandwidth(2)
    assert (a1 < a2 / a1) == first_branch
    weight = a1 * a2 * (((1 - a2) / (1 - a1)) ** (1 - a1) if first_branch else 1)
    per_cycle = (
        (8 * spectrum.moment(0)) ** 2
        * 2
        * (weight + (1 - weight) * (a2 * (1 - a1) / (1 - a2)) ** 4)
    )
    expected = (spectrum.peak_rate_hz * per_cycle) ** 0.25
    assert equivalent_range(spectrum, 4, "kelma") == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("exponent", [3, 25])
def test_quadrature_and_exceedances_agree_with_the_closed_form(method, exponent):
    distribution = range_distribution(BIMODAL, method, exponent)
    closed_form = distribution.equivalent_range(exponent) ** exponent
    ranges = np.linspace(0, 150, 30_001)
    by_parts = exponent * ranges ** (exponent - 1) * distribution.exceedances_per_s(ranges)
    one_slope = fatigue.SnCurve(m1=exponent, log_a1=10)
    assert np.trapezoid(by_parts, ranges) == pytest.approx(closed_form, rel=1e-4)
    assert 1e10 * damage_per_s(BIMODAL, method, one_slope) == pytest.approx(closed_form, rel=1e-6)


@pytest.mark.parametrize("method", ["narrow-band", "wirsching-light"])
@pytest.mark.parametrize("mpa", [3, 12, 60])
def test_two_slopes_give_the_incomplete_gamma_functions(method, mpa):
    knee = (CURVE_D.knee_range_mpa / (math.sqrt(8) * mpa * BROAD.std)) ** 2
    above = (mpa * equivalent_range(BROAD, 3, method)) ** 3 * gammaincc(2.5, knee) / 10**12.164
    below = (mpa * equivalent_range(BROAD, 5, method)) ** 5 * gammainc(3.5, knee) / 10**15.606
    damage = damage_per_s(BROAD, method, CURVE_D, lambda ranges: mpa * ranges)
    assert damage == pytest.approx(above + below, rel=1e-3, abs=0)


@settings(deadline=None, derandomize=True, max_examples=60)
@given(st.floats(0.01, 0.3), st.floats(0.002, 0.5), st.floats(0.3, 1.4), st.floats(0, 3))
def test_any_two_bands_scale_with_the_signal_and_stay_below_narrow_band(low, width, high, share):
    spectrum = flat_bands((low, low + width, 1), (high, high + width, share))
    doubled = Spectrum(spectrum.frequencies_hz, 4 * spectrum.density)
    bound = equivalent_range(spectrum, 4, "narrow-band")
    for method in ("wirsching-light", "alpha-0.75", "dirlik", "tovo-benasciutti", "kelma"):
        value = equivalent_range(spectrum, 4, method)
        assert 0 < value <= 1.001 * bound
        assert equivalent_range(doubled, 4, method) == pytest.approx(2 * value)


def test_methods_refuse_what_they_were_not_fitted_to():
    with pytest.raises(InvalidInputError, match=r"alpha 2 above 0\.13"):
        equivalent_range(flat_bands((0.01, 0.02, 1), (1.5, 1.6, 0.001)), 4, "zhao-baker")
    with pytest.raises(InvalidInputError, match="exponent"):
        equivalent_range(BROAD, 1, "wirsching-light")


def test_no_variance_does_no_damage():
    assert equivalent_range(flat_bands(), 4) == 0


@pytest.mark.parametrize("density", [np.nan, -1.0])
def test_a_broken_density_is_not_taken_for_no_damage(density):
    with pytest.raises(InvalidInputError, match="finite and not negative"):
        equivalent_range(Spectrum(np.arange(3.0), np.array([0, density, 0])), 4)
