import numpy as np
import pytest
from scipy import constants

from mudline.models.errors import InvalidInputError
from mudline.models.metocean import (
    CondensationSettings,
    Hindcast,
    ProofSettings,
    Sea,
    study_hindcast,
)
from mudline.models.metocean.wave_fatigue import del_table, wave_response
from mudline.models.spectral import Spectrum, equivalent_range, jonswap
from mudline.models.structure import (
    IEA_15MW,
    NODE_DOFS,
    RY,
    UX,
    Damping,
    Load,
    StructureModel,
    assemble,
    frequency_response,
    wave_number,
)
from mudline.models.structure.morison import nodal_wave_forces
from tests.models.metocean.seas import windy_hindcast

SETTINGS = ProofSettings()
NODES = tuple(np.searchsorted(IEA_15MW.node_z_m, [-30, 0]).tolist())


def studied(hindcast, model=IEA_15MW, proof=SETTINGS, **settings):
    return study_hindcast(hindcast, [], CondensationSettings(**settings), model, proof)


def test_a_rigid_pile_gives_the_del_of_the_closed_form_moment():
    tube = {"outer_diameter_m": 6, "wall_thickness_m": 0.5, "youngs_modulus_pa": 1e14}
    model = StructureModel(
        elements=[{"z_bottom_m": -20, "z_top_m": 5, **tube}],
        clamped_toe=True,
        water={"depth_m": 20},
    )
    loading = ProofSettings(drag_coefficient=0, diffraction=False)
    frequency = np.linspace(0.02, 1, 4000)
    k = wave_number(frequency, 20)
    moment = 2 * 1027 * constants.g * np.pi * 9 * np.tanh(20 * k) * (20 - np.tanh(10 * k) / k)
    expected = equivalent_range(Spectrum(frequency, moment**2 * jonswap(frequency, 2, 7)), 4)
    response = wave_response(model, (0,), Damping(), loading)
    assert response.dels_nm(2, 7) == pytest.approx([expected], rel=0.002)


@pytest.mark.parametrize("damping", [Damping(), Damping(fore_aft=0.06)])
def test_the_del_agrees_with_a_rainflow_count_of_the_same_sea(damping):
    rainflow = pytest.importorskip("rainflow")
    loading = ProofSettings(current_m_s=1.0)
    response = wave_response(IEA_15MW, NODES[:1], damping, loading)
    duration_s, samples = 20_000, 100_000
    frequency = np.arange(duration_s // 2) / duration_s
    variance = jonswap(frequency, 4.0, 9.0) / duration_s
    beam = assemble(IEA_15MW)
    units = np.eye(beam.dof_count)[UX::NODE_DOFS][NODES[0] : NODES[1] + 1]
    loads = [Load(unit, np.zeros((len(beam.z_m), NODE_DOFS))) for unit in units]
    per_newton = frequency_response(beam, loads, frequency, damping).section_forces(RY)[:, NODES[0]]
    forces = nodal_wave_forces(response.pile, frequency, variance, loading)
    transfer = (per_newton * forces[:, NODES[0] : NODES[1] + 1]).sum(axis=1)
    phases = np.exp(2j * np.pi * np.random.default_rng(3).random(frequency.size))
    moment = np.fft.irfft(transfer * np.sqrt(2 * variance) * phases, samples) * samples / 2
    counted = sum(count * size**4 for size, count in rainflow.count_cycles(moment)) / duration_s
    assert response.dels_nm(4.0, 9.0) == pytest.approx([counted**0.25], rel=0.04)


def test_the_table_gives_each_sea_states_own_del():
    rng = np.random.default_rng(0)
    hs, tp = rng.uniform(0.02, 10, 60), rng.uniform(2, 20, 60)
    response = wave_response(IEA_15MW, NODES, Damping(), SETTINGS)
    direct = np.array([response.dels_nm(*state) for state in zip(hs, tp, strict=True)]).T
    table = del_table(IEA_15MW, NODES, Damping(), SETTINGS)
    assert table.dels_nm(hs, tp) == pytest.approx(direct, rel=0.002)


def test_a_hindcast_with_one_sea_state_per_bin_loses_nothing():
    wind, hs, tp, from_deg = np.repeat([[3.0, 9], [1, 2], [5, 7], [0, 90]], [30, 10], axis=1)
    study = studied(Hindcast(wind, {"total": Sea(hs, tp, from_deg)}))
    assert [(proof.operation, proof.z_m) for proof in study.proof] == [
        (operation, z_m) for operation in ("idling", "production") for z_m in (-30, 0)
    ]
    for proof in study.proof:
        ratios = [each.ratio for each in (proof, *proof.by_wind_speed, *proof.by_sector)]
        assert ratios == pytest.approx([1] * 5)
        low, high = (each.full_del_nm for each in proof.by_wind_speed)
        assert proof.full_del_nm == pytest.approx((0.75 * low**4 + 0.25 * high**4) ** 0.25)
    assert study.proof[2].full_del_nm < 0.6 * study.proof[0].full_del_nm


def test_lost_load_is_reported_with_a_factor_that_makes_it_up():
    median = {"lower_quantile": 0.5, "upper_quantile": 0.5, "hs_exponent": 1}
    (warning,) = studied(windy_hindcast(), hs_factor=0.8, **median).warnings
    factor = float(warning.split("factor of ")[1].split()[0])
    corrected = studied(windy_hindcast(), hs_factor=factor, **median)
    assert min(proof.ratio for proof in corrected.proof) == pytest.approx(1, abs=0.01)


def test_a_proof_needs_water_and_heights_on_the_structure():
    with pytest.raises(InvalidInputError, match="water"):
        studied(windy_hindcast(), IEA_15MW.model_copy(update={"water": None}))
    with pytest.raises(InvalidInputError, match="outside the structure"):
        studied(windy_hindcast(), proof=ProofSettings(heights_m=(300,)))
