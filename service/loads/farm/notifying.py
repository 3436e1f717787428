"""Telling followers that what their leader passes on has changed."""

from contextlib import suppress

from sqlalchemy import select, update

from mudline.service.loads.farm.inference import teaching_of
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.database import Database, lock_turbine
from mudline.service.runtime.errors import NotFoundError, TurbineLockedError
from mudline.service.runtime.rollup_tree import touch_life
from mudline.service.runtime.tables import followings


def notify_followers(database: Database, leader: Snapshot) -> bool:
    """Have workers bring them up to date, once the leader has no more records waiting.

    Reading a follower never depends on this: it finds out for itself what its leaders pass on.
    Its alarms and its line in the fleet's list do, so this returns whether a locked one was missed.
    """
    follower_id, leader_id = followings.c.turbine_id, leader.history.id
    of_leader = (followings.c.leader_id == leader_id) & (follower_id != leader_id)
    taught = leader.connection.execute(select(follower_id, followings.c.taught).where(of_leader))
    digests = dict(taught.all())
    if not digests or teaching_of(leader).pending:
        return False
    digest, missed_one = teaching_of(leader).stamp.digest, False
    for name in sorted(name for name, known in digests.items() if known != digest):
        try:
            with suppress(NotFoundError), database.write() as connection:
                lock_turbine(connection, name)
                row = update(followings).where(of_leader, follower_id == name)
                connection.execute(row.values(taught=digest))
                touch_life(connection, name)
        except TurbineLockedError:
            # A locked follower must not hold up its leader's alarms.
            missed_one = True
    return missed_one
