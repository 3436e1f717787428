"""Who is told of alarms. An address may hold a token, so even reading takes an admin key."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from mudline.api.access import Caller, needs
from mudline.api.bodies import document, document_body
from mudline.api.parameters import (
    LARGEST_SQL_INTEGER,
    PAGE_SIZE,
    PageSize,
    ServiceDep,
    name_in_path,
)
from mudline.service.publishing.alerts.recipients import (
    Alert,
    AlertPage,
    Recipient,
    Recipients,
    SavedRecipient,
    StoredRecipient,
    delete_recipient,
    get_recipient,
    list_alerts,
    list_recipients,
    put_recipient,
    send_test,
)

router = APIRouter(prefix="/recipients", tags=["alarms"])

RecipientName = Annotated[str, name_in_path("control-room")]
_EXAMPLE = {"email": "integrity@example.com", "kinds": ["damage", "foundation"]}


@router.get("", summary="List the recipients of alerts", openapi_extra=needs("admin"))
def get_recipients(service: ServiceDep) -> Recipients:
    return list_recipients(service.database)


@router.put(
    "/{name}",
    summary="Create or change a recipient of alerts",
    responses={201: {"description": "Created", "model": SavedRecipient}},
    openapi_extra=document_body(Recipient, _EXAMPLE),
)
def put_one(
    name: RecipientName,
    recipient: Annotated[Recipient, document(Recipient)],
    service: ServiceDep,
    caller: Caller,
    response: Response,
    rotate_secret: Annotated[bool, Query(description="Give the webhook a new secret")] = False,
) -> SavedRecipient:
    """It is told of the alarms that are open now, and then of every change."""
    saved = put_recipient(service, name, recipient, rotate_secret, caller.name)
    response.status_code = 201 if saved.created else 200
    response.headers["Cache-Control"] = "no-store"
    return saved


@router.get("/{name}", summary="A recipient of alerts", openapi_extra=needs("admin"))
def get_one(name: RecipientName, service: ServiceDep) -> StoredRecipient:
    return get_recipient(service.database, name)


@router.post("/{name}/test", summary="Send a recipient a test alert", status_code=202)
def post_test(
    name: RecipientName, service: ServiceDep, caller: Caller, response: Response
) -> Alert:
    alert = send_test(service.database, name, caller.name)
    response.headers["Location"] = f"/recipients/{name}/alerts"
    return alert


@router.get("/{name}/alerts", summary="What a recipient was sent", openapi_extra=needs("admin"))
def get_alerts(
    name: RecipientName,
    service: ServiceDep,
    before: Annotated[int | None, Query(ge=1, le=LARGEST_SQL_INTEGER)] = None,
    limit: PageSize = PAGE_SIZE,
) -> AlertPage:
    """Newest first, with those that still wait and why."""
    return list_alerts(service.database, name, before, limit)


@router.delete("/{name}", summary="Delete a recipient and its waiting alerts", status_code=204)
def delete_one(name: RecipientName, service: ServiceDep, caller: Caller) -> None:
    delete_recipient(service.database, name, caller.name)
