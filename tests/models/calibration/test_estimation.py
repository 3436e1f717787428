import numpy as np
import pytest

from mudline.models.calibration.estimation import calibrate
from mudline.models.calibration.evidence import gather_evidence
from mudline.models.calibration.findings import describe
from mudline.models.calibration.pooling import noise_per_hz
from mudline.models.calibration.selection import select_evidence
from mudline.models.expansion import Sensor
from mudline.models.structure import IEA_15MW
from tests.support import installed
from tests.support.installed import SENSORS, conditions_of, logged_readings, true_readings

STEPS = range(12)


def evidence(readings, sensors=SENSORS, with_yaw=True):
    return [
        gather_evidence(
            IEA_15MW,
            sensors,
            values,
            installed.RATE_HZ,
            conditions_of(step).yaw_deg if with_yaw else None,
            conditions_of(step),
        )
        for step, values in enumerate(readings)
    ]


def findings(readings, sensors=SENSORS, **options):
    posterior = calibrate(IEA_15MW, sensors, evidence(readings, sensors, **options))
    return describe(IEA_15MW, sensors, posterior)


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def column(found, field):
    return np.array([getattr(sensor, field) for sensor in found.sensors])


def test_every_kind_of_error_is_found_at_once():
    def with_late_clock(values):
        values[2:4] = np.roll(values[2:4], 1, axis=1)
        return values

    found = findings(with_late_clock(logged_readings(step)) for step in STEPS)
    assert found.soil_factor == pytest.approx(installed.SOIL_FACTOR, rel=0.2)
    assert holds(found.soil_factor_interval, installed.SOIL_FACTOR)
    assert holds(found.yaw_offset_interval_deg, installed.YAW_OFFSET_DEG)
    assert found.yaw_offset_deg > 2
    assert column(found, "gain") == pytest.approx(installed.GAINS, abs=0.012)
    assert np.ptp(column(found, "heading_error_deg") - installed.TURNS_DEG) < 0.7
    assert column(found, "offset") == pytest.approx(installed.ZEROS, abs=0.004)
    drifts = column(found, "offset_per_kelvin")[:2]
    assert drifts == pytest.approx(installed.DRIFTS_PER_KELVIN[:2], abs=2e-4)
    assert column(found, "clock_offset_s") == pytest.approx([0, 0, 0.2, 0.2, 0, 0], abs=0.01)
    assert found.trusted


def test_a_turbine_that_is_as_drawn_stays_so_and_no_yaw_is_guessed():
    found = findings((true_readings(step, SENSORS, 1.0) for step in STEPS[:6]), with_yaw=False)
    assert (found.soil_factor, found.yaw_offset_deg) == (1, 0)
    assert column(found, "gain") == pytest.approx(1, abs=0.005)
    assert set(column(found, "offset")) == {None}
    assert any("zeros of ax15" in sentence for sentence in found.cannot_tell)


def test_a_ring_finds_its_zeros_and_apparent_strain_and_leaves_a_reference_alone():
    ring = tuple(
        Sensor(channel=f"g{deg}", kind="strain", z_m=20, azimuth_deg=deg, unit="microstrain")
        for deg in (0, 90, 180, 270, 45)
    )
    ring = (*ring[:4], ring[4].model_copy(update={"reference": True}))
    zeros, gains = np.array([[200], [-150], [40], [90], [0]]), np.array([[1], [1], [1], [1], [2]])
    found = findings(
        (
            gains * true_readings(step, ring)
            + 1e-6 * (zeros + 5 * (conditions_of(step).temperature_c - 10))
            for step in STEPS
        ),
        ring,
    )
    assert column(found, "offset")[:4] == pytest.approx(zeros[:4, 0], abs=15)
    assert column(found, "offset_per_kelvin")[:4].mean() == pytest.approx(5, abs=0.2)
    assert (found.sensors[4].used, found.sensors[4].gain) == (False, 1)


def test_a_nacelle_alone_softens_the_soil_by_its_frequency_and_stays_unsure():
    nacelle = tuple(
        each.model_copy(update={"frame": "nacelle", "z_m": 148}) for each in SENSORS[:2]
    )
    found = findings((true_readings(step, nacelle, 0.1) for step in STEPS[:6]), nacelle)
    (frequency,) = found.frequencies
    assert frequency.measured_hz < frequency.calibrated_hz < 0.99 * frequency.drawn_hz
    low, high = found.soil_factor_interval
    assert found.soil_factor < 0.8
    assert high / low > 2.5
    assert list(column(found, "gain")) == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize(("gain", "zero"), [(1.15, 0), (1, 0.1)])
def test_a_replaced_sensor_splits_the_records_and_one_odd_record_does_not(gain, zero):
    def changed_in(steps):
        readings = [logged_readings(step) for step in STEPS]
        for step in steps:
            mean = readings[step][3].mean()
            readings[step][3] = gain * (readings[step][3] - mean) + mean + zero
        return select_evidence(IEA_15MW, SENSORS, evidence(readings))

    swapped, odd = changed_in(STEPS[5:]), changed_in([7])
    assert (swapped.last_before_step, swapped.used) == (4, list(STEPS[5:]))
    assert (odd.last_before_step, odd.outliers) == (None, [7])


def test_a_doubted_channel_is_kept_only_if_it_follows_the_others():
    values = logged_readings(1)
    values[0] *= 1.3
    values[3] = np.random.default_rng(0).normal(0, 0.01, values.shape[1])
    (record,) = evidence([values])
    doubted = np.isin(range(6), [0, 3])
    assert np.flatnonzero(~record.without_unrelated(doubted).live).tolist() == [3]


def test_the_noise_that_is_taken_out_of_the_spectra_is_that_of_the_sensors():
    noise = np.random.default_rng(0).normal(0, 1e-3, (24, 2, 6000))
    found_per_hz = noise_per_hz(evidence(noise, SENSORS[:2]), SENSORS[:2])
    assert found_per_hz == pytest.approx(1e-3**2 / (installed.RATE_HZ / 2), rel=0.1)
