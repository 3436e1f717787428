from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from mudline.models.fatigue import SnCurve
from mudline.models.lifetime import InferredGaps
from tests.models.lifetime.history import (
    RECORDS_PER_YEAR,
    SHAPE,
    START,
    era_of,
    forecast_from,
    plan,
)

SCATTERED = [(144 * day, "production", 10, 1e-7) for day in range(10)]
INFERRED_PER_RECORD = 2e-8


def forecast(scada_days, spanning):
    """From next year on, the S-N curve gives every cycle twice the damage."""

    def with_curve(log_a):
        curve = SnCurve(m1=3, log_a1=log_a)
        return replace(plan(), locations=tuple(replace(at, curve=curve) for at in plan().locations))

    scada = [(slot, "production", 10) for slot in range(144 * scada_days)]
    era = era_of(SCATTERED, scada, spanning, plan=with_curve(12))
    seconds = era.summary.per_bin("scada_only_s")
    gaps = InferredGaps(1e-4 * SHAPE, seconds, INFERRED_PER_RECORD / 600 * SHAPE)
    later = era_of([], plan=with_curve(12 - np.log10(2)), start=START + timedelta(days=365))
    return forecast_from([replace(era, inferred=gaps), later], commissioned=START)


@pytest.mark.parametrize("spanning", [0, 2e-6])
def test_a_long_inferred_history_sets_the_rate_of_cycles_that_span_records(spanning):
    found = forecast(40, spanning)
    annual = (1e-7 + INFERRED_PER_RECORD) * RECORDS_PER_YEAR
    assert [each.annual_damage for each in found.periods] == approx([annual, 2 * annual], rel=0.01)
    assert not any("overstated" in warning for warning in found.warnings)


def test_a_short_one_leaves_it_to_the_records():
    found = forecast(20, 2e-6)
    assert found.critical.annual_damage > 2e-7 * RECORDS_PER_YEAR
    assert any("overstated" in warning for warning in found.warnings)
