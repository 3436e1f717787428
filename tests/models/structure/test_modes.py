import csv

import numpy as np
import pytest

from mudline.models.errors import InvalidInputError
from mudline.models.structure import (
    IEA_15MW,
    UX,
    UY,
    assemble,
    describe_modes,
    natural_modes,
)
from mudline.models.units import GRAVITY_M_S2
from tests.models.structure.beams import LENGTH_M, bending_stiffness, uniform_tube
from tests.support.shared_data import DATA

SET_UPS = {
    "clamped_at_toe_no_soil_no_water": {"soil": (), "water": None, "clamped_toe": True},
    "soil_no_water": {"water": None},
    "soil_and_water": {},
}


def frequencies_hz(model):
    return {mode.label: mode.frequency_hz for mode in natural_modes(assemble(model), 60)}


def test_the_21_published_frequencies():
    rows = list(csv.reader((DATA / "published/iea15_frequencies.csv").read_text().splitlines()))
    assert {row[0] for row in rows[1:]} == set(SET_UPS)
    for name, *published in rows[1:]:
        found = describe_modes(IEA_15MW.model_copy(update=SET_UPS[name])).frequencies_hz[:7]
        assert found == pytest.approx([float(each) for each in published], rel=0.015)


def test_a_cantilever_meets_its_closed_forms():
    model = uniform_tube()
    element, found = model.elements[0], frequencies_hz(model)
    scale_hz = np.sqrt(bending_stiffness(model) / element.mass_kg_per_m) / LENGTH_M**2 / (2 * np.pi)
    for order, root in enumerate((1.875104, 4.694091, 7.854757), start=1):
        assert found[f"FA {order}"] == pytest.approx(root**2 * scale_hz, rel=1e-3 * order**2)
        assert found[f"SS {order}"] == pytest.approx(found[f"FA {order}"])
    for label, modulus in (
        ("axial 1", element.youngs_modulus_pa),
        ("torsion 1", element.shear_modulus_pa),
    ):
        assert found[label] == pytest.approx(np.sqrt(modulus / 7850) / (4 * LENGTH_M), rel=1e-3)


def test_equal_pairs_are_turned_into_the_two_planes():
    for mode in natural_modes(assemble(uniform_tube()), 6):
        along, across = (UX, UY) if mode.kind == "FA" else (UY, UX)
        assert np.abs(mode.shape[:, across]).max() < 1e-6 * np.abs(mode.shape[:, along]).max()


def test_labels_follow_the_shape_when_the_order_changes():
    assert describe_modes(IEA_15MW).labels[2:5] == ["torsion 1", "SS 2", "FA 2"]
    clamped = IEA_15MW.model_copy(update=SET_UPS["clamped_at_toe_no_soil_no_water"])
    assert describe_modes(clamped).labels[2:5] == ["SS 2", "FA 2", "torsion 1"]


def test_a_column_buckles_under_eulers_load():
    model = uniform_tube(diameter_m=1.0)
    own_weight_kg = 0.3 * model.elements[0].mass_kg_per_m * LENGTH_M  # Timoshenko's equivalent
    critical_kg = np.pi**2 * bending_stiffness(model) / (4 * LENGTH_M**2) / GRAVITY_M_S2

    def loaded(share):
        rna = {"mass_kg": share * critical_kg - own_weight_kg}
        return uniform_tube(diameter_m=1.0, rna=rna, geometric_stiffness=True)

    assert frequencies_hz(loaded(0.98))["FA 1"] < 0.02
    with pytest.raises(InvalidInputError, match="carry its own weight"):
        assemble(loaded(1.01))


def test_water_adds_the_displaced_mass_to_bending_only():
    dry, wet = (uniform_tube(bottom_m=-LENGTH_M, water=water) for water in (None, {"depth_m": 50}))
    added = 1 + 1027 * np.pi * 0.25**2 / dry.elements[0].mass_kg_per_m
    assert frequencies_hz(wet)["FA 1"] == pytest.approx(
        frequencies_hz(dry)["FA 1"] / np.sqrt(added), rel=1e-4
    )
    assert frequencies_hz(wet)["axial 1"] == pytest.approx(frequencies_hz(dry)["axial 1"])


def test_a_point_mass_between_nodes_acts_as_on_a_finer_mesh():
    masses = [{"z_m": 45, "mass_kg": 5000}]
    coarse, fine = (frequencies_hz(uniform_tube(count, point_masses=masses)) for count in (5, 10))
    assert coarse["FA 1"] == pytest.approx(fine["FA 1"], rel=1e-3)
    assert fine["FA 1"] < 0.8 * frequencies_hz(uniform_tube(10))["FA 1"]
