"""Each run is a process of its own, with a small package of kernels in the test's folder."""

import os
import subprocess
import sys

import pytest

STEPS = """
from mudline.models.compiled import compiled_step

@compiled_step
def step(value):
    return value + 1
"""
KERNELS = """
from mudline.models.compiled import compiled
from sample.constants import FACTOR
from sample.steps import step

@compiled
def kernel(value):
    return FACTOR * step(value)
"""
CALL = "from sample.kernels import kernel as k; print(k(1), k.stats.cache_hits.total())"


@pytest.fixture
def package(tmp_path):
    (tmp_path / "sample").mkdir()
    for name, text in {"steps": STEPS, "kernels": KERNELS, "constants": "FACTOR = 10"}.items():
        (tmp_path / "sample" / f"{name}.py").write_text(text)
    return tmp_path / "sample"


def result_and_cache_hits(package, first="", **settings):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", first + CALL]
    printed = subprocess.check_output(command, cwd=package.parent, env=env | settings)
    return tuple(map(int, printed.split()))


def test_a_kernel_is_compiled_again_when_another_file_changes_it(package):
    assert result_and_cache_hits(package) == (20, 0)
    assert result_and_cache_hits(package) == (20, 1)
    (package / "steps.py").write_text(STEPS.replace("+ 1", "+ 2"))
    assert result_and_cache_hits(package) == (30, 0)
    (package / "constants.py").write_text("FACTOR = 100")
    assert result_and_cache_hits(package) == (300, 0)


def test_a_kernel_runs_where_no_cache_can_be_written(package):
    # A file in each folder's place stops even root from making it.
    blocked = package / "__pycache__"
    blocked.touch()
    assert result_and_cache_hits(package, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (20, 0)


def test_kernels_are_loaded_from_a_folder_that_can_only_be_read(package):
    folder = str(package.parent / "kernels")
    assert result_and_cache_hits(package, NUMBA_CACHE_DIR=folder) == (20, 0)
    # Root can write anywhere, so this fails the trial file by which Numba tells.
    read_only = "import os, tempfile; tempfile.TemporaryFile = lambda **_: os.rmdir(''); "
    assert result_and_cache_hits(package, read_only, NUMBA_CACHE_DIR=folder) == (20, 1)
