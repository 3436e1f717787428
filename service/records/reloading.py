"""A stored record's signals and moments, computed again from its raw file."""

from dataclasses import dataclass

from models.expansion import Expansion
from service.analysis.pipeline import expand_signals
from service.analysis.signals import turbine_signals
from service.context import Service
from service.definitions.history import Period, load_history
from service.errors import ConflictError
from service.formats import Signals, read_file
from service.records.stored import StoredRecord, find_record, start_of


@dataclass(frozen=True)
class LoadedRecord:
    record: StoredRecord
    period: Period
    signals: Signals


def read_signals(service: Service, record: StoredRecord, period: Period) -> Signals:
    submission = record.submission
    table = read_file(service.store.get(record.row.payload_key), submission.options)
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
