"""Running one claimed job to its end: done, handed back, or given up with its cause."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy import Connection

from mudline.models.errors import InvalidInputError
from mudline.service.runtime import logs
from mudline.service.runtime.context import Service
from mudline.service.runtime.errors import (
    DeliveryError,
    NotFoundError,
    TurbineLockedError,
    UnavailableError,
)
from mudline.service.runtime.job_kinds import JobKind
from mudline.service.runtime.job_queue import Job, LeaseLostError, finish, postpone_jobs_of, release

_OUTAGE_RETRY_S = 3.0
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Handler:
    """`run` calls `finish` with its result; `give_up` records the cause in that transaction."""

    kind: JobKind
    run: Callable[[Service, Job], None]
    give_up: Callable[[Connection, Job, str], None] = lambda connection, job, cause: None


def run_job(service: Service, job: Job, handlers: Mapping[str, Handler]) -> None:
    token = logs.request_id.set(job.request_id)
    fields = {"job": job.kind, "key": job.key, "attempt": job.attempts}
    try:
        _attempt(service, job, handlers[job.kind], {"fields": fields})
    except LeaseLostError:
        _log.debug("job was taken over or queued anew", extra={"fields": fields})
    finally:
        logs.request_id.reset(token)


def _attempt(service: Service, job: Job, handler: Handler, extra: dict[str, object]) -> None:
    kind = handler.kind
    if job.attempts > kind.max_attempts:
        cause = job.last_error or "its worker stopped answering"
        _give_up(service, job, handler, f"given up after {kind.max_attempts} attempts: {cause}")
        return
    try:
        handler.run(service, job)
        _log.info("job ran", extra=extra)
    except LeaseLostError:
        raise
    except InvalidInputError as error:
        _give_up(service, job, handler, str(error))
    except UnavailableError as error:
        # An outage is not the job's fault, however long it lasts.
        _log.warning("job waits: %s", error, extra=extra)
        with service.database.write() as connection:
            release(connection, job, _OUTAGE_RETRY_S)
            if isinstance(error, TurbineLockedError):
                postpone_jobs_of(connection, error.turbine_id, _OUTAGE_RETRY_S)
    except NotFoundError as error:
        # Something was deleted under the job. One more try shows whether it can do without.
        if job.attempts > 1:
            _give_up(service, job, handler, str(error))
        else:
            with service.database.write() as connection:
                release(connection, job, kind.first_retry_s, _storable(str(error)))
    except Exception as error:
        is_fault = not isinstance(error, DeliveryError)
        level = logging.ERROR if is_fault else logging.WARNING
        _log.log(level, "job raised an error: %s", error, exc_info=is_fault, extra=extra)
        delay_s = min(kind.first_retry_s * 2 ** min(job.attempts - 1, 20), kind.longest_retry_s)
        with service.database.write() as connection:
            release(connection, job, delay_s, _storable(f"{type(error).__name__}: {error}"))


def _give_up(service: Service, job: Job, handler: Handler, cause: str) -> None:
    with service.database.write() as connection:
        with suppress(NotFoundError):
            handler.give_up(connection, job, _storable(cause))
        finish(connection, job)
    _log.error("job failed: %s", cause, extra={"fields": {"job": job.kind, "key": job.key}})


def _storable(text: str) -> str:
    return text.replace("\x00", "")[:2000]
