"""All the checks in order, and what becomes of the record.

What can safely be repaired is repaired. A faulty channel is left out if the rest suffice, and
otherwise the record is rejected. Where in doubt, the record is flagged and kept.
"""

from dataclasses import dataclass

import numpy as np

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Expander
from mudline.models.fatigue.datum import MISSING, UNSETTLED, SteadyReadings
from mudline.models.quality.agreement import BandEvidence, gather_evidence
from mudline.models.quality.bridging import bridge_holes, hold_beyond_rails
from mudline.models.quality.channels import check_channels
from mudline.models.quality.diagnosis import check_gauge, diagnose
from mudline.models.quality.expectation import expectation_of
from mudline.models.quality.flags import Finding, FlagAction, QualityFlag
from mudline.models.quality.flat import judge_flat_channels
from mudline.models.quality.gains import check_gains
from mudline.models.quality.installation_errors import Rows
from mudline.models.quality.levels import check_static_loads, check_stress_range, is_remarkable
from mudline.models.quality.noise import check_noise
from mudline.models.quality.spectrum import Spectrum, record_spectrum
from mudline.models.quality.steady_readings import channel_means, steady_readings

FEWEST_SAMPLES = 16
_REASONS_GIVEN = 3


@dataclass(frozen=True)
class Screening:
    """`values` are repaired and finite; `expander` ignores the `excluded` channels.

    `spectrum` is that of `values`, to save transforming them again, and `readings` are their
    means. A rejected record has neither.
    """

    values: FloatArray
    expander: Expander
    flags: tuple[QualityFlag, ...]
    excluded: frozenset[str]
    rejection: str | None
    spectrum: Spectrum | None
    readings: SteadyReadings | None


def screen_record(
    expander: Expander, values: FloatArray, sample_rate_hz: float, yaw_deg: float | FloatArray = 0.0
) -> Screening:
    """Check a record (sensors, samples) in SI, with NaN where a sample is missing."""
    if values.ndim != 2 or len(values) != len(expander.sensors) or values.shape[1] < FEWEST_SAMPLES:
        raise InvalidInputError(
            f"a record needs {len(expander.sensors)} channels of at least {FEWEST_SAMPLES} samples"
        )
    screen = _Screen(expander, np.ascontiguousarray(values, dtype=np.float64), sample_rate_hz)
    screen.check_each_channel()
    if not screen.rejection:
        screen.check_against_each_other()
    if not screen.rejection:
        screen.check_levels(middle_yaw_deg(yaw_deg))
    return screen.outcome()


