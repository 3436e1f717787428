"""Calibrating from files, with no server."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from mudline.models.conditions import STATES, Conditions
from mudline.models.errors import InvalidInputError
from mudline.service.assessment.calibration.from_records import Outcome, Source, calibrate_records
from mudline.service.definitions.setup import Setup
from mudline.service.formats import ReadOptions, Signals, load_payload, read_file
from mudline.service.intake.records.channels import Submission, turbine_signals
from mudline.service.intake.scada.columns import ScadaMapping, with_implied_states
from mudline.service.intake.scada.quantities import FIELDS
from mudline.service.intake.scada.scada_file import read_scada
from mudline.service.intake.scada.timeline import ScadaTimeline
from mudline.service.runtime.times import BEGINNING, now

_ANY_TURBINE = "turbine"
_GOLDEN_SHARE = (5**0.5 - 1) / 2


def calibrate_files(
    setup: Setup,
    named_starts: Mapping[Path, datetime | None],
    submission: Submission,
    scada_path: Path | None,
) -> Outcome:
    """The files are in the order of the starts in their names, or else as given."""
    timeline = _read_timeline(scada_path, setup.turbine.time_zone) if scada_path else None
    is_dated = all(named_starts.values())
    sources = sorted(
        (
            Source(
                str(path),
                start if start and is_dated else BEGINNING + timedelta(days=at),
                partial(_read, path, start, setup, submission, timeline),
            )
            for at, (path, start) in enumerate(named_starts.items())
        ),
        key=lambda source: source.start,
    )
    spread = np.argsort(np.arange(len(sources)) * _GOLDEN_SHARE % 1)
    name = f"{now():%Y%m%dT%H%M%SZ}-from-files"
    outcome = calibrate_records(setup, [sources[at] for at in spread], name)
    if not is_dated:
        outcome.result.first_record = outcome.result.last_record = None
    return outcome


def _read_timeline(path: Path, time_zone: str) -> ScadaTimeline:
    try:
        table = read_file(load_payload(path), ReadOptions())
        upload = read_scada(table, ScadaMapping(), {_ANY_TURBINE: time_zone}, _ANY_TURBINE)
    except InvalidInputError as error:
        raise InvalidInputError(f"{path}: {error}") from None
    return with_implied_states(upload.timelines[_ANY_TURBINE])


def _read(
    path: Path,
    named_start: datetime | None,
    setup: Setup,
    submission: Submission,
    timeline: ScadaTimeline | None,
) -> tuple[Signals, Conditions]:
    try:
        table = read_file(load_payload(path), submission.options)
    except OSError as error:
        raise InvalidInputError(error.strerror or str(error)) from None
    signals = turbine_signals(table, setup.turbine, None, submission.sample_rate_hz)
    if timeline is None:
        return signals, submission.conditions
    start = signals.start or named_start
    if start is None:
        raise InvalidInputError("neither the file nor its name gives a time to find in the SCADA")
    middle_ms = 1000 * (start.timestamp() + signals.duration_s / 2)
    rows = timeline[(timeline.start_ms <= middle_ms) & (middle_ms < timeline.end_ms)].values
    known = {
        field: STATES[int(value)] if field == "state" else value
        for row in rows.tolist()
        for field, value in zip(FIELDS, row, strict=True)
        if field in Conditions.model_fields and not np.isnan(value)
    }
    return signals, submission.conditions.filled_from(Conditions.model_validate(known))
