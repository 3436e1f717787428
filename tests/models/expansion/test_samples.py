"""The single-precision passes against plain double-precision algebra."""

import numpy as np
import pytest

from mudline.models.expansion.samples import Histories, mix, tapered_means


@pytest.mark.parametrize("samples", [2, 513, 40_000])
def test_a_large_mean_costs_the_motion_no_precision(samples):
    rng = np.random.default_rng(samples)
    values = 1e4 + rng.normal(size=(4, samples))
    mixing, basis = rng.normal(size=(2, 3, 4)), rng.normal(size=(5, 3))
    means = tapered_means(values)
    motions = mix(mixing, values, means, samples + 7)
    histories = Histories(motions, mixing @ means, samples)
    assert not motions[..., samples:].any()
    assert np.abs(histories.values() - mixing @ values).max() < 1e-5
    assert np.abs(histories.combined(1, basis).values() - basis @ mixing[1] @ values).max() < 1e-5


def test_the_tapered_mean_of_an_acceleration_ignores_the_speed_at_the_ends():
    acceleration = 0.3 + np.cos(np.linspace(0, 200.5 * np.pi, 12_000))
    assert abs(acceleration.mean() - 0.3) > 1e-3
    assert tapered_means(acceleration[None]) == pytest.approx([0.3], abs=1e-6)
