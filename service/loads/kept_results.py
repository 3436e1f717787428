"""Results that stay in the totals, with a label, because their records cannot be reprocessed."""

from pydantic import BaseModel
from sqlalchemy import Connection

from mudline.service.definitions.turbine_history import Period
from mudline.service.intake.outdating import OUTDATED
from mudline.service.intake.records.stored import UPDATE_RECORD, StoredRecord, record_key
from mudline.service.runtime.rollup_tree import touch
from mudline.service.runtime.version import METHOD_VERSION

_OLDER = "so the result is that of an earlier definition, method or SCADA"
PRUNED_CAVEAT = f"the file was pruned, {_OLDER}"
KEPT_CAVEAT = f"reprocessing failed, {_OLDER}"


class KeptResult(BaseModel):
    fingerprint: str
    method_version: int
    cause: str


def keep_result(connection: Connection, record: StoredRecord, period: Period, cause: str) -> None:
    """End the record's reprocessing. The label goes again if the old definitions come back."""
    row = record.row
    made = row.kept or {"fingerprint": row.fingerprint, "method_version": row.method_version}
    kept = KeptResult.model_validate(made | {"cause": cause})
    if row.fingerprint == OUTDATED:
        kept.fingerprint = OUTDATED
    is_current = (kept.fingerprint, kept.method_version) == (period.fingerprint, METHOD_VERSION)
    values = {
        "fingerprint": period.fingerprint,
        "method_version": METHOD_VERSION,
        "kept": None if is_current else kept.model_dump(),
    }
    connection.execute(UPDATE_RECORD, record_key(row.turbine_id, record.start) | values)
    touch(connection, row.turbine_id, [record.start])
