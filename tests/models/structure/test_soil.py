from itertools import pairwise

import numpy as np
import pytest

from mudline.models.structure import UX, StructureModel, assemble, frequency_response, top_load
from tests.models.structure.beams import DOCUMENT, uniform_tube

SOFT, STIFF = 1e8, 1e10


def mudline_flexibility(profile, embedded_elements):
    z_m = np.linspace(-75, -30, embedded_elements + 1)
    pile = [
        DOCUMENT["elements"][0] | {"z_bottom_m": bottom_m, "z_top_m": top_m}
        for bottom_m, top_m in pairwise(z_m)
    ]
    soil = [{"z_m": z, "stiffness_n_per_m2": stiffness} for z, stiffness in profile.items()]
    changes = {"elements": pile + DOCUMENT["elements"][9:], "soil": soil}
    beam = assemble(StructureModel.model_validate(DOCUMENT | changes))
    response = frequency_response(beam, [top_load(beam, UX)], np.zeros(1))
    return response.observe(beam.motion_rows(-30))[0, UX, 0].real


@pytest.mark.parametrize(
    ("profile", "tolerance"),
    [
        ({-30: SOFT, -40: SOFT, -40.01: STIFF, -75: STIFF}, 0.1),
        ({-30: SOFT, -35.9: SOFT, -36.1: STIFF, -38.9: STIFF, -39.1: SOFT, -75: SOFT}, 0.25),
        ({-30: SOFT, -34.4: SOFT, -34.6: STIFF, -35.4: STIFF, -35.6: SOFT, -75: SOFT}, 0.05),
    ],
    ids=["a step at a node", "a layer between nodes", "a thin layer at a node"],
)
def test_layered_soil_acts_as_on_a_fine_mesh(profile, tolerance):
    coarse, fine = (mudline_flexibility(profile, elements) for elements in (9, 45))
    assert coarse / fine == pytest.approx(1, abs=tolerance)


def test_soil_springs_are_stiffness_times_tributary_length():
    soil = [{"z_m": 0, "stiffness_n_per_m2": 4e6}, {"z_m": 20, "stiffness_n_per_m2": 2e6}]
    model = uniform_tube(elements=5, soil=soil, clamped_toe=False)
    assert model.soil_springs_n_per_m.tolist() == [2e7, 3e7, 1e7, 0, 0, 0]
    assert model.with_soil_factor(0.5).soil_springs_n_per_m[0] == 1e7
    assert model.mudline_z_m == 20


def test_a_layer_between_two_nodes_is_shared_between_them():
    soil = [{"z_m": z, "stiffness_n_per_m2": k} for z, k in {0: 0, 12: 0, 14: 8, 16: 0}.items()]
    springs = uniform_tube(elements=5, soil=soil).soil_springs_n_per_m
    assert springs == pytest.approx([0, 14, 2, 0, 0, 0])
