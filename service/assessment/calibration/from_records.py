"""A calibration from records that are read one at a time, with no database."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from pydantic import Field

from mudline.models.calibration.adopted import AdoptedCalibration
from mudline.models.calibration.estimation import calibrate
from mudline.models.calibration.evidence import RecordEvidence, gather_evidence
from mudline.models.calibration.findings import CalibrationFindings, describe, to_adopt
from mudline.models.conditions import Conditions
from mudline.models.errors import InvalidInputError
from mudline.models.fatigue import Tally, join_tallies
from mudline.models.quality import screen_record
from mudline.service.definitions.setup import Setup
from mudline.service.formats import Signals
from mudline.service.loads.locations import critical_point
from mudline.service.loads.pipeline import analyse_signals, record_yaw

# More records would add little, since the model's own error then outweighs chance.
MOST_RECORDS = 96
MOST_TRIED = 3 * MOST_RECORDS
# These two bound the work where records are very long or fast.
_MOST_VALUES, _FEWEST_RECORDS = 2e8, 12
_MOST_COMPARED = 32


@dataclass(frozen=True)
class Source:
    """A record that can be read. `start` orders the records, and `read` may refuse."""

    name: str
    start: datetime
    read: Callable[[], tuple[Signals, Conditions]]


class CalibrationResult(CalibrationFindings):
    records_used: int = Field(0, description=f"At most {MOST_RECORDS}, spread over the time")
    records_left_out: dict[str, str] = Field({}, description="Those read but not used, and why")
    first_record: datetime | None = None
    last_record: datetime | None = None
    critical_damage_change: float | None = Field(
        None,
        description="What adopting would do to the critical damage, judged from up to "
        f"{_MOST_COMPARED} of the records when the calibration ran; 0.1 is 10 % more",
    )


@dataclass(frozen=True)
class Outcome:
    """`holds_from` is set if the installation changed among the records."""

    result: CalibrationResult
    to_adopt: AdoptedCalibration
    holds_from: datetime | None


def with_calibration(setup: Setup, calibration: AdoptedCalibration | None) -> Setup:
    turbine = setup.declared_turbine.model_copy(update={"calibration": calibration})
    return Setup(turbine, setup.declared_model, setup.bands, setup.moment)


def calibrate_records(
    present: Setup,
    sources: Iterable[Source],
    calibration_id: str,
    most_compared: int = _MOST_COMPARED,
) -> Outcome:
    """Reads `sources` until it has enough, so any first part of them should be well spread.

    It starts from the declared definitions, so an adopted calibration changes only what the
    critical damage is compared with.
    """
    declared = with_calibration(present, None)
    model, sensors = declared.model, declared.turbine.sensors
    gathered, left_out = _gather(declared, sources if sensors else ())
    in_order = sorted(gathered, key=lambda source: source.start)
    posterior = calibrate(model, sensors, [gathered[source] for source in in_order])
    selection = posterior.selection
    used = [in_order[at] for at in selection.used]
    if sensors and not used:
        causes = [f"{name}: {cause}" for name, cause in left_out.items()]
        raise InvalidInputError("; ".join(["there is no usable record", *causes[:1]]))
    step = selection.last_before_step
    for at, source in enumerate(in_order):
        if at in selection.outliers:
            left_out[source.name] = "its channels relate otherwise than in the other records"
        elif at not in selection.used and (step is None or at > step):
            left_out[source.name] = "it lacks a channel that usually works"
    findings = describe(model, sensors, posterior)
    if step is not None:
        findings.warnings.insert(0, _step_warning(in_order[step], used[0]))
    adopted = to_adopt(model, sensors, posterior, calibration_id)
    compared = [source for source in gathered if source in used][:most_compared]
    result = CalibrationResult(
        **dict(findings),
        records_used=len(used),
        records_left_out=dict(sorted(left_out.items())),
        first_record=used[0].start if used else None,
        last_record=used[-1].start if used else None,
        critical_damage_change=_damage_change(present, adopted, compared),
    )
    return Outcome(result, adopted, None if step is None else used[0].start)


def _gather(
    declared: Setup, sources: Iterable[Source]
) -> tuple[dict[Source, RecordEvidence], dict[str, str]]:
    gathered: dict[Source, RecordEvidence] = {}
    left_out, values_read = {}, 0
    for tried, source in enumerate(sources, 1):
        try:
            signals, conditions = source.read()
            values_read += signals.values.size
            gathered[source] = _evidence(declared, signals, conditions)
        except InvalidInputError as error:
            left_out[source.name] = str(error)
        has_enough = values_read > _MOST_VALUES and tried >= _FEWEST_RECORDS
        if has_enough or len(gathered) == MOST_RECORDS or tried == MOST_TRIED:
            break
    return gathered, left_out


def _evidence(declared: Setup, signals: Signals, conditions: Conditions) -> RecordEvidence:
    sensors, rate_hz = declared.turbine.sensors, signals.sample_rate_hz
    yaw_deg, yaw_source = record_yaw(signals, declared.turbine, conditions)
    screening = screen_record(
        declared.expander,
        signals.values[: len(sensors)],
        rate_hz,
        0.0 if yaw_deg is None else yaw_deg,
        conditions,
    )
    if screening.rejection:
        raise InvalidInputError(screening.rejection)
    # A channel that only disagrees with the others may be the very one to calibrate.
    left_out = [flag for flag in screening.flags if flag.action == "excluded"]
    broken = {flag.channel for flag in left_out if flag.kind != "disagreement"}
    doubted = {flag.channel for flag in left_out if flag.channel and flag.channel not in broken}
    is_faulty = [[sensor.channel in screening.excluded - doubted] for sensor in sensors]
    evidence = gather_evidence(
        declared.model,
        sensors,
        np.where(is_faulty, np.nan, screening.values),
        rate_hz,
        None if yaw_source == "assumed" else yaw_deg,
        conditions,
    )
    return evidence.without_unrelated(np.array([sensor.channel in doubted for sensor in sensors]))


def _damage_change(
    present: Setup, calibration: AdoptedCalibration, sources: Sequence[Source]
) -> float | None:
    setups = present, with_calibration(present, calibration)
    pairs: list[list[Tally]] = []
    for source in sorted(sources, key=lambda source: source.start):
        record = source.read()
        tallies = (analyse_signals(setup, *record).tally for setup in setups)
        if len(pair := [tally for tally in tallies if tally is not None]) == len(setups):
            pairs.append(pair)
    if not pairs:
        return None
    before, after = (
        critical_point(setup.plan, join_tallies(setup.plan, tallies)).damage
        for setup, tallies in zip(setups, zip(*pairs, strict=True), strict=True)
    )
    return after / before - 1 if before else None


def _step_warning(last_before: Source, first_after: Source) -> str:
    return (
        f"The sensors changed between the records {last_before.name} and {first_after.name}, as "
        "when one is moved or replaced. This calibration holds from the later one; the records "
        "before it need a calibration of their own."
    )
