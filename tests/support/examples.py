"""The requests that the OpenAPI page's examples make."""

import json

_METHOD_ORDER = ("put", "post", "get", "delete")


def example_requests(document):
    """One per route, in an order in which each finds what it needs."""
    operations = [
        (method, path, operation)
        for path, by_method in document["paths"].items()
        for method, operation in by_method.items()
    ]
    return [_request(*each) for each in sorted(operations, key=lambda each: _turn(*each[:2]))]


def _turn(method, path):
    return _METHOD_ORDER.index(method), path.count("/"), not path.startswith("/turbines"), path


def send_example(mudline, request):
    response = mudline.client.request(**request)
    if request["method"] != "get":
        mudline.work()
    return response


def _request(method, path, operation):
    values = {"path": {}, "query": {}}
    for parameter in operation.get("parameters", []):
        if parameter.get("required") or "examples" in parameter:
            examples = parameter.get("examples") or {}
            assert examples, f"{method} {path}: {parameter['name']} has no example"
            values[parameter["in"]][parameter["name"]] = next(iter(examples.values()))["value"]
    content = None
    if "requestBody" in operation:
        example = next(iter(operation["requestBody"]["content"].values()))["example"]
        content = example if isinstance(example, str) else json.dumps(example)
    url = path.format(**values["path"])
    return {"method": method, "url": url, "params": values["query"], "content": content}
