import json
import os
import platform
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import count_cycles, equivalent_range


def table(signal):
    cycles, counted = count_cycles(signal), Counter()
    for size, count in zip(cycles.ranges, cycles.counts, strict=True):
        counted[size] += count
    return dict(counted)


def test_the_example_of_astm_e1049():
    assert table([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        ([], {}),
        ([7], {}),
        ([7] * 100, {}),
        (range(100), {99: 0.5}),
        ([0, 1, 1, 1, 2], {2: 0.5}),
        ([0, 0, 2, 2, 2, -1, -1], {2: 0.5, 3: 0.5}),
        ([0, 1] * 500 + [0], {1: 500}),
    ],
)
def test_constants_ramps_plateaus_and_ties(signal, expected):
    assert table(signal) == expected


@pytest.mark.parametrize("seed", range(8))
def test_random_signals_agree_with_the_rainflow_package(seed):
    random = np.random.default_rng(seed)
    noise = random.normal(size=random.integers(500, 3000))
    time = np.arange(len(noise))
    beats = np.sin(time) + np.sin(1.03 * time)
    ring_down = np.sin(time) * np.exp(-time / 900)
    quantised = np.round(noise.cumsum() / 2)
    for signal in (noise, noise.cumsum(), beats, ring_down, ring_down[::-1], quantised):
        assert table(signal) == dict(rainflow.count_cycles(signal))


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.lists(st.integers(-3, 3), min_size=3, max_size=200), st.integers(1, 4))
def test_signals_full_of_ties_agree_with_the_rainflow_package(values, repeats):
    signal = values * repeats
    assert table(signal) == {size: n for size, n in rainflow.count_cycles(signal) if size > 0}


def test_a_processor_without_wide_vectors_gives_the_same_bits(tmp_path):
    if platform.machine() != "x86_64":
        pytest.skip("this processor already takes the portable path")
    script = (
        "import numpy as np; from mudline.models.fatigue import count_cycles; "
        "print(count_cycles(np.random.default_rng(1).normal(size=999)).ranges.tolist())"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=generic)
    here = count_cycles(np.random.default_rng(1).normal(size=999))
    assert json.loads(printed) == here.ranges.tolist()


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_no_number_is_refused(value):
    with pytest.raises(InvalidInputError, match="sample 2"):
        count_cycles([0, 1, value, 1])


def test_a_table_is_not_a_signal():
    with pytest.raises(InvalidInputError, match="one dimension"):
        count_cycles(np.zeros((2, 5)))


@pytest.mark.parametrize("exponent", [3, 4.5, 10])
def test_the_equivalent_range_of_a_cosine(exponent):
    quarter_hertz = 3 * np.cos(np.arange(400 * 20 + 1) * 2 * np.pi / 80)
    found = equivalent_range(count_cycles(quarter_hertz), exponent, 400)
    assert found == pytest.approx(6 * 0.25 ** (1 / exponent), rel=1e-12)


def test_no_cycles_have_no_equivalent_range():
    assert equivalent_range(count_cycles([1, 1]), 5, 600) == 0
