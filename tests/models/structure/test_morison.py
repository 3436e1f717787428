from itertools import pairwise

import numpy as np
import pytest
from scipy import constants, special

from mudline.models.structure import StructureModel, wave_number
from mudline.models.structure.morison import (
    Hydrodynamics,
    drag_per_velocity,
    nodal_wave_forces,
    wetted_pile,
)

DEPTH, RADIUS, DENSITY = 28.0, 5.0, 1025.0
NODES = np.array([-60.0, -30.0, -17.0, -4.0, 6.0, 100.0])
TUBE = {"outer_diameter_m": 2 * RADIUS, "wall_thickness_m": 0.05}
PILE = wetted_pile(
    StructureModel(
        elements=[{"z_bottom_m": low, "z_top_m": high, **TUBE} for low, high in pairwise(NODES)],
        clamped_toe=True,
        water={"depth_m": DEPTH, "density_kg_m3": DENSITY},
    )
)
FREQUENCIES = np.array([0.03, 0.08, 0.16, 0.3, 0.5])
CALM = np.zeros(5)


def test_inertia_force_and_mudline_moment_meet_their_closed_forms():
    plain = Hydrodynamics(drag_coefficient=0, diffraction=False)
    forces = nodal_wave_forces(PILE, FREQUENCIES, CALM, plain)
    k = wave_number(FREQUENCIES, DEPTH)
    shear = 2j * DENSITY * constants.g * np.pi * RADIUS**2 * np.tanh(k * DEPTH)
    lever = DEPTH - np.tanh(k * DEPTH / 2) / k
    assert forces.sum(axis=1) == pytest.approx(shear, rel=1e-5)
    assert forces @ (NODES + DEPTH) == pytest.approx(shear * lever, rel=1e-5)


def test_diffraction_gives_maccamy_and_fuchs_force_and_leaves_long_waves_alone():
    shear = nodal_wave_forces(PILE, FREQUENCIES, CALM, Hydrodynamics(drag_coefficient=0)).sum(1)
    k = wave_number(FREQUENCIES, DEPTH)
    bessel = np.hypot(special.jvp(1, k * RADIUS), special.yvp(1, k * RADIUS))
    expected = 4 * DENSITY * constants.g * np.tanh(k * DEPTH) / (k**2 * bessel)
    assert abs(shear) == pytest.approx(expected, rel=1e-5)
    morison = 2j * DENSITY * constants.g * np.pi * RADIUS**2 * np.tanh(k[0] * DEPTH)
    assert shear[0] == pytest.approx(morison, rel=0.01)


@pytest.mark.parametrize("current", [0.0, 0.5, 3.0])
def test_linear_drag_is_the_least_squares_slope_of_quadratic_drag(current):
    velocity = np.random.default_rng(1).normal(0, 0.8, 400_000)
    drag = DENSITY * RADIUS * abs(velocity + current) * (velocity + current)
    slope = drag_per_velocity(PILE, np.array(0.8), Hydrodynamics(current_m_s=current))
    assert slope == pytest.approx(np.polyfit(velocity, drag, 1)[0], rel=0.01)


def test_every_frequency_of_a_record_gives_a_finite_load():
    frequency = np.fft.rfftfreq(2000, 0.02)
    forces = nodal_wave_forces(PILE, frequency, np.full(frequency.size, 1e-3), Hydrodynamics())
    assert np.isfinite(forces).all()
    assert not forces[0].any()
