"""The leaders that a turbine learns from, and what it has learnt, as of one snapshot."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from pydantic import TypeAdapter

from mudline.models.farm.lesson import Lesson
from mudline.models.farm.transfer import Transfer, assess_transfer
from mudline.models.metocean.condensation import SeaState
from mudline.service.definitions.followings import leaders_named
from mudline.service.definitions.setup import Setup
from mudline.service.definitions.turbine_history import TurbineHistory
from mudline.service.intake.hindcasts.climate import load_hindcast
from mudline.service.loads.farm.teaching import Teaching, digest_of, sees_mean_thrust
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.version import METHOD_VERSION

# With fewer, a turbine's gaps are filled from its leaders' records, or else from its bins.
FEWEST_OWN_RECORDS = 12

_LESSONS_KEPT = 24
_lessons: dict[str, Lesson | None] = {}
_lessons_lock = threading.Lock()
_TRANSFER: TypeAdapter[Transfer | None] = TypeAdapter(Transfer | None)


def leaders_of(history: TurbineHistory) -> list[str]:
    return leaders_named(period.setup.turbine for period in history.periods)


def lacks_thrust(setup: Setup) -> bool:
    """Whether its sensors leave the mean thrust, and perhaps the slow one, to its leaders."""
    return bool(setup.turbine.sensors) and not sees_mean_thrust(setup)


@dataclass(frozen=True, eq=False)
class Inference:
    snapshot: Snapshot
    teachings: list[Teaching]
    deleted_leaders: list[str] = field(default_factory=list)

    @property
    def is_own(self) -> bool:
        return [each.snapshot for each in self.teachings] == [self.snapshot]

    @property
    def pending(self) -> int:
        """The other turbines' records that may still change the result."""
        return sum(each.pending for each in self.teachings if each.snapshot is not self.snapshot)

    @cached_property
    def digest(self) -> str:
        """Changes with all that the result depends on, but the turbine's own SCADA and records."""
        periods = [(each.span.start, each.fingerprint) for each in self.snapshot.history.periods]
        return digest_of(self._lesson_digest, periods, METHOD_VERSION)

    @cached_property
    def lesson(self) -> Lesson | None:
        """Shared by all followers of the same leaders."""
        key = self._lesson_digest
        with _lessons_lock:
            if key in _lessons:
                _lessons[key] = _lessons.pop(key)
                return _lessons[key]
        leaders = [records for each in self.teachings for records in each.records]
        lesson = Lesson.learn(leaders, self._site_seas)
        with _lessons_lock:
            _lessons[key] = lesson
            if len(_lessons) > _LESSONS_KEPT:
                del _lessons[next(iter(_lessons))]
        return lesson

    @cached_property
    def transfer(self) -> Transfer | None:
        """None while nothing can be inferred."""

        def compute() -> bytes:
            if self.lesson is None:
                return _TRANSFER.dump_json(None)
            setup = self.snapshot.history.latest.setup
            known = setup.uncertainty
            soil_std = known.spread("soil") if "soil" in known.names else 0.0
            return _TRANSFER.dump_json(
                assess_transfer(self.lesson, setup.model, soil_std, self.is_own)
            )

        kind = f"transfer{'-own' * self.is_own}-1-{self.digest}"
        return _TRANSFER.validate_json(self.snapshot.cache.kept(kind, 0, compute))

    @property
    def warnings(self) -> list[str]:
        """Those that do not depend on the time asked for."""
        found = [f"The leader {name} has been deleted" for name in self.deleted_leaders]
        needs = "of four minutes or more with a wind speed, from sensors that see the slow thrust"
        found += [
            f"The leader {each.snapshot.history.id} has no record yet {needs}"
            for each in self.teachings
            if not each.stamp.records
        ]
        if self.transfer is None:
            return [*found, "Nothing can be inferred until a leader is recorded in production"]
        return [*found, *self.transfer.warnings]

    @cached_property
    def _lesson_digest(self) -> str:
        return digest_of([each.stamp.digest for each in self.teachings], self._site_seas)

    @cached_property
    def _site_seas(self) -> list[SeaState]:
        """By hub wind speed, from the first hindcast that a leader or the turbine names."""
        for snapshot in (*(each.snapshot for each in self.teachings), self.snapshot):
            setup = snapshot.history.latest.setup
            if setup.turbine.hindcast:
                stored = load_hindcast(snapshot.connection, setup.turbine.hindcast)
                factor = stored.hub_wind_factor(setup.model)
                return [
                    sea.model_copy(update={"wind_speed_m_s": factor * sea.wind_speed_m_s})
                    for sea in stored.sea_states
                ]
        return []


def from_leaders(snapshot: Snapshot) -> Inference:
    def find() -> Inference:
        found: dict[str, Teaching] = {}
        names = leaders_of(snapshot.history)
        for name in names:
            with suppress(NotFoundError):
                found[name] = teaching_of(snapshot.of(name))
        return Inference(snapshot, list(found.values()), [n for n in names if n not in found])

    return snapshot.once("from-leaders", find)


def for_gaps(snapshot: Snapshot) -> Inference | None:
    """What fills the time without records of a turbine that has sensors."""
    own, history = teaching_of(snapshot), snapshot.history
    needs_leaders = lacks_thrust(history.latest.setup) or own.stamp.records < FEWEST_OWN_RECORDS
    if needs_leaders and leaders_of(history) and from_leaders(snapshot).transfer:
        return from_leaders(snapshot)
    if own.stamp.records < FEWEST_OWN_RECORDS:
        return None
    inference = snapshot.once("from-itself", lambda: Inference(snapshot, [own]))
    return inference if inference.transfer else None


def teaching_of(snapshot: Snapshot) -> Teaching:
    return snapshot.once("teaching", lambda: Teaching(snapshot))
