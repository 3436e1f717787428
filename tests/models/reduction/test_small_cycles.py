from dataclasses import replace

import numpy as np

from mudline.models.fatigue import FatigueSettings, build_plan, count_record
from mudline.models.reduction import scaled_total
from mudline.models.reduction.small_cycles import curve_correction
from mudline.models.structure import IEA_15MW
from tests.models.fatigue.plain import random_moments

STEEP, FLAT = (
    build_plan(FatigueSettings(curve=curve, points=4), IEA_15MW)
    for curve in ({"m1": 5, "log_a1": 15.6}, {"m1": 3, "log_a1": 11.7})
)


def summed(plan, field, scales):
    storm = random_moments(0, samples=3000)
    records = (replace(storm, fa=size * storm.fa_nm, ss=size * storm.ss_nm) for size in scales)
    return sum(getattr(count_record(plan, record), field) for record in records)


def test_a_flatter_curve_is_estimated_well_only_with_the_correction():
    every, severe = [1.0, *np.linspace(0.3, 0.6, 12)], [1.0]
    plain = scaled_total(
        summed(STEEP, "damage", every),
        summed(STEEP, "damage", severe),
        summed(FLAT, "damage", severe),
    )
    histograms = [summed(STEEP, "histogram", scales) for scales in (every, severe)]
    truth = summed(FLAT, "damage", every)
    assert (plain / truth).max() < 0.65
    np.testing.assert_allclose(plain * curve_correction(STEEP, FLAT, *histograms), truth, rtol=0.06)
    assert (curve_correction(STEEP, STEEP, *histograms) == 1).all()
