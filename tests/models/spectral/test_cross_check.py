import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.spectral import METHODS, synthesise
from mudline.models.spectral.cross_check import SignalStudy
from mudline.models.spectral.findings import CrossCheckSettings
from tests.models.spectral.spectra import sea

WAVES = synthesise(sea(), 30_000, 8, seed=5) / sea().std


def check(signal, rate_hz=8, **settings):
    return SignalStudy(signal, rate_hz, CrossCheckSettings(exponent=4, **settings)).findings


def test_a_gaussian_signal_agrees_with_its_count_and_needs_no_warning():
    found = check(100 + 10 * WAVES, curve="dnv-2016/air/D", mpa_per_unit=2)
    assert tuple(found.methods) == tuple(found.damage.methods) == METHODS
    assert found.methods["tovo-benasciutti"] == pytest.approx(found.rainflow, rel=0.02)
    assert found.damage.methods["dirlik"] == pytest.approx(found.damage.rainflow, rel=0.05)
    root = np.sqrt(2 * np.log(30_000 / 4.03))
    excursion = 10 * WAVES.std() * (root + np.euler_gamma / root)
    assert found.extremes.maximum.mean - 100 == pytest.approx(excursion, rel=0.01)
    assert 100 - found.extremes.minimum.mean == pytest.approx(excursion, rel=0.01)
    assert found.warnings == []


def test_winterstein_mends_the_damage_and_extreme_of_a_drag_load():
    load = WAVES + 0.3 * WAVES * np.abs(WAVES)
    found = check(load, extreme_duration_s=300, curve={"m1": 4, "log_a1": 10})
    mean_maximum = load.reshape(100, -1).max(axis=1).mean()
    assert found.damage.methods["tovo-benasciutti"] < 0.65 * found.damage.rainflow
    assert found.extremes.maximum.mean < 0.85 * mean_maximum
    assert found.winterstein.damage == pytest.approx(found.damage.rainflow, rel=0.15)
    assert found.winterstein.equivalent_range == pytest.approx(found.rainflow, rel=0.04)
    assert found.winterstein.extremes.maximum.mean == pytest.approx(mean_maximum, rel=0.07)


def test_a_spike_is_warned_of_and_winterstein_refuses_it():
    signal = WAVES[:4800].copy()
    signal[2000] = 40
    found = check(signal)
    assert found.winterstein is None
    assert "not monotonic" in found.refused["winterstein"]
    assert "trust the count" in found.warnings[0]


def test_short_signals_and_long_extrapolations_are_warned_of():
    warnings = " ".join(check(WAVES[:400], extreme_duration_s=3600).warnings)
    assert "upward crossings" in warnings
    assert "last for 3600 s" in warnings


@pytest.mark.parametrize("scale", [1e-25, 1e25])
def test_the_unit_does_not_matter(scale):
    plain, scaled = check(WAVES[:4800]), check(scale * WAVES[:4800])
    for method in METHODS:
        assert scaled.methods[method] / scale == pytest.approx(plain.methods[method])


def test_an_absurd_scale_is_refused():
    with pytest.raises(InvalidInputError, match="check its unit"):
        check(1e200 * WAVES[:4800])
