"""The dashboard's shell, which is public. Its data comes from the other routes, with a key."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from mudline.api.access import needs
from mudline.api.dashboard.assets import CONTENT_SECURITY_POLICY, assets
from mudline.api.parameters import ServiceDep
from mudline.service.runtime.errors import NotFoundError
from mudline.service.runtime.keys import keys_were_created

router = APIRouter(include_in_schema=False)


class Access(BaseModel):
    key_needed: bool


@router.get("/", openapi_extra=needs("public"))
async def get_page(request: Request) -> Response:
    return await get_asset("index.html", request)


@router.get("/static/{name}", openapi_extra=needs("public"))
async def get_asset(name: str, request: Request) -> Response:
    asset = assets().get(name)
    if asset is None:
        raise NotFoundError("the dashboard has no such file")
    headers = {
        "Content-Security-Policy": CONTENT_SECURITY_POLICY,
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-cache",
        "ETag": asset.etag,
    }
    if request.headers.get("if-none-match") == asset.etag:
        return Response(status_code=304, headers=headers)
    return Response(asset.content, media_type=asset.media_type, headers=headers)


@router.get("/dashboard/access", openapi_extra=needs("public"))
def get_access(request: Request, service: ServiceDep) -> Access:
    """Lets the page ask for a key without first running into a refusal."""
    keyless = request.app.state.may_be_keyless and not keys_were_created(service.database)
    return Access(key_needed=not keyless)
