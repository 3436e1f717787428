import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.reduction import error_against_k, most_severe, scaled_total

SEVERITY = np.array([[1.0, 9.0], [5.0, 8.0], [4.0, 1.0], [4.0, 0.0], [0.0, 0.0]])


@pytest.mark.parametrize(("k", "cases"), [(1, [0, 1]), (2, [0, 1, 2]), (99, [0, 1, 2, 3])])
def test_the_union_of_each_locations_most_severe_cases(k, cases):
    assert most_severe(SEVERITY, k).tolist() == cases
    assert most_severe(SEVERITY[:, ::-1], k).tolist() == cases


def test_k_must_be_positive():
    with pytest.raises(InvalidInputError, match="at least 1"):
        most_severe(SEVERITY, 0)


def test_the_total_scales_with_the_partial_sums():
    total, sampled, new_sampled = np.array([[10.0, 0.0], [4.0, 0.0], [6.0, 2.0]])
    assert scaled_total(total, sampled, new_sampled).tolist() == [15, 2]


def test_a_proportional_change_is_exact_and_any_other_is_once_all_cases_run():
    random = np.random.default_rng(0)
    base = random.lognormal(size=(200, 3))
    assert np.abs(error_against_k(base, base * [0.5, 2, 7], [1, 20]).errors).max() < 1e-14
    curve = error_against_k(base, base**1.2, [3, 200])
    assert curve.worst[0] > 0.1
    assert curve.worst[1] == pytest.approx(0, abs=1e-14)
    assert curve.sample_sizes[1] == 200
