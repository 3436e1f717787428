"""Analysing files with no server."""

from pathlib import Path
from typing import cast

from mudline.models.errors import InvalidInputError
from mudline.models.expansion import BandConfig
from mudline.models.structure import StructureModel
from mudline.models.structure.drawing import Drawing
from mudline.models.structure.model_warnings import model_warnings
from mudline.service.definitions.built_in import BUILT_IN
from mudline.service.definitions.kinds import (
    BANDS,
    MODEL,
    TURBINE,
    DefinitionT,
    Kind,
    read_document,
)
from mudline.service.definitions.setup import Setup
from mudline.service.formats import load_payload, read_file
from mudline.service.intake.records.channels import Submission, turbine_signals
from mudline.service.loads.pipeline import analyse_signals
from mudline.service.loads.record_results import RecordLocations, RecordResult
from mudline.service.loads.stopwatch import Stopwatch
from mudline.service.runtime.times import now


def read_definition(kind: Kind[DefinitionT], path: Path) -> DefinitionT:
    try:
        if kind.schema is StructureModel:
            return cast(DefinitionT, read_document(Drawing, path.read_bytes()).model())
        return read_document(kind.schema, path.read_bytes())
    except InvalidInputError as error:
        raise InvalidInputError(f"{path}: {error}") from None


def load_setup(
    turbine_path: Path, model_path: Path | None, bands_path: Path | None = None
) -> Setup:
    """A turbine file with the model and bands that it names, from files or built in."""
    turbine = read_definition(TURBINE, turbine_path)
    model: StructureModel = _named(MODEL, turbine.model, model_path, "--model")
    bands: BandConfig | None = None
    if turbine.chosen_bands:
        bands = _named(BANDS, turbine.chosen_bands, bands_path, "--bands")
    setup = Setup(turbine, model, bands)
    _ = setup.expander, setup.plan
    return setup


def analyse_file(
    path: Path, setup: Setup, submission: Submission, stopwatch: Stopwatch | None = None
) -> RecordResult:
    stopwatch = stopwatch or Stopwatch()
    table = read_file(load_payload(path), submission.options)
    signals = turbine_signals(table, setup.turbine, None, submission.sample_rate_hz)
    stopwatch.lap("read")
    setup = setup.changed(moment=signals.start or now())
    analysis = analyse_signals(setup, signals, submission.conditions, stopwatch)
    analysis.findings.caveats += model_warnings(setup.declared_model)
    return RecordResult(
        id=path.name,
        start=signals.start,
        duration_s=signals.duration_s,
        sample_rate_hz=signals.sample_rate_hz,
        status="rejected" if analysis.rejection else "done",
        reason=analysis.rejection,
        degraded=analysis.degraded,
        conditions=submission.conditions,
        **dict(analysis.findings),
        **dict(analysis.locations or RecordLocations()),
    )


def _named(kind: Kind[DefinitionT], name: str, path: Path | None, flag: str) -> DefinitionT:
    if path:
        return read_definition(kind, path)
    built_in = BUILT_IN.get((kind, name))
    if not isinstance(built_in, kind.schema):
        raise InvalidInputError(
            f"the {kind.name} {name!r} is not built in; give its file with {flag}"
        )
    return built_in
