import zlib

import numpy as np
import pytest

from mudline.models.fatigue import FatigueSettings, build_plan, count_record, join_tallies
from mudline.models.fatigue.rounding import with_short_sums
from mudline.models.moments import SectionMoments
from mudline.models.structure import IEA_15MW
from mudline.service.loads.locations import location_loads
from mudline.service.loads.packed_arrays import pack_arrays, unpack_arrays
from mudline.service.loads.record_results import RecordLocations
from mudline.service.loads.stored_results import (
    pack_sections,
    pack_tally,
    unpack_sections,
    unpack_tally,
)
from tests.models.fatigue.plain import random_moments

PLAN = build_plan(FatigueSettings(welds=[{"name": "CW ü", "z_m": -12.5}]), IEA_15MW)


@pytest.fixture(scope="module")
def exact():
    return [count_record(PLAN, random_moments(seed, samples=2000)) for seed in range(4)]


@pytest.fixture(scope="module")
def stored(exact):
    return [unpack_tally(pack_tally(PLAN, with_short_sums(tally))) for tally in exact]


def test_a_record_keeps_its_damage_its_loads_and_its_closed_cycles(exact, stored):
    for tally, read in zip(exact, stored, strict=True):
        np.testing.assert_allclose(join_tallies(PLAN, [read]).damage, tally.damage, rtol=2e-7)
        np.testing.assert_allclose(read.damage_short_term, tally.damage, rtol=6e-8)
        np.testing.assert_allclose(read.by_location, tally.by_location, rtol=6e-8)
        assert read.closed_half_cycles == tally.closed_half_cycles
        assert read.stretches[0].to_bytes() == tally.stretches[0].to_bytes()
        assert len(pack_tally(PLAN, with_short_sums(tally))) < 0.55 * len(tally.to_bytes())


def test_joined_damage_is_near_the_exact_one_and_the_same_in_any_grouping(exact, stored):
    whole = join_tallies(PLAN, stored).damage
    np.testing.assert_allclose(whole, join_tallies(PLAN, exact).damage, rtol=5e-4)
    for cut in (1, 2, 3):
        parts = [join_tallies(PLAN, stored[:cut]), join_tallies(PLAN, stored[cut:])]
        np.testing.assert_allclose(join_tallies(PLAN, parts).damage, whole, rtol=1e-12)


@pytest.mark.parametrize("level_nm", [0.0, 3e8])
def test_a_record_without_motion_keeps_its_level(level_nm):
    steady = np.full((PLAN.node_count, 20), level_nm)
    tally = count_record(PLAN, SectionMoments(IEA_15MW.node_z_m, steady, steady, 20.0))
    read = unpack_tally(pack_tally(PLAN, tally))
    np.testing.assert_array_equal(read.residues.values_nm, tally.residues.values_nm)
    assert not read.damage.any()


def test_sections_come_back_as_they_were_in_either_form(stored):
    loads = location_loads(PLAN, stored[0])
    loads[3].update(del_fa_interval_nm=(1.5, 2.1), del_ss_interval_nm=(0.0, 7e9), observed=False)
    locations = RecordLocations(sections=loads[:-1], welds=loads[-1:])
    for packed in (pack_sections(locations), zlib.compress(locations.model_dump_json().encode())):
        assert unpack_sections(packed, stored[0]) == locations


def test_arrays_are_packed_without_loss_and_a_cut_is_noticed():
    arrays = [
        np.array([np.pi, -0.0, np.inf]),
        np.empty(0, np.uint32),
        np.arange(-9, 900, dtype="i2"),
    ]
    packed = pack_arrays(arrays)
    for array, read in zip(arrays, unpack_arrays(packed), strict=True):
        assert (read.dtype, read.tobytes()) == (array.dtype, array.tobytes())
    for size in range(0, len(packed), 7):
        with pytest.raises(ValueError, match="damaged"):
            unpack_arrays(packed[:size])
