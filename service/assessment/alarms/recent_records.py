"""The last records of a turbine, by which its sensors are judged."""

from sqlalchemy import select

from mudline.service.assessment.alarms.situation import Situation
from mudline.service.loads.analysed_records import AnalysedRecord
from mudline.service.runtime.tables import records
from mudline.service.runtime.times import latest_believable

RECENT_RECORDS = 36


def recent_records(situation: Situation) -> list[AnalysedRecord]:
    """Those that were counted or rejected, newest first.

    One that is dated in the future would stay the newest for years, so such records count only
    where there are no others.
    """
    snapshot = situation.snapshot
    query = (
        select(records)
        .where(records.c.turbine_id == snapshot.history.id)
        .where(records.c.status != "queued", records.c.status != "failed")
        .order_by(records.c.start.desc())
        .limit(RECENT_RECORDS)
    )
    believable = query.where(records.c.start <= latest_believable())
    rows = snapshot.connection.execute(believable).all() or snapshot.connection.execute(query).all()
    return [AnalysedRecord.from_row(row) for row in rows]
