import numpy as np
import pytest

from mudline.models.reduction import error_against_k
from mudline.models.reduction.sampling import draw_sample


def seeded_designs():
    """One design twice, with other seeds."""
    random = np.random.default_rng(1)
    expected = random.lognormal(0, 1.5, (1000, 1)) * [1, 0.1]
    return (expected * random.lognormal(0, 0.7, expected.shape) for _ in range(2))


def test_it_is_unbiased_where_the_most_severe_cases_are_far_too_low():
    base, new = seeded_designs()
    samples = [draw_sample(base, 60, seed) for seed in range(400)]
    estimates = np.array([sample.estimate(base, new) for sample in samples])
    stated = np.array([sample.standard_error(base, new) for sample in samples])
    assert error_against_k(base, new, [40]).worst < -0.12
    assert estimates.mean(axis=0) == pytest.approx(new.sum(axis=0), rel=0.03)
    assert np.sqrt((stated**2).mean(axis=0)) == pytest.approx(estimates.std(axis=0), rel=0.3)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_each_case_is_drawn_as_often_as_its_stated_probability(size):
    severity = np.array([[400.0], [0], [1], [4], [9], [16]])
    drawn, stated = np.zeros(6), np.zeros(6)
    for seed in range(1000):
        sample = draw_sample(severity, size, seed)
        assert len(set(sample.cases)) == size
        drawn[sample.cases] += 1e-3
        stated[sample.cases] = sample.probabilities
    assert stated.sum() == pytest.approx(size)
    assert drawn == pytest.approx(stated, abs=0.05)
    assert stated[3] == pytest.approx(2 * stated[2])


def test_a_sample_of_every_case_is_exact():
    base, new = seeded_designs()
    sample = draw_sample(base, 5000)
    assert sample.estimate(base, new) == pytest.approx(new.sum(axis=0))
    assert not sample.standard_error(base, new).any()
