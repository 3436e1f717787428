"""What is unusual but true must be counted."""

import numpy as np
import pytest

from mudline.models.conditions import STATES
from mudline.models.expansion.readings import PLANES, sensor_rows
from mudline.models.quality import screen_record
from mudline.models.structure import IEA_15MW, UX, assemble, top_load, wave_load
from tests.models.quality.records import LAYOUTS, del_change, record

TIME_S = np.arange(6000) / 20


def free_vibration(sensors, load, start_s, impulse):
    """The closed-form fore-aft response to a step or an impulse, over the modes below 8 Hz."""
    beam = assemble(IEA_15MW)
    omega, shapes = beam.eigenpairs
    omega, shapes = omega[omega < 50, None], shapes[:, omega < 50]
    pole, elapsed_s = omega * (-0.02 + 1j), np.maximum(TIME_S - start_s, 0)
    swing = np.exp(pole * elapsed_s) * (-1j / omega if impulse else -1 / omega**2)
    forces = (shapes.T @ load)[:, None] * (start_s <= TIME_S)
    motion = forces * (swing.real + (0 if impulse else 1 / omega**2))
    rows = sensor_rows(beam, sensors, PLANES[0])
    readings = rows.motion @ shapes @ motion + rows.acceleration @ shapes @ (
        forces * (pole**2 * swing).real
    )
    return readings * np.c_[[sensor.lean_heading_deg == 180 for sensor in sensors]]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("state", STATES)
def test_no_state_or_weather_is_flagged(layout, state):
    for seed, (wind_m_s, hs_m, tp_s) in enumerate([(3, 0.3, 4), (25, 5, 6), (40, 11, 14)]):
        if wind_m_s <= 25 or state in ("idling", "locked"):
            weather = {
                "wind_speed_m_s": wind_m_s,
                "hs_m": hs_m,
                "tp_s": tp_s,
                "yaw_deg": 100 * seed,
            }
            expander, values = record(layout, seed, state=state, **weather)
            screening = screen_record(expander, values, 20, weather["yaw_deg"])
            assert screening.flags == ()
            assert screening.values is values


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("event", ["emergency stop", "slam"])
@pytest.mark.parametrize("background", [1, 0])
def test_a_sudden_load_is_no_glitch(layout, event, background):
    expander, values = record(layout)
    beam = assemble(IEA_15MW)
    load = -2e6 * top_load(beam, UX).nodal
    if event == "slam":
        load = 2e6 * wave_load(beam, UX, 0.5).nodal
    values = background * values + free_vibration(expander.sensors, load, 100.02, event == "slam")
    screening = screen_record(expander, values, 20)
    assert all(flag.action == "kept" and not background for flag in screening.flags)
    np.testing.assert_array_equal(screening.values, values)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("steps", [0.4, 1, 3, 10, 30, 1000])
def test_coarse_quantisation_in_calm_weather_is_kept(layout, steps):
    expander, values = record(layout, state="idling", wind_speed_m_s=2, hs_m=0.3)
    resolution = np.repeat(values.std(axis=1).reshape(-1, 6).max(axis=1), 6)[:, None] / steps
    screening = screen_record(expander, np.round(values / resolution) * resolution, 20)
    assert not screening.rejection and not screening.excluded
    assert steps < 3 or not screening.flags


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("frequency_hz", [0.02, 0.1, 0.2, 0.5, 1.0])
def test_a_pure_sine_in_one_plane_is_kept(layout, frequency_hz):
    expander, _ = record(layout)
    beam = assemble(IEA_15MW)
    rows, omega = sensor_rows(beam, expander.sensors, PLANES[0]), 2 * np.pi * frequency_hz
    free = np.ix_(beam.free_dofs, beam.free_dofs)
    force = 1e5 * top_load(beam, UX).nodal[beam.free_dofs]
    shape = np.linalg.solve((beam.stiffness - omega**2 * beam.mass)[free], force)
    amplitudes = (rows.motion - omega**2 * rows.acceleration)[:, beam.free_dofs] @ shape
    amplitudes *= [sensor.lean_heading_deg == 180 for sensor in expander.sensors]
    screening = screen_record(expander, np.outer(amplitudes, np.sin(omega * TIME_S)), 20)
    assert {(flag.kind, flag.action) for flag in screening.flags} == {("flat_line", "kept")}
    assert len(screening.flags) == len(amplitudes) / 2


def test_a_shape_that_nothing_explains_is_flagged_and_kept():
    expander, _ = record("accelerometers")
    sway = 0.1 * np.array([np.sin(TIME_S), np.cos(TIME_S)])
    screening = screen_record(expander, np.tile(sway, (3, 1)), 20)
    assert [(flag.kind, flag.action) for flag in screening.flags] == [("disagreement", "kept")]


def test_a_storm_that_clips_every_sensor_is_restored():
    expander, clean = record("displacements", state="idling", wind_speed_m_s=40, hs_m=11)
    values = np.clip(clean, *np.percentile(clean, [2, 98], axis=1, keepdims=True))
    screening = screen_record(expander, values, 20)
    assert {(flag.kind, flag.action) for flag in screening.flags} == {("clipping", "repaired")}
    assert del_change(screening, expander, clean) < 0.03


def test_offsets_and_held_samples_are_no_faults():
    expander, values = record("accelerometers")
    assert not screen_record(expander, values + np.c_[[0.3, -0.1, 0.05, 0.2, -0.4, 0]], 20).flags
    assert not screen_record(expander, np.repeat(values[:, ::2], 10, axis=1), 100).flags


@pytest.mark.parametrize("layout", LAYOUTS)
def test_few_digits_or_a_slow_rate_are_no_faults(layout):
    expander, values = record(layout)
    assert not screen_record(expander, np.char.mod("%.3g", values).astype(float), 20).flags
    assert not screen_record(expander, values[:, ::4], 5).flags
