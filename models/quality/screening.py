"""All the checks in order, and what becomes of the record.

What can safely be repaired is repaired. A faulty channel is left out if the rest suffice, and
otherwise the record is rejected. Where in doubt, the record is flagged and kept.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Expander
from mudline.models.fatigue.datum import MISSING, UNSETTLED, SteadyReadings
from mudline.models.quality.agreement import BandEvidence, gather_evidence
from mudline.models.quality.bridging import bridge_holes, hold_beyond_rails
from mudline.models.quality.channels import check_channels
from mudline.models.quality.diagnosis import check_gauge, diagnose
from mudline.models.quality.expectation import expectation_of
from mudline.models.quality.flags import QualityFlag
from mudline.models.quality.flat import judge_flat_channels
from mudline.models.quality.gains import check_gains
from mudline.models.quality.hidden_jumps import check_hidden_jumps
from mudline.models.quality.installation_errors import Rows
from mudline.models.quality.levels import check_static_loads, check_stress_range, is_remarkable
from mudline.models.quality.mounting import check_means, level_instruments
from mudline.models.quality.noise import check_noise
from mudline.models.quality.spectrum import Spectrum, record_spectrum
from mudline.models.quality.steady_readings import channel_means, steady_channels, steady_readings
from mudline.models.quality.stillness import check_for_life, check_for_tilt, expected_from
from mudline.models.quality.verdict import Verdict

FEWEST_SAMPLES = 16


@dataclass(frozen=True)
class Screening:
    """`values` are repaired and finite; `expander` ignores the `excluded` channels.

    `spectrum` is that of `values`, to save transforming them again, and `readings` are their
    means. A rejected record has neither. `caveats` sum up the doubts that remain.
    """

    values: FloatArray
    expander: Expander
    flags: tuple[QualityFlag, ...]
    excluded: frozenset[str]
    rejection: str | None
    spectrum: Spectrum | None
    readings: SteadyReadings | None
    caveats: tuple[str, ...]
    judged_by_conditions: bool


def screen_record(
    expander: Expander,
    values: FloatArray,
    sample_rate_hz: float,
    yaw_deg: float | FloatArray = 0.0,
    conditions: Conditions | None = None,
) -> Screening:
    """Check a record (sensors, samples) in SI, with NaN where a sample is missing."""
    if values.ndim != 2 or len(values) != len(expander.sensors) or values.shape[1] < FEWEST_SAMPLES:
        raise InvalidInputError(
            f"a record needs {len(expander.sensors)} channels of at least {FEWEST_SAMPLES} samples"
        )
    values = np.ascontiguousarray(values, dtype=np.float64)
    screen = _Screen(expander, values, sample_rate_hz, conditions or Conditions())
    for check in (
        screen.check_each_channel,
        screen.check_mounting,
        screen.check_for_motion,
        screen.check_against_each_other,
        screen.check_finer_faults,
        lambda: screen.check_levels(middle_yaw_deg(yaw_deg)),
    ):
        if not screen.verdict.rejection:
            check()
    return screen.outcome()


def middle_yaw_deg(yaw_deg: float | FloatArray) -> float:
    return float(np.ravel(yaw_deg)[np.size(yaw_deg) // 2])


class _Screen:
    """A record under examination."""

    _spectrum: Spectrum
    _bands: list[BandEvidence]

    def __init__(
        self, expander: Expander, values: FloatArray, sample_rate_hz: float, conditions: Conditions
    ) -> None:
        self.verdict = Verdict(expander)
        self._whole = expander
        self._sensors = expander.sensors
        self._expectation = expectation_of(expander.model, expander.sensors)
        self._rate_hz = sample_rate_hz
        self._conditions = conditions
        self._report = check_channels(expander.sensors, values, sample_rate_hz)
        self._original = values
        self._tilts: dict[int, tuple[float, float]] = {}
        self._lifeless = self._judged_by_conditions = False

    def check_each_channel(self) -> None:
        report, verdict = self._report, self.verdict
        if not report.findings and not report.flat_rows:
            return
        lost = {finding.row for finding in report.findings if finding.remedy == "exclude"}
        usable = [row for row in self._rows() if row not in lost]
        verdict.bridged = report.findings
        verdict.act_on(report.findings + judge_flat_channels(self._sensors, report, usable))
        for row in verdict.excluded:
            report.values[row] = report.deviation[row] = 0.0
        # A reference must stay independent of the estimate that it is to check.
        others = set(range(len(self._sensors))) - set(self._rows()) - verdict.excluded
        for rows in (list(self._rows()), *([row] for row in others)):
            report.values[rows] = bridge_holes(report.values[rows])
        for row in report.clipped.keys() - verdict.excluded:
            hold_beyond_rails(report.values[row], self._original[row], report.clipped[row])

    def check_mounting(self) -> None:
        levelling = level_instruments(self._sensors, self._report.values, self.verdict.excluded)
        self._report.values, self._tilts = levelling.values, levelling.tilts
        self.verdict.act_on(levelling.findings)
        self._look_afresh()

    def check_for_motion(self) -> None:
        if rows := self._moving():
            must_move = expected_from(self._conditions).motion
            found = check_for_life(
                self._sensors, rows, self._expectation, self._spectrum, must_move
            )
            self._judged_by_conditions = bool(found)
            self._lifeless = any(finding.row is None for finding in found)
            self.verdict.act_on(found)

    def check_against_each_other(self) -> None:
        if self._lifeless:
            return
        diagnosis = diagnose(self._sensors, self._bands, self._moving())
        self.verdict.act_on(diagnosis.findings)
        if diagnosis.correction is not None:
            self._report.correct(diagnosis.correction)
            self._look_afresh()

    def check_finer_faults(self) -> None:
        if self._lifeless:
            return
        sensors, verdict, spectrum = self._sensors, self.verdict, self._spectrum
        verdict.act_on(
            check_noise(sensors, self._moving(), self._expectation, spectrum, self._report)
        )
        # A channel already in doubt would only be accused a second time.
        if not verdict.has_doubts:
            verdict.act_on(check_gains(self._whole.model, sensors, self._moving(), spectrum))
        if not verdict.has_doubts:
            rows, channels = steady_channels(self._whole, self._moving())
            values = self._report.values
            verdict.act_on(check_hidden_jumps(sensors, rows, channels, values, self._rate_hz))
        for gauge in self._moving(reference=True):
            verdict.act_on(check_gauge(self._bands, self._moving(), gauge))

    def check_levels(self, yaw_deg: float) -> None:
        verdict, expectation, spectrum = self.verdict, self._expectation, self._spectrum
        verdict.act_on(check_means(self._whole.model, self._sensors, self._rows(), spectrum.means))
        if verdict.rejection or self._lifeless:
            return
        rows = self._moving()
        unlevelled = tuple(row for row in rows if row not in self._tilts)
        if without_tilt := check_for_tilt(self._sensors, unlevelled, expectation, spectrum):
            self._judged_by_conditions = True
            verdict.act_on(without_tilt if expected_from(self._conditions).thrust else [])
        remarkable = bool(rows) and is_remarkable(expectation, spectrum, rows)
        verdict.act_on(
            check_static_loads(
                verdict.expander, expectation, unlevelled, spectrum.means, yaw_deg, remarkable
            )
        )
        doubted = any(finding.remedy in ("keep", "exclude_or_keep") for finding in verdict.findings)
        if not verdict.rejection and (doubted or remarkable):
            values = self._report.values
            verdict.act_on(check_stress_range(verdict.expander, expectation, values, self._rate_hz))

    def outcome(self) -> Screening:
        verdict = self.verdict
        return Screening(
            self._report.values,
            verdict.expander,
            verdict.flags(),
            verdict.excluded_channels,
            verdict.rejection,
            None if verdict.rejection else self._spectrum,
            None if verdict.rejection else self._steady_readings(),
            verdict.caveats(),
            self._judged_by_conditions,
        )

    def _steady_readings(self) -> SteadyReadings:
        means = channel_means(self._sensors, self._report.values, self._tilts, self._conditions)
        means["state"][list(self.verdict.excluded)] = MISSING
        # Also if it was left out for that, its later means must not be set against earlier ones.
        jumped = [each.row for each in self.verdict.findings if each.kind == "jump"]
        means["state"][[row for row in jumped if row is not None]] = UNSETTLED
        if self._lifeless:
            # Cables that may be cut say nothing of the load.
            means["state"] = MISSING
        sound = not means["state"][[each.estimates for each in self._sensors]].any()
        return steady_readings(self._whole, means, as_defined=sound and not self._tilts)

    def _look_afresh(self) -> None:
        self._spectrum = record_spectrum(self._report.values, self._rate_hz)
        self._bands = gather_evidence(
            self._sensors, self._expectation, self._spectrum, self._report
        )

    def _rows(self, reference: bool = False) -> Rows:
        return tuple(
            row
            for row, sensor in enumerate(self._sensors)
            if (sensor.reference if reference else sensor.estimates)
            and row not in self.verdict.excluded
        )

    def _moving(self, reference: bool = False) -> Rows:
        return tuple(row for row in self._rows(reference) if row not in self._report.flat_rows)
