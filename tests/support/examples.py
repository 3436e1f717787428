"""The requests that the OpenAPI page's examples make."""

import json

_METHOD_ORDER = ("put", "post", "get", "delete")
_TURBINE = "/turbines/{turbine_id}"
_DELETE = ("delete", _TURBINE)
_ENDING = (_DELETE, ("post", f"{_TURBINE}/restore"), _DELETE, ("post", f"{_TURBINE}/purge"))


def example_requests(document):
    """One per route, in an order in which each finds what it needs."""
    operations = [
        (method, path, operation)
        for path, by_method in document["paths"].items()
        for method, operation in by_method.items()
        # The page cannot fill a form's files with an example.
        if list(operation.get("requestBody", {}).get("content", ())) != ["multipart/form-data"]
    ]
    operations.sort(key=lambda each: _turn(*each[:2]))
    requests = {(method, path): _request(method, path, rest) for method, path, rest in operations}
    last = [requests[key] for key in _ENDING]
    return [request for key, request in requests.items() if key not in _ENDING] + last


def _turn(method, path):
    # A calibration cannot be adopted once another example has changed the model.
    depth = path.count("/") - path.endswith("{calibration}/adopt")
    return _METHOD_ORDER.index(method), depth, not path.startswith("/turbines"), path


def send_example(mudline, request):
    folder = request["url"].rpartition("/")[0]
    if request["method"] == "delete" and folder.endswith("/reports"):
        # No example can know a report's id.
        request = request | {"url": mudline.get(f"{folder}/latest")["path"]}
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
