"""Request bodies, read only after the key was checked and only up to their limit."""

from collections.abc import AsyncIterator
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from mudline.models.errors import InvalidInputError
from mudline.service.definitions.kinds import read_document
from mudline.service.formats import bundle_parts
from mudline.service.runtime.errors import TooLargeError
from mudline.service.runtime.limits import MAX_BODY_BYTES, MAX_DOCUMENT_BYTES

# FastAPI does not see bodies that are read by hand, so their schemas are added to the document.
DOCUMENT_SCHEMAS: set[type[BaseModel]] = set()


def document(schema: type[BaseModel]) -> Any:
    """A dependency that gives the JSON or YAML body as `schema`."""

    async def read(request: Request) -> BaseModel:
        data = b"".join([chunk async for chunk in _chunks(request, MAX_DOCUMENT_BYTES)])
        return await run_in_threadpool(read_document, schema, data if data.strip() else b"{}")

    return Depends(read)


def document_body(schema: type[BaseModel], example: object) -> dict[str, Any]:
    """The `openapi_extra` that describes a `document` body."""
    DOCUMENT_SCHEMAS.add(schema)
    reference = {"$ref": f"#/components/schemas/{schema.__name__}"}
    content = {
        "application/json": {"schema": reference, "example": example},
        "application/yaml": {"schema": reference},
    }
    return {"requestBody": {"required": True, "content": content}}


async def read_upload(request: Request) -> bytes:
    """The body as one file, whether it came raw or as a form's attachment."""
    if not _is_form(request):
        return b"".join([chunk async for chunk in _chunks(request, MAX_BODY_BYTES)])
    files = await _form_files(request, MAX_BODY_BYTES)
    return await run_in_threadpool(bundle_parts, [(file.filename, file.data) for file in files])


def named_files(*fields: str) -> Any:
    """A dependency that gives a form's small files, in the order of `fields`."""

    async def read(request: Request) -> list[bytes]:
        files = await _form_files(request, MAX_DOCUMENT_BYTES) if _is_form(request) else []
        if sorted(file.field for file in files) != sorted(fields):
            raise InvalidInputError(f"send a multipart form with the files {' and '.join(fields)}")
        return [next(file.data for file in files if file.field == field) for field in fields]

    return Depends(read)


def named_files_body(**descriptions: str) -> dict[str, Any]:
    """The `openapi_extra` that describes a `named_files` body."""
    files = {
        field: {"type": "string", "format": "binary", "description": description}
        for field, description in descriptions.items()
    }
    form = {"type": "object", "properties": files, "required": list(files)}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": form}}}}


class _FormFile(NamedTuple):
    field: str
    filename: str
    data: bytes


def _is_form(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


async def _form_files(request: Request, limit_bytes: int) -> list[_FormFile]:
    chunks = _chunks(request, limit_bytes)
    try:
        form = await MultiPartParser(request.headers, chunks, max_files=2, max_fields=8).parse()  # type: ignore[arg-type]
    except TooLargeError:
        raise
    except (MultiPartException, ValueError) as error:
        raise InvalidInputError(f"the multipart body cannot be read: {error}") from None
    try:
        parts = []
        for name, part in form.multi_items():
            if not isinstance(part, UploadFile):
                raise InvalidInputError(
                    f"the form field {name[:80]!r} is not a file; parameters go in the address"
                )
            parts.append(_FormFile(name, part.filename or name, await part.read()))
    finally:
        await form.close()
    if not parts:
        raise InvalidInputError("the multipart body holds no complete file")
    return parts


Upload = Annotated[bytes, Depends(read_upload)]


def upload_body(example_csv: str) -> dict[str, Any]:
    """The `openapi_extra` that describes an `Upload` body."""
    binary = {"type": "string", "format": "binary"}
    form = {"type": "object", "properties": {"file": binary}, "required": ["file"]}
    content = {
        "text/csv": {"schema": {"type": "string"}, "example": example_csv},
        "application/octet-stream": {"schema": binary},
        "multipart/form-data": {"schema": form},
    }
    return {"requestBody": {"required": True, "content": content}}


async def _chunks(request: Request, limit_bytes: int) -> AsyncIterator[bytes]:
    too_large = TooLargeError(f"the body is larger than the limit of {limit_bytes // 2**20} MiB")
    if int(request.headers.get("content-length", 0)) > limit_bytes:
        raise too_large
    received_bytes = 0
    async for chunk in request.stream():
        received_bytes += len(chunk)
        if received_bytes > limit_bytes:
            raise too_large
        yield chunk
