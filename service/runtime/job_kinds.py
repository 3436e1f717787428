"""The kinds of job, and how urgent and how persistent each is."""

from dataclasses import dataclass

ANALYSIS_QUEUE = "analysis"
REPORTS_QUEUE = "reports"
QUEUES = (ANALYSIS_QUEUE, REPORTS_QUEUE)

LIVE_PRIORITY = 0
UPKEEP_PRIORITY = 1
HISTORY_PRIORITY = 2


@dataclass(frozen=True)
class JobKind:
    name: str
    queue: str
    priority: int
    max_attempts: int = 5
    # Doubles with every failed attempt.
    first_retry_s: float = 0.5
    longest_retry_s: float = 3600.0


ANALYSE = JobKind("analyse", ANALYSIS_QUEUE, LIVE_PRIORITY)
ROLL_UP = JobKind("roll-up", ANALYSIS_QUEUE, UPKEEP_PRIORITY)
REPROCESS = JobKind("reprocess", ANALYSIS_QUEUE, HISTORY_PRIORITY, max_attempts=1_000_000)
REPORT = JobKind("report", REPORTS_QUEUE, LIVE_PRIORITY, max_attempts=3)
WEBHOOK = JobKind("webhook", REPORTS_QUEUE, LIVE_PRIORITY, max_attempts=12, first_retry_s=2.0)
# A calibration takes seconds, like a report, so it must not hold up the workers for records.
CALIBRATE = JobKind("calibrate", REPORTS_QUEUE, LIVE_PRIORITY, max_attempts=3)
AUTO_CALIBRATE = JobKind("auto-calibrate", REPORTS_QUEUE, HISTORY_PRIORITY, max_attempts=3)
ALERT = JobKind(
    "alert", REPORTS_QUEUE, LIVE_PRIORITY, 1_000_000, first_retry_s=2.0, longest_retry_s=300.0
)
PRUNE = JobKind("prune", ANALYSIS_QUEUE, HISTORY_PRIORITY)
PURGE = JobKind("purge", ANALYSIS_QUEUE, HISTORY_PRIORITY, max_attempts=1_000_000)
KINDS = (
    ALERT,
    PRUNE,
    PURGE,
    ANALYSE,
    ROLL_UP,
    REPROCESS,
    REPORT,
    WEBHOOK,
    CALIBRATE,
    AUTO_CALIBRATE,
)
