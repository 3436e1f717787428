"""Feeding a turbine's outdated records to the workers, a batch at a time, behind live ones."""

from datetime import datetime

from sqlalchemy import select

from mudline.service.definitions.turbine_history import load_history
from mudline.service.intake.outdating import is_outdated
from mudline.service.intake.records.queueing import analysis_key, queue_analysis
from mudline.service.runtime.context import Service
from mudline.service.runtime.database import lock_turbine
from mudline.service.runtime.job_kinds import ANALYSE, ANALYSIS_QUEUE, HISTORY_PRIORITY, REPROCESS
from mudline.service.runtime.job_queue import Job, enqueue, finish
from mudline.service.runtime.job_runner import Handler
from mudline.service.runtime.tables import jobs, records
from mudline.service.runtime.times import BEGINNING, Span, iso

_BATCH = 144
_LAST_CHECK_DELAY_S = 1.0


def _feed(service: Service, job: Job) -> None:
    turbine_id = job.key
    resume_at = datetime.fromisoformat(job.payload.get("resume_at", iso(BEGINNING)))
    # The search can be long, so it holds no lock: a change meanwhile takes this job's lease away.
    with service.database.read() as connection:
        outdated = is_outdated(load_history(connection, turbine_id), Span(resume_at))
        query = select(records.c.start).where(outdated).order_by(records.c.start).limit(_BATCH)
        starts = connection.scalars(query).all()
    with service.database.write() as connection:
        lock_turbine(connection, turbine_id)
        finish(connection, job)
        keys = {analysis_key(turbine_id, start): start for start in starts}
        running = select(jobs.c.key).where(jobs.c.kind == ANALYSE.name, jobs.c.key.in_(keys))
        new = [keys[key] for key in sorted(keys.keys() - set(connection.scalars(running)))]
        for start in new[: _BATCH // 2]:
            queue_analysis(connection, turbine_id, start, HISTORY_PRIORITY)
        if starts:
            # Amid its own batch, so the job table stays small and no worker runs out of records.
            payload = {"resume_at": iso(starts[-1] + datetime.resolution)}
            enqueue(connection, REPROCESS, turbine_id, payload)
        elif resume_at != BEGINNING:
            # The job ends only after a pass from the beginning that finds nothing.
            enqueue(connection, REPROCESS, turbine_id, {}, _LAST_CHECK_DELAY_S)
        for start in new[_BATCH // 2 :]:
            queue_analysis(connection, turbine_id, start, HISTORY_PRIORITY)
    if starts:
        service.wake(ANALYSIS_QUEUE)


REPROCESSING_HANDLER = Handler(REPROCESS, _feed)
