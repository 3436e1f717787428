"""Stored records together with what their analysis found."""

from functools import cached_property

from sqlalchemy import Connection, select

from mudline.models.fatigue import Tally
from mudline.service.intake.records.stored import StoredRecord, starting_in, with_result
from mudline.service.loads.kept_results import KEPT_CAVEAT, PRUNED_CAVEAT, KeptResult
from mudline.service.loads.record_results import Findings
from mudline.service.loads.stored_results import unpack_tally
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import Span


class AnalysedRecord(StoredRecord):
    """A record with its findings, which are empty while it is queued or if it failed."""

    @cached_property
    def findings(self) -> Findings:
        findings = Findings.model_validate_json(self.row.findings or "{}")
        findings.method_version = self.row.method_version if self.row.findings else None
        if self.row.kept:
            kept = KeptResult.model_validate(self.row.kept)
            findings.method_version = kept.method_version
            findings.caveats.append(PRUNED_CAVEAT if self.row.pruned_at else KEPT_CAVEAT)
            findings.notes.append(f"It could not be reprocessed: {kept.cause}")
        return findings

    @cached_property
    def tally(self) -> Tally:
        """The counted cycles. Only a `done` record that was read `with_tally` has them."""
        return unpack_tally(self.row.tally)


def records_in(
    connection: Connection, turbine_id: str, span: Span, with_tally: bool = False
) -> list[AnalysedRecord]:
    """Those of any status that start within `span`, in time order. Keep the span short."""
    query = select(records).where(starting_in(records, turbine_id, span)).order_by(records.c.start)
    rows = connection.execute(with_result(query, "tally") if with_tally else query)
    return [AnalysedRecord.from_row(row) for row in rows]
