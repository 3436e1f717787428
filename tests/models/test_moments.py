import numpy as np
import pytest

from mudline.models.fatigue import FatigueSettings, build_plan, count_record
from mudline.models.moments import Combination, SectionMoments
from mudline.models.structure import IEA_15MW


def combination(seed, motions, samples):
    rng = np.random.default_rng(seed)
    weights = 1e7 * rng.normal(size=(len(IEA_15MW.node_z_m), motions + 1))
    return Combination(weights, rng.normal(size=(motions, samples + 5)).astype("f4"), samples)


@pytest.mark.parametrize(("motions", "samples"), [(1, 2), (8, 1024), (9, 1025), (19, 3000)])
def test_a_combination_is_the_matrix_product(motions, samples):
    made = combination(0, motions, samples)
    expected = made.weights[:, :-1] @ made.motions[:, :samples] + made.weights[:, -1:]
    assert np.abs(made.values() - expected).max() < 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize("yaw_deg", [7.0, np.linspace(0, 40, 1500)])
def test_combinations_are_counted_as_their_values_are(yaw_deg):
    plan = build_plan(FatigueSettings(welds=[{"name": "between", "z_m": -27.3}]), IEA_15MW)
    made = [combination(seed, 6, 1500) for seed in (1, 2)]
    direct, written_out = (
        count_record(plan, SectionMoments(IEA_15MW.node_z_m, *planes, 20.0, yaw_deg))
        for planes in (made, [each.values() for each in made])
    )
    assert direct.damage == pytest.approx(written_out.damage, rel=1e-5, abs=0)
    assert direct.del_ss_nm == pytest.approx(written_out.del_ss_nm, rel=1e-6)
