"""A stored record's signals and moments, computed again from its raw file."""

from dataclasses import dataclass

from mudline.models.expansion import Expansion
from mudline.service.definitions.turbine_history import Period, load_history
from mudline.service.formats import Signals, read_file
from mudline.service.intake.records.channels import turbine_signals
from mudline.service.intake.records.stored import StoredRecord, find_record, start_of
from mudline.service.loads.pipeline import expand_signals
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import ConflictError, MissingObjectError


@dataclass(frozen=True)
class LoadedRecord:
    record: StoredRecord
    period: Period
    signals: Signals


def raw_file(service: Service, record: StoredRecord) -> bytes:
    if pruned_at := record.row.pruned_at:
        why = f"was pruned on {pruned_at:%Y-%m-%d} by the retention rule; only its result is kept"
        raise MissingObjectError(f"the file of record {record.id}", why)
    return service.store.get(record.row.payload_key)


def read_signals(service: Service, record: StoredRecord, period: Period) -> Signals:
    submission = record.submission
    table = read_file(raw_file(service, record), submission.options)
    return turbine_signals(table, period.setup.turbine, None, submission.sample_rate_hz)


def load_record(service: Service, turbine_id: str, record: str) -> LoadedRecord:
    with service.database.read() as connection:
        history = load_history(connection, turbine_id)
        stored = find_record(connection, turbine_id, start_of(record))
    period = history.at(stored.start)
    return LoadedRecord(stored, period, read_signals(service, stored, period))


def expand_record(loaded: LoadedRecord) -> Expansion:
    expanded = expand_signals(loaded.period.setup, loaded.signals, loaded.record.conditions)
    if expanded.expansion is None:
        raise ConflictError(f"record {loaded.record.id} was rejected: {expanded.rejection}")
    return expanded.expansion
