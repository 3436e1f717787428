"""Alarms for records that failed or were rejected, and for sensors that were left out."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from mudline.service.assessment.alarms.recent_records import recent_records
from mudline.service.assessment.alarms.situation import Finding, Situation

_SOUND_RECORDS_PER_SPELL = 3


def records_failed(situation: Situation) -> Iterator[Finding]:
    if situation.counts.failed:
        yield Finding(f"Records that could not be analysed: {situation.counts.failed}")


def records_rejected(situation: Situation) -> Iterator[Finding]:
    recent = recent_records(situation) if situation.counts.rejected else []
    rejected = [record.status == "rejected" for record in recent]
    if _fault_persists(rejected):
        which = "The newest record was" if rejected[0] else "A recent record was"
        yield Finding(f"{which} rejected: {recent[rejected.index(True)].reason}")


def sensors_left_out(situation: Situation) -> Iterator[Finding]:
    counted = [record for record in recent_records(situation) if record.status == "done"]
    if not counted:
        yield from situation.open_alarms.values() if situation.counts.last else ()
    excluded = [record.findings.excluded_channels for record in counted]
    for channel in sorted({channel for channels in excluded for channel in channels}):
        left_out = [channel in channels for channels in excluded]
        if _fault_persists(left_out):
            which = "the newest record" if left_out[0] else "a recent record"
            yield Finding(f"Left out of {which}: {channel}", subject=channel)


def _fault_persists(faulty: Sequence[bool]) -> bool:
    """`faulty` is newest first. A fault that keeps returning must stay away for longer."""
    spells = sum(is_faulty for is_faulty, _ in groupby(faulty))
    return any(faulty[: spells * _SOUND_RECORDS_PER_SPELL])