def middle_yaw_deg(yaw_deg: float | FloatArray) -> float:
    return float(np.ravel(yaw_deg)[np.size(yaw_deg) // 2])


class _Screen:
    """A record under examination."""

    _spectrum: Spectrum

    def __init__(self, expander: Expander, values: FloatArray, sample_rate_hz: float) -> None:
        self._whole = self._expander = expander
        self._sensors = expander.sensors
        self._expectation = expectation_of(expander.model, expander.sensors)
        self._rate_hz = sample_rate_hz
        self._report = check_channels(expander.sensors, values, sample_rate_hz)
        self._original = values
        self._findings: list[Finding] = []
        self._excluded: set[int] = set()
        self._fatal: list[Finding] = []
        self.rejection: str | None = None

    def check_each_channel(self) -> None:
        report = self._report
        if not report.findings and not report.flat_rows:
            return
        lost = {finding.row for finding in report.findings if finding.remedy == "exclude"}
        usable = [row for row in range(len(self._sensors)) if row not in lost]
        self._act_on(report.findings + judge_flat_channels(self._sensors, report, usable))
        for row in self._excluded:
            report.values[row] = report.deviation[row] = 0.0
        # A reference gauge must stay independent of the estimate that it is to check.
        gauges = [[row] for row in self._rows(reference=True)]
        for rows in (list(self._rows(reference=False)), *gauges):
            report.values[rows] = bridge_holes(report.values[rows])
        for row in report.clipped.keys() - self._excluded:
            hold_beyond_rails(report.values[row], self._original[row], report.clipped[row])

    def check_against_each_other(self) -> None:
        report, sensors = self._report, self._sensors
        bands = self._look_afresh()
        diagnosis = diagnose(sensors, bands, self._moving(reference=False))
        self._act_on(diagnosis.findings)
        if diagnosis.correction is not None:
            report.correct(diagnosis.correction)
            bands = self._look_afresh()
        rows = self._moving(reference=False)
        if not self.rejection:
            self._act_on(check_noise(sensors, rows, self._expectation, self._spectrum, report))
            # A channel already in doubt would only be accused a second time.
            if not any(self._action(each) == "kept" for each in self._findings):
                rows = self._moving(reference=False)
                self._act_on(check_gains(self._whole.model, sensors, rows, self._spectrum))
            for gauge in self._moving(reference=True):
                self._act_on(check_gauge(bands, self._moving(reference=False), gauge))

    def check_levels(self, yaw_deg: float) -> None:
        expander, expectation, spectrum = self._expander, self._expectation, self._spectrum
        rows = self._moving(reference=False)
        self._act_on(check_static_loads(expander, expectation, rows, spectrum.means, yaw_deg))
        doubted = any(finding.remedy in ("keep", "exclude_or_keep") for finding in self._findings)
        if not self.rejection and (doubted or is_remarkable(expectation, spectrum, rows)):
            values = self._report.values
            self._act_on(check_stress_range(expander, expectation, values, self._rate_hz))

    def outcome(self) -> Screening:
        flags = tuple(
            QualityFlag(
                channel=None if finding.row is None else self._sensors[finding.row].channel,
                kind=finding.kind,
                detail=finding.detail,
                action=self._action(finding),
            )
            for finding in self._findings
        )
        excluded = self._channels(self._excluded)
        return Screening(
            self._report.values,
            self._expander,
            flags,
            excluded,
            self.rejection,
            None if self.rejection else self._spectrum,
            None if self.rejection else self._steady_readings(),
        )

    def _steady_readings(self) -> SteadyReadings:
        means = channel_means(self._sensors, self._report.values)
        means["state"][list(self._excluded)] = MISSING
        means["state"][self._report.shifted_rows] = UNSETTLED
        as_defined = not means["state"][[each.estimates for each in self._sensors]].any()
        return steady_readings(self._whole, means, as_defined)

    def _look_afresh(self) -> list[BandEvidence]:
        self._spectrum = record_spectrum(self._report.values, self._rate_hz)
        return gather_evidence(self._sensors, self._expectation, self._spectrum, self._report)

    def _act_on(self, findings: list[Finding]) -> None:
        self._findings += findings
        if fatal := [finding for finding in findings if finding.remedy == "reject"]:
            self._reject(fatal, "")
        faulty = [finding for finding in findings if finding.remedy == "exclude"]
        if faulty and (shortfall := self._try_without(faulty)):
            self._excluded |= {each.row for each in faulty if each.row is not None}
            fatal = [each for each in faulty if not self._is_reference(each)]
            self._reject(fatal, f"; the other sensors do not suffice: {shortfall}")
        doubtful = [finding for finding in findings if finding.remedy == "exclude_or_keep"]
        # With most channels affected, the few that are left would do worse than all of them.
        if doubtful and 3 * len({each.row for each in doubtful}) <= len(self._sensors):
            self._try_without(doubtful)

    def _try_without(self, findings: list[Finding]) -> str | None:
        """Exclude the findings' channels, or say why the rest would not do."""
        rows = self._excluded | {finding.row for finding in findings if finding.row is not None}
        try:
            self._expander = self._whole.without(self._channels(rows))
        except InvalidInputError as error:
            return str(error)
        self._excluded = rows
        return None

    def _reject(self, causes: list[Finding], ending: str) -> None:
        self._fatal += causes
        reasons = [
            each.detail if each.row is None else f"{self._sensors[each.row].channel}: {each.detail}"
            for each in causes[:_REASONS_GIVEN]
        ]
        if len(causes) > _REASONS_GIVEN:
            reasons.append(f"{len(causes) - _REASONS_GIVEN} more faults")
        self.rejection = self.rejection or "; ".join(reasons) + ending

    def _action(self, finding: Finding) -> FlagAction:
        if finding in self._fatal:
            return "rejected"
        if finding.row in self._excluded:
            return "excluded"
        bridged = finding.remedy == "exclude_or_keep" and finding in self._report.findings
        return "repaired" if finding.remedy == "repair" or bridged else "kept"

    def _is_reference(self, finding: Finding) -> bool:
        return finding.row is not None and self._sensors[finding.row].reference

    def _channels(self, rows: set[int]) -> frozenset[str]:
        return frozenset(self._sensors[row].channel for row in rows)

    def _rows(self, reference: bool) -> Rows:
        return tuple(
            row
            for row, sensor in enumerate(self._sensors)
            if sensor.reference == reference and row not in self._excluded
        )

    def _moving(self, reference: bool) -> Rows:
        return tuple(row for row in self._rows(reference) if row not in self._report.flat_rows)
