"""Running every kind's check on one turbine."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy.exc import SQLAlchemyError

from mudline.service.assessment.alarms.alarm_store import Alarm, Findings
from mudline.service.assessment.alarms.kinds import ALARM_KINDS
from mudline.service.assessment.alarms.situation import Finding, Situation
from mudline.service.runtime.errors import UnavailableError

_log = logging.getLogger(__name__)


def run_checks(situation: Situation, open_alarms: Sequence[Alarm], is_pending: bool) -> Findings:
    """The alarms that should be open now. A check that breaks is an alarm, and closes none."""
    found: Findings = {}
    for kind in ALARM_KINDS:
        standing = {
            alarm.subject: Finding(alarm.detail, alarm.subject)
            for alarm in open_alarms
            if alarm.kind == kind.name
        }
        kept = list(standing.values()) if is_pending and not kind.closes_while_pending else []
        try:
            findings = [*kept, *kind.check(replace(situation, open_alarms=standing))]
        except (SQLAlchemyError, UnavailableError):
            raise
        except Exception as error:
            _log.exception("the check for %s alarms failed", kind.name)
            findings = list(standing.values())
            detail = (
                f"The check for {kind.name} alarms failed ({type(error).__name__}); see the log"
            )
            found["failed", f"{kind.name} check"] = detail
        found |= {(kind.name, finding.subject): finding.detail for finding in findings}
    return found
