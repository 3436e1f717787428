"""Intervals from what is unknown, against closed forms and installations drawn at random."""

import numpy as np
import pytest

from benchmarks.accuracy_records import dels
from mudline.models.calibration.parameters import Uncertainty, deviate, prior_uncertainty
from mudline.models.expansion import build_expander
from mudline.models.structure import IEA_15MW
from mudline.models.uncertainty import SpreadSum, StressSpread, sensitivity_of
from tests.models.expansion.records import ACCELEROMETERS, ESTIMATORS, RATE_HZ, both, simulated

MUDLINE, TOWER = (list(IEA_15MW.node_z_m).index(z_m) for z_m in (-30, 45))


def fore_aft_spread(names, covariance, estimator="interface-load"):
    expander = build_expander(IEA_15MW, ACCELEROMETERS, estimator)
    return np.sqrt(sensitivity_of(expander, Uncertainty(names, covariance), 5).in_step[0])


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_gain_common_to_all_channels_passes_to_every_section(estimator):
    names = tuple(f"gain:{sensor.channel}" for sensor in ACCELEROMETERS)
    spread = fore_aft_spread(names, np.full((6, 6), 0.1**2), estimator)
    assert spread[MUDLINE : TOWER + 1] == pytest.approx(0.1, rel=0.03)


def test_the_soil_s_part_is_what_another_soil_does_to_a_record():
    found, softer = (
        dels(build_expander(model, ACCELEROMETERS).expand(values, RATE_HZ).moments.fa_nm, RATE_HZ)
        for values in [simulated(ACCELEROMETERS).values]
        for model in (IEA_15MW, IEA_15MW.with_soil_factor(np.exp(-0.2)))
    )
    spread = fore_aft_spread(("soil",), np.array([[0.2**2]]))
    assert spread[MUDLINE] == pytest.approx(np.log(found / softer)[MUDLINE], rel=0.3)
    assert spread[TOWER] < spread[MUDLINE] / 5


def test_the_intervals_hold_nine_tenths_of_the_truth_of_installations_drawn_from_the_prior():
    prior, record = prior_uncertainty(IEA_15MW, ACCELEROMETERS), simulated(ACCELEROMETERS)
    sensitivity = sensitivity_of(build_expander(IEA_15MW, ACCELEROMETERS), prior, 5)
    true, inside, within_the_fit = dels(both(record.moments), RATE_HZ), [], []
    generator = np.random.default_rng(0)
    # One record under definitions that are off costs less than records of turbines that are.
    for drawn in generator.multivariate_normal(np.zeros(len(prior.names)), prior.covariance, 16):
        deviation = dict(zip(prior.names, drawn, strict=True))
        expander = build_expander(*deviate(IEA_15MW, ACCELEROMETERS, deviation))
        expansion = expander.expand(record.values, RATE_HZ, deviation["yaw"])
        found = dels(both(expansion.moments), RATE_HZ)
        of_fit = expansion.del_intervals(*found, 5)
        for held, intervals in (
            (inside, sensitivity.widen(found, of_fit)),
            (within_the_fit, of_fit),
        ):
            low, high = intervals.bounds_nm
            held.append(((low <= true) & (true <= high))[:, 3:])
    assert np.mean(within_the_fit) < 0.75
    assert 0.8 < np.mean(inside) < 0.99


def test_spreads_are_averaged_by_damage_over_models_with_other_nodes():
    z_m = np.array([0.0, 10.0, 20.0])
    light = SpreadSum(z_m, np.array([[1.0], [-0.5], [0.1]]).repeat(3, axis=1))
    heavy = SpreadSum(z_m[::2], 3 * np.array([[1.0, 1.0], [-0.1, -0.3], [0.1, 0.1]]))
    mean = SpreadSum.joined([light, SpreadSum.nothing(), heavy], z_m).mean
    assert mean.log_ratios == pytest.approx(np.array([[-0.2, -0.275, -0.35], [0.1] * 3]))
    assert StressSpread.from_text(mean.to_text()).log_ratios == pytest.approx(mean.log_ratios, 1e-3)
    assert SpreadSum.joined([], z_m).mean is None
