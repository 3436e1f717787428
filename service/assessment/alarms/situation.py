"""What a check is given, and what it answers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime

from mudline.service.assessment.damage.accumulation import Counts
from mudline.service.assessment.life_outlook import LifeOutlook
from mudline.service.loads.snapshot import Snapshot
from mudline.service.runtime.settings import Settings


@dataclass(frozen=True)
class Finding:
    """A reason for an alarm. Each `subject`, such as a channel, has an alarm of its own."""

    detail: str
    subject: str = ""


@dataclass(frozen=True)
class Situation:
    """One turbine at one moment. `open_alarms` holds this kind's open ones, by their subject."""

    snapshot: Snapshot
    settings: Settings
    moment: datetime
    counts: Counts
    life: LifeOutlook | None
    open_alarms: dict[str, Finding] = field(default_factory=dict)
    rechecks: list[datetime] = field(default_factory=list)

    def is_open(self, subject: str = "") -> bool:
        """For a lower threshold to close than to open, without which an alarm would flap."""
        return subject in self.open_alarms

    def recheck_at(self, moment: datetime) -> None:
        """Have the turbine assessed again then, even if nothing about it changes."""
        self.rechecks.append(moment)


@dataclass(frozen=True)
class AlarmKind:
    """An alarm opens when `check` first gives its finding, and closes when it no longer does.

    A check runs after every change to a turbine, so it must read only summaries or a few records.
    """

    name: str
    check: Callable[[Situation], Iterable[Finding]]
    # Results that are waiting to be analysed or reprocessed prove nothing yet.
    closes_while_pending: bool = False
