import numpy as np
import pytest

from mudline.models.structure import (
    IEA_15MW,
    RX,
    RY,
    UX,
    UY,
    Damping,
    assemble,
    frequency_response,
    line_load,
    top_load,
    wave_load,
    wave_number,
)
from mudline.models.units import GRAVITY_M_S2
from tests.models.structure.beams import LENGTH_M, bending_stiffness, uniform_tube

STATIC = np.zeros(1)


def test_a_top_force_bends_and_shears_as_timoshenko_says_between_nodes_too():
    model = uniform_tube(elements=4, diameter_m=8.0)
    beam, element, z_m = assemble(model), model.elements[0], 31.0
    response = frequency_response(beam, [top_load(beam, UX), top_load(beam, UY)], STATIC)
    motions = response.observe(beam.motion_rows(z_m))[0].real
    bending = z_m**2 * (3 * LENGTH_M - z_m) / (6 * bending_stiffness(model))
    shear = z_m / (0.5 * element.shear_modulus_pa * element.area_m2)
    tilt = z_m * (2 * LENGTH_M - z_m) / (2 * bending_stiffness(model))
    assert motions[[UX, RY], 0] == pytest.approx([bending + shear, tilt], rel=1e-8, abs=0)
    assert motions[[UY, RX], 1] == pytest.approx([bending + shear, -tilt], rel=1e-8, abs=0)
    assert response.section_forces(RY)[0, :, 0] == pytest.approx(LENGTH_M - beam.z_m, abs=1e-6)
    assert response.section_forces(RX)[0, :, 1] == pytest.approx(beam.z_m - LENGTH_M, abs=1e-6)
    assert response.section_forces(UX)[0, :, 0] == pytest.approx(np.ones(5))


def test_a_line_load_gives_a_parabola_of_moments():
    beam = assemble(uniform_tube(elements=4))
    response = frequency_response(beam, [line_load(beam, UX, 0, LENGTH_M, np.ones_like)], STATIC)
    above_m = LENGTH_M - beam.z_m
    assert response.section_forces(RY)[0, :, 0] == pytest.approx(above_m**2 / 2, abs=1e-5)
    assert response.section_forces(UX)[0, :, 0] == pytest.approx(above_m, abs=1e-5)


def test_the_wave_load_acts_at_the_centroid_of_its_cosh():
    beam = assemble(IEA_15MW.model_copy(update={"geometric_stiffness": False}))
    k, depth_m = 0.09, 30
    moments = frequency_response(beam, [wave_load(beam, UX, k)], STATIC).section_forces(RY)[0, :, 0]
    assert moments[beam.z_m == -depth_m] == pytest.approx(depth_m - np.tanh(k * depth_m / 2) / k)
    assert np.abs(moments[beam.z_m >= 0]).max() < 1e-6


def test_wave_numbers_meet_the_dispersion_relation():
    frequencies_hz = np.geomspace(1e-3, 5, 40)
    k = wave_number(frequencies_hz, 30)
    assert GRAVITY_M_S2 * k * np.tanh(30 * k) == pytest.approx((2 * np.pi * frequencies_hz) ** 2)


def test_the_modal_sum_equals_a_direct_solution_with_dashpots():
    beam = assemble(IEA_15MW)
    omegas, shapes = beam.eigenpairs
    frequencies_hz = np.array([0.05, 0.162, 0.9, 3.0])
    load = wave_load(beam, UX, wave_number(frequencies_hz, 30))
    response = frequency_response(beam, [load], frequencies_hz, Damping(0.02, 0.07, 0.01))
    modal_forces = beam.mass @ shapes
    damping = modal_forces * 2 * 0.02 * omegas @ modal_forces.T
    for dof, ratio in ((UX - 6, 0.07), (UY - 6, 0.01)):
        damping[dof, dof] += 2 * ratio * omegas[0] / np.sum(shapes[dof, :2] ** 2)
    free = beam.free_dofs
    for index, omega in enumerate(2 * np.pi * frequencies_hz):
        dynamic = beam.stiffness - omega**2 * beam.mass + 1j * omega * damping
        direct = np.linalg.solve(dynamic[np.ix_(free, free)], load.nodal[index, free])
        summed = response.observe(np.eye(beam.dof_count)[free])[index, :, 0]
        assert np.abs(summed - direct).max() < 1e-7 * np.abs(direct).max()


def test_a_harmonic_top_force_gives_the_base_moment_of_the_continuous_beam():
    model = uniform_tube(damping_ratio=0.001)
    beam, span = assemble(model), 3.0  # βL, between the first two modes
    omega = (span / LENGTH_M) ** 2 * np.sqrt(
        bending_stiffness(model) / model.elements[0].mass_kg_per_m
    )
    response = frequency_response(beam, [top_load(beam, UX)], np.array([omega / (2 * np.pi)]))
    exact = LENGTH_M / span * (np.sin(span) + np.sinh(span)) / (1 + np.cos(span) * np.cosh(span))
    assert response.section_forces(RY)[0, 0, 0].real == pytest.approx(exact, rel=3e-3)
