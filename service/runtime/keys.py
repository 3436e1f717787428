"""API keys. Only a hash is stored; the secrets are random, so a fast hash is enough."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import bindparam, select, update

from mudline.models.errors import InvalidInputError
from mudline.service.runtime.audit import log_change
from mudline.service.runtime.database import Database, upsert
from mudline.service.runtime.errors import ConflictError, NotFoundError
from mudline.service.runtime.names import check_name
from mudline.service.runtime.tables import api_keys
from mudline.service.runtime.times import now

Role = Literal["ingest", "read", "admin"]

_ANY_KEY = select(api_keys.c.name).limit(1)
_ACTIVE_KEY = select(api_keys).where(
    api_keys.c.secret_sha256 == bindparam("digest"), api_keys.c.revoked_at.is_(None)
)


class ApiKey(BaseModel):
    name: str
    role: Role
    turbines: list[str] = []
    created_at: datetime | None = None
    revoked_at: datetime | None = None

    def may_feed(self, turbine_id: str) -> bool:
        return self.role == "admin" or (self.role == "ingest" and turbine_id in self.turbines)


def create_key(
    database: Database, name: str, role: Role, turbines: Sequence[str], actor: str
) -> str:
    """Returns the secret, which cannot be read again."""
    for checked in (name, *turbines):
        check_name(checked)
    if (role == "ingest") != bool(turbines):
        raise InvalidInputError("an ingest key needs at least one turbine; other roles take none")
    secret = f"mud_{secrets.token_urlsafe(32)}"
    key = ApiKey(name=name, role=role, turbines=list(turbines), created_at=now())
    with database.write() as connection:
        insert = upsert(connection, api_keys).values(
            secret_sha256=_digest(secret), **key.model_dump()
        )
        if not connection.scalar(insert.on_conflict_do_nothing().returning(api_keys.c.name)):
            raise ConflictError(f"a key named {name!r} exists; names stay unique for the audit log")
        log_change(connection, actor, "create", f"/keys/{name}", role=role, turbines=[*turbines])
    return secret


def revoke_key(database: Database, name: str, actor: str) -> None:
    active = (api_keys.c.name == name) & api_keys.c.revoked_at.is_(None)
    with database.write() as connection:
        if not connection.execute(update(api_keys).where(active).values(revoked_at=now())).rowcount:
            raise NotFoundError(f"there is no active key named {name!r}")
        log_change(connection, actor, "revoke", f"/keys/{name}")


def list_keys(database: Database) -> list[ApiKey]:
    with database.autocommit() as connection:
        rows = connection.execute(select(api_keys).order_by(api_keys.c.name))
        return [ApiKey(**row) for row in rows.mappings()]


def find_key(database: Database, secret: str) -> ApiKey | None:
    with database.autocommit() as connection:
        row = connection.execute(_ACTIVE_KEY, {"digest": _digest(secret)}).mappings().first()
    return ApiKey(**row) if row else None


def keys_were_created(database: Database) -> bool:
    """Revoked keys count, so that revoking the last one does not open the service."""
    with database.autocommit() as connection:
        return connection.scalar(_ANY_KEY) is not None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
