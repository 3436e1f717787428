"""The inference against simulated truth on another structure, and against closed forms."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate

from mudline.api.examples import MODEL
from mudline.models.conditions import Conditions
from mudline.models.expansion import Sensor, build_expander
from mudline.models.farm.completion import as_estimated, completed, count_missing_thrust
from mudline.models.farm.counting import Counter
from mudline.models.farm.evidence import Evidence
from mudline.models.farm.exposure import PARKED, RUNNING, Exposure
from mudline.models.farm.lesson import Lesson
from mudline.models.farm.position import position_of
from mudline.models.farm.rayleigh import mean_damage
from mudline.models.farm.shared_loads import LeaderRecords
from mudline.models.farm.signature import Signatures, load_signature
from mudline.models.farm.transfer import assess_transfer
from mudline.models.fatigue import FatigueSettings, SnCurve, build_plan, count_record, join_tallies
from mudline.models.simulation import simulate_record
from mudline.models.structure import StructureModel
from mudline.models.structure.other_depth import DepthChange

RATE_HZ = 4
HEIGHTS_M = (-60, -45, -30, -15, 0, 20, 40, 60, 80, 100)
ELEMENTS = [
    {"z_bottom_m": low, "z_top_m": high, "outer_diameter_m": 8.5, "wall_thickness_m": 0.05}
    for low, high in pairwise(HEIGHTS_M)
]
LEADER = StructureModel.model_validate(MODEL | {"elements": ELEMENTS})
DEEPER = DepthChange(30, 46).applied_to(MODEL | {"elements": ELEMENTS}) | {"water": {"depth_m": 46}}
FOLLOWER = StructureModel.model_validate(DEEPER).with_soil_factor(0.3)
SETTINGS = FatigueSettings(wohler_exponent=4, curve="dnv-2016/air/F", points=12)
CHECKED = slice(2, 8)
WEATHER = [
    Conditions(
        wind_speed_m_s=wind,
        wind_std_m_s=0.1 * wind + 0.5,
        state="idling" if row % 4 == 3 else "production",
        yaw_deg=row * 77 % 360,
        wave_direction_deg=row * 77 % 360 + 30,
        hs_m=0.3 + 0.03 * wind,
        tp_s=7 + 0.1 * wind,
    )
    for row, wind in enumerate(np.linspace(5, 20, 16))
]


def exposure_of(weather):
    return Exposure.of(600.0 * np.arange(len(weather)), [600] * len(weather), weather)


@cache
def histories(model):
    return [
        simulate_record(model, (), each, seed, 600, RATE_HZ).moments
        for seed, each in enumerate(WEATHER)
    ]


def counted(model, moments):
    plan = build_plan(SETTINGS, model)
    tallies = [count_record(plan, each) for each in moments]
    intervals = [None] * len(HEIGHTS_M)
    signatures = [load_signature(model, *each, intervals) for each in zip(moments, tallies)]  # noqa: B905
    return join_tallies(plan, tallies), Signatures.read(signatures)


@cache
def recorded(model):
    return counted(model, histories(model))


def leading(name, model):
    held = exposure_of(WEATHER), recorded(model)[1], np.ones(len(WEATHER))
    return LeaderRecords(name, model, 4.0, True, *held)


@cache
def lesson():
    return Lesson.learn([leading("A", LEADER)])


def counter(model, loads=None):
    return Counter.build(loads or lesson().loads, model, build_plan(SETTINGS, model))


def stress_ratios(damage, truth):
    return (damage[CHECKED] / truth[CHECKED]) ** (1 / 5)


def test_loads_carried_to_a_deeper_and_softer_position_give_its_damage_at_every_bearing():
    truth, inferred = recorded(FOLLOWER)[0], counter(FOLLOWER).count(exposure_of(WEATHER)).tally
    assert stress_ratios(recorded(LEADER)[0].damage_short_term, truth.damage_short_term).min() < 0.7
    # Sixteen records hold few resonant cycles, and this follower is warned of as unlike its leader.
    short_term = stress_ratios(inferred.damage_short_term, truth.damage_short_term)
    assert short_term == pytest.approx(1, abs=0.15)
    assert abs(np.log(short_term[0])).max() < 1.645 * judged(lesson(), FOLLOWER, WEATHER)[1]
    assert stress_ratios(inferred.damage, truth.damage) == pytest.approx(1, abs=0.15)
    assert inferred.del_fa_nm[CHECKED] == pytest.approx(truth.del_fa_nm[CHECKED], rel=0.15)
    assert inferred.del_ss_nm[CHECKED] == pytest.approx(truth.del_ss_nm[CHECKED], rel=0.15)


def test_the_valley_at_a_leaders_resonance_does_not_pass_for_damping():
    """The simulated rotor does not damp side-side."""
    critical = position_of(LEADER).critical_damping_n_s_per_m
    assert abs(lesson().loads.dashpots_n_s_per_m[RUNNING, 1]) < 0.004 * critical


def test_noise_in_a_calm_is_not_scaled_up_to_a_storm():
    def in_a_storm(parked):
        weather = [*WEATHER[:3], *(Conditions(wind_speed_m_s=w, state="idling") for w in parked)]
        signatures = recorded(LEADER)[1][np.array([0, 1, 2] + [15] * len(parked))]
        held = exposure_of(weather), signatures, np.ones(len(weather))
        loads = Lesson.learn([LeaderRecords("A", LEADER, 4.0, True, *held)]).loads
        return loads.rotor[PARKED, 30, 0, 0].sum()

    assert in_a_storm([2] * 20 + [15]) < 3 * in_a_storm([15])
    # In proportion to the wind's pressure, it would be 500 times as much.
    assert in_a_storm([2] * 20) < 10 * in_a_storm([15])


def test_each_stop_and_restart_is_one_cycle_of_the_thrust():
    thrust_n = np.zeros_like(lesson().loads.thrust_n)
    thrust_n[RUNNING], thrust_n[PARKED] = 1.1e6, 0.1e6
    still = replace(lesson().loads, closure=1e-12 * lesson().loads.closure, thrust_n=thrust_n)
    states = ["production", "production", "fault"] * 5 + ["production"]
    weather = [Conditions(wind_speed_m_s=10, yaw_deg=60, state=state) for state in states]
    tally = counter(LEADER, still).count(exposure_of(weather)).tally
    plan = build_plan(SETTINGS, LEADER)
    location, lever_m = plan.locations[-2], position_of(LEADER).levers_m[-2]
    # The top's weight leans over, which adds a little to the height above the section.
    assert 20 < lever_m < 21
    ranges_mpa = (
        1e6 * lever_m * location.effective_mpa_per_nm * np.cos(np.radians(plan.azimuths_deg - 60))
    )
    expected = 5 * location.curve.damage_per_cycle(np.abs(ranges_mpa))
    assert tally.damage[-2] ** 0.2 == pytest.approx(expected**0.2, rel=1e-3, abs=1e-5)


def test_the_slow_thrust_that_sensors_miss_is_restored():
    def high_passed(history):
        terms = np.fft.rfft(history)
        terms[:, np.fft.rfftfreq(history.shape[1], 1 / RATE_HZ) < 0.05] = 0
        return np.fft.irfft(terms)

    moments = [
        replace(each, fa=high_passed(each.fa), ss=high_passed(each.ss))
        for each in histories(FOLLOWER)
    ]
    (measured, signatures), truth = counted(FOLLOWER, moments), recorded(FOLLOWER)[0]
    plan, position = build_plan(SETTINGS, FOLLOWER), position_of(FOLLOWER)
    passed = position.moments * (position.frequencies_hz >= 0.05)[:, None, None]
    missing = count_missing_thrust(
        lesson().loads, replace(position, moments=passed), plan, exposure_of(WEATHER), signatures
    )
    whole = completed(plan, measured, missing.tally)
    assert stress_ratios(measured.damage, truth.damage).min() < 0.8
    assert stress_ratios(whole.damage, truth.damage) == pytest.approx(1, abs=0.07)
    short_term = stress_ratios(whole.damage_short_term, truth.damage_short_term)
    assert short_term == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("high_pass_hz", [None, 0.05])
def test_the_top_moment_that_a_nacelle_sensor_misses_is_restored(high_pass_hz):
    common = {"kind": "acceleration", "z_m": 102, "unit": "m/s2", "frame": "nacelle"}
    sensors = tuple(Sensor(channel=a, axis=a, high_pass_hz=high_pass_hz, **common) for a in "xy")
    expander, plan = build_expander(FOLLOWER, sensors), build_plan(SETTINGS, FOLLOWER)
    moments = []
    for seed, each in enumerate(WEATHER):
        values = simulate_record(FOLLOWER, sensors, each, seed, 600, RATE_HZ).values
        moments.append(expander.expand(values, RATE_HZ, each.yaw_deg).moments)
    measured, signatures = counted(FOLLOWER, moments)
    missing = count_missing_thrust(
        lesson().loads, as_estimated(expander), plan, exposure_of(WEATHER), signatures
    )
    before, after = (
        each.del_fa_nm / recorded(FOLLOWER)[0].del_fa_nm
        for each in (measured, completed(plan, measured, missing.tally))
    )
    assert before[-1] < 0.75
    assert after[4:] == pytest.approx(1, abs=0.1)


def judged(taught, model, weather):
    exposure, plan = exposure_of(weather), build_plan(SETTINGS, model)
    transfer = assess_transfer(taught, model, 0.5, is_own=False)
    evidence = Evidence.of(taught, exposure, counter(model, taught.loads).count(exposure).weights)
    warnings = " ".join([*transfer.warnings, *evidence.warnings(2)])
    return transfer, evidence.stress_log_std(transfer, plan.z_m)[2], warnings


def test_what_the_leaders_cannot_tell_widens_the_interval_and_warns():
    _, usual_std, warnings = judged(lesson(), LEADER, WEATHER * 10)
    assert not warnings
    heavier = LEADER.model_copy(update={"rna": LEADER.rna.model_copy(update={"mass_kg": 7e5})})
    for model, changes, warning in (
        (FOLLOWER, {}, "unlike its nearest leader, A: its first frequency"),
        (heavier, {}, "another type of turbine"),
        (LEADER, {"wind_speed_m_s": 33}, "100% of the inferred damage falls in states or at wind"),
        (LEADER, {"hs_m": 3}, "in seas higher than any"),
        (LEADER, {"wind_std_m_s": None}, "a wake goes unseen"),
    ):
        weather = [each.model_copy(update=changes) for each in WEATHER] * 10
        _, std, warnings = judged(lesson(), model, weather)
        assert warning in warnings
        assert std > usual_std


def test_a_leader_that_the_other_predicts_badly_is_named_and_sets_the_interval():
    sound = leading("B", FOLLOWER)
    scaled = [replace(each, fa=1.4 * each.fa, ss=1.4 * each.ss) for each in histories(FOLLOWER)]
    faulty = replace(sound, signatures=counted(FOLLOWER, scaled)[1])
    good, good_std, _ = judged(Lesson.learn([leading("A", LEADER), sound]), LEADER, WEATHER)
    bad, bad_std, warnings = judged(Lesson.learn([leading("A", LEADER), faulty]), LEADER, WEATHER)
    assert good.leaders[1].prediction_errors[:4] == pytest.approx([0] * 4, abs=0.15)
    good_ratios, bad_ratios = (
        1 + np.array(each.leaders[1].prediction_errors) for each in (good, bad)
    )
    assert good_ratios[:4] / bad_ratios[:4] == pytest.approx(1.4, rel=0.01)
    assert "predict the stress of B" in warnings
    assert bad_std > 2 * good_std


@pytest.mark.parametrize("std_mpa", [3.0, 15.0, 60.0])
def test_rayleigh_damage_is_the_integral_over_a_curve_with_a_knee_and_a_cut_off(std_mpa):
    curve = SnCurve(m1=3, log_a1=12.164, m2=5, knee_cycles=1e7, cut_off_cycles=1e9)
    ranges = np.linspace(0, 20 * std_mpa, 100_001)
    density = ranges / (4 * std_mpa**2) * np.exp(-(ranges**2) / (8 * std_mpa**2))
    expected = integrate.trapezoid(density * curve.damage_per_cycle(ranges), ranges)
    found = mean_damage(curve.coefficients, np.array([std_mpa**2]))
    assert found == pytest.approx([expected], rel=1e-3, abs=0)
