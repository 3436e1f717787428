"""What would break a client that was written against an older OpenAPI document.

`python -m tests.support.openapi_changes` rewrites docs/openapi.json, unless something would.
"""

import json

from mudline.api.app import create_app
from tests.support.running import ROOT

COMMITTED = ROOT / "docs" / "openapi.json"

_UPPER_LIMITS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_LOWER_LIMITS = ("minimum", "exclusiveMinimum", "minLength", "minItems")


def current_document():
    return json.loads(json.dumps(create_app(None).openapi()))


def breaking_changes(old, new):
    schemas = _Schemas(old, new)
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            place = f"{method.upper()} {path}"
            after = new["paths"].get(path, {}).get(method)
            if after is None:
                yield f"{place}: removed"
                continue
            if before.get("x-access") != after.get("x-access"):
                yield f"{place}: needs another role"
            yield from schemas.compare(_as_object(before), _as_object(after), place, sent=True)
            for sent, bodies in ((True, _request_bodies), (False, _response_bodies)):
                for name, schema in bodies(before).items():
                    later = bodies(after).get(name)
                    yield from schemas.compare(schema, later, f"{place} {name}", sent)


def _as_object(operation):
    parameters = operation.get("parameters", [])
    return {
        "properties": {parameter["name"]: parameter["schema"] for parameter in parameters},
        "required": [parameter["name"] for parameter in parameters if parameter.get("required")],
    }


def _request_bodies(operation):
    content = operation.get("requestBody", {}).get("content", {})
    return {media_type: body.get("schema", {}) for media_type, body in content.items()}


def _response_bodies(operation):
    return {
        f"{status} {media_type}": body.get("schema", {})
        for status, response in operation["responses"].items()
        for media_type, body in response.get("content", {"empty": {}}).items()
    }


class _Schemas:
    def __init__(self, old, new):
        self._documents = (old, new)

    def compare(self, old, new, place, sent):
        """What a client sends must still be taken; what it reads must still be there."""
        if new is None:
            yield f"{place}: removed"
            return
        if sent and "default" in old and old["default"] != new.get("default"):
            yield f"{place}: another default"
        olds, news = map(_alternatives, (old, new), self._documents)
        for needed in olds if sent else news:
            pairs = [(needed, each) for each in news] if sent else [(each, needed) for each in olds]
            yield from min(
                (list(self._compare_one(*pair, place, sent)) for pair in pairs), key=_weight
            )

    def _compare_one(self, old, new, place, sent):
        if old.get("type") != new.get("type") and new.get("type") and old.get("type"):
            yield f"{place}: another type"
            return
        for name, schema in old.get("properties", {}).items():
            yield from self.compare(
                schema, new.get("properties", {}).get(name), f"{place}.{name}", sent
            )
        if "items" in old:
            yield from self.compare(old["items"], new.get("items"), f"{place}[]", sent)
        required_before, required_now = (set(each.get("required", ())) for each in (old, new))
        for name in required_now - required_before if sent else required_before - required_now:
            yield f"{place}.{name}: {'now required' if sent else 'no longer always there'}"
        if sent and _is_narrower(old, new):
            yield f"{place}: takes fewer values"


def _weight(findings):
    return any(finding.endswith("another type") for finding in findings), len(findings)


def _alternatives(schema, document):
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _alternatives(document["components"]["schemas"][name], document)
    if "anyOf" in schema:
        return [each for option in schema["anyOf"] for each in _alternatives(option, document)]
    return [schema]


def _is_narrower(old, new):
    return (
        any(new[key] < old.get(key, float("inf")) for key in _UPPER_LIMITS if key in new)
        or any(new[key] > old.get(key, -float("inf")) for key in _LOWER_LIMITS if key in new)
        or ("enum" in new and not set(old.get("enum", [object()])) <= set(new["enum"]))
        or new.get("pattern", old.get("pattern")) != old.get("pattern")
    )


if __name__ == "__main__":
    document = current_document()
    if breaks := list(breaking_changes(json.loads(COMMITTED.read_text("utf-8")), document)):
        raise SystemExit("\n".join(breaks))
    COMMITTED.write_text(json.dumps(document, indent=1) + "\n")
