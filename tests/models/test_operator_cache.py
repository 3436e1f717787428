import logging
import tempfile

import numpy as np
import pytest

from mudline.models import operator_cache
from mudline.models.conditions import Conditions
from mudline.models.operator_cache import OperatorCache
from mudline.models.structure import IEA_15MW
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine import Turbine
from mudline.service.formats import Signals
from mudline.service.loads.operator_file import OperatorFile
from mudline.service.loads.pipeline import analyse_signals
from tests.support.records import CHANNELS, RATE_HZ, TURBINE, record_columns

VALUES = 4000
FITTING = 5


def builds_in_three_rounds(shelf):
    cache, built = OperatorCache(FITTING * 8 * VALUES + 5000), []
    cache.use_shelf(shelf)

    def build(number):
        built.append(number)
        return IEA_15MW, np.arange(VALUES) + float(number)

    for number in [*range(4 * FITTING)] * 3:
        model, values = cache.get(number, lambda number=number: build(number))
        assert model is IEA_15MW
        np.testing.assert_array_equal(values, np.arange(VALUES) + number)
    return len(built) / (4 * FITTING)


def test_what_leaves_the_memory_comes_back_from_the_file():
    file = OperatorFile()
    assert (builds_in_three_rounds(None), builds_in_three_rounds(file)) == (3, 1)
    file.clear()


def test_a_full_file_starts_afresh():
    file = OperatorFile(largest_bytes=7 * 8 * VALUES)
    assert builds_in_three_rounds(file) == 3
    file.clear()


def test_without_a_temporary_folder_all_is_built_again_with_one_warning(
    monkeypatch, tmp_path, caplog
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with caplog.at_level(logging.WARNING):
        assert builds_in_three_rounds(OperatorFile()) == 3
    assert ["TMPDIR" in record.message for record in caplog.records] == [True]


def test_a_record_gives_the_same_bits_with_operators_from_the_file(monkeypatch):
    setup = Setup(Turbine.model_validate(TURBINE), IEA_15MW, None)
    columns = record_columns()
    signals = Signals(None, RATE_HZ, np.array([columns[name] for name in CHANNELS]))
    first = analyse_signals(setup, signals, Conditions())
    cache, file = operator_cache.OPERATORS, OperatorFile()
    cache.use_shelf(file)
    try:
        monkeypatch.setattr(cache, "_held", cache._held.copy())
        while cache._held:
            cache._shelve(file, *cache._held.popitem())
        monkeypatch.setattr(cache, "_held_bytes", 0)
        monkeypatch.setattr(operator_cache, "_packed", lambda _: pytest.fail("built again"))
        again = analyse_signals(setup, signals, Conditions())
    finally:
        cache.use_shelf(None)
        file.clear()
    assert (again.findings, again.locations) == (first.findings, first.locations)
    assert (again.tally.to_bytes(), again.signature) == (first.tally.to_bytes(), first.signature)
