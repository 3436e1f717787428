"""When a turbine is calibrated without being asked.

An automatic calibration reads the records up to a cut-off that depends on the stored records
alone, and is made again if one of those changes. So the order of their arrival does not matter.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pydantic import BaseModel
from sqlalchemy import select

from mudline.service.assessment.calibration.calibration_store import adopted_ids
from mudline.service.assessment.calibration.window import (
    CalibrationWindow,
    edge_record,
    find_window,
    installation_digest,
)
from mudline.service.intake.records.channels import SHORTEST_RECORD_S
from mudline.service.intake.records.stored import count_queued, starting_in
from mudline.service.loads.snapshot import Snapshot, json_rollup
from mudline.service.runtime.context import Service
from mudline.service.runtime.job_kinds import AUTO_CALIBRATE
from mudline.service.runtime.job_queue import enqueue
from mudline.service.runtime.rollup_tree import Node
from mudline.service.runtime.tables import calibrations, jobs, records
from mudline.service.runtime.times import ALL_TIME, Span, latest_believable

ENOUGH_RECORDS, ENOUGH_S = 20, 3 * 3600.0
# The cut-off lies 1, 2, 4, ... days after the first record's day, and then this far apart.
LONGEST_STEP_DAYS = 64
# Long enough for a burst of old records or of SCADA to call for one calibration.
_SETTLING_S = 5.0
_DIGESTS = 2**62


class Inputs(BaseModel):
    """`digest` adds up a hash of each record's readings and conditions."""

    records: int = 0
    duration_s: float = 0.0
    digest: int = 0

    @property
    def are_enough(self) -> bool:
        return self.records >= ENOUGH_RECORDS and self.duration_s >= ENOUGH_S


@dataclass(frozen=True)
class Occasion:
    """`basis` changes with anything that would change an automatic calibration."""

    window: CalibrationWindow
    basis: str


def find_occasion(snapshot: Snapshot) -> Occasion | None:
    """None while there are too few records, or if the turbine has opted out."""
    mode = snapshot.history.latest.setup.turbine.automatic_calibration
    if mode == "off" or not snapshot.total(CALIBRATION_INPUTS).are_enough:
        return None
    window = find_window(snapshot)
    reads = _up_to_cut_off(snapshot, window.reads.within(Span(end=latest_believable())))
    if reads is None:
        return None
    inputs = snapshot.total(CALIBRATION_INPUTS, reads)
    basis = f"{mode} {installation_digest(window.period.setup)} {inputs.digest}"
    return Occasion(replace(window, reads=reads), basis)


def is_due(snapshot: Snapshot, occasion: Occasion) -> bool:
    """Unless one on this basis is adopted, or has been compared with the present results."""
    history, column = snapshot.history, calibrations.c
    compared = column.compared_with == occasion.window.period.fingerprint
    if history.latest.setup.turbine.automatic_calibration == "adopt":
        compared &= column.automatic
    query = select(column.id).where(column.turbine_id == history.id, column.basis == occasion.basis)
    made = query.where(compared | column.id.in_(adopted_ids(history)))
    return snapshot.connection.scalar(made.limit(1)) is None


def queue_if_due(service: Service, snapshot: Snapshot) -> None:
    connection, turbine_id = snapshot.connection, snapshot.history.id
    occasion = find_occasion(snapshot)
    if occasion is None or not is_due(snapshot, occasion):
        return
    # Queueing it anew would take a running job's lease, and its end brings another check anyway.
    queued = select(jobs.c.key).where(jobs.c.kind == AUTO_CALIBRATE.name, jobs.c.key == turbine_id)
    if connection.scalar(queued) or count_queued(connection, turbine_id, ALL_TIME):
        return
    payload = {"basis": occasion.basis, "compared_with": occasion.window.period.fingerprint}
    with service.database.write() as writing:
        enqueue(writing, AUTO_CALIBRATE, turbine_id, payload, _SETTLING_S)


def _up_to_cut_off(snapshot: Snapshot, span: Span) -> Span | None:
    connection, turbine_id = snapshot.connection, snapshot.history.id
    first, last = (edge_record(connection, turbine_id, span, side) for side in (False, True))
    if first is None or last is None:
        return None
    midnight = Node.containing(first, "day").span.end
    if (days := (last - midnight).days) > 0:
        days -= days % min(2 ** (days.bit_length() - 1), LONGEST_STEP_DAYS)
        whole_days = Span(span.start, midnight + timedelta(days=days))
        if snapshot.total(CALIBRATION_INPUTS, whole_days).are_enough:
            return whole_days
    query = select(records.c.start, records.c.duration_s).order_by(records.c.start)
    query = query.where(starting_in(records, turbine_id, span))
    so_far = Inputs()
    for row in connection.execute(query.limit(int(ENOUGH_S / SHORTEST_RECORD_S) + 1)).all():
        so_far = Inputs(records=so_far.records + 1, duration_s=so_far.duration_s + row.duration_s)
        if so_far.are_enough:
            return Span(span.start, row.start + datetime.resolution)
    return None


def _summarise(snapshot: Snapshot, span: Span) -> Inputs:
    rows = [record.row for record in snapshot.records(span)]
    texts = (
        f"{row.start} {row.signal_digest} {row.yaw_deg} {row.state} {row.temperature_c} "
        f"{row.water_level_m} {row.rotor_speed_rpm}"
        for row in rows
    )
    digest = sum(int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) for text in texts)
    duration_s = sum(row.duration_s for row in rows)
    return Inputs(records=len(rows), duration_s=duration_s, digest=digest % _DIGESTS)


def _merge(_: Snapshot, parts: Sequence[Inputs]) -> Inputs:
    return Inputs(
        records=sum(part.records for part in parts),
        duration_s=sum(part.duration_s for part in parts),
        digest=sum(part.digest for part in parts) % _DIGESTS,
    )


CALIBRATION_INPUTS = json_rollup("calibration-inputs-1", Inputs, _summarise, _merge)
