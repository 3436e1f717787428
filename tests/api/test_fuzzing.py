"""Schemathesis sends valid and invalid requests to every route of a running service."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.examples import example_requests
from tests.support.running import serving

# For a longer search, set MUDLINE_TEST_FUZZ_EXAMPLES.
EXAMPLES_PER_ROUTE = os.environ.get("MUDLINE_TEST_FUZZ_EXAMPLES", "6")

# Mostly the turbine and the record that exist, or nearly every request would end at a 404.
CONFIG = """
[parameters]
"path.turbine_id" = "A01"
"path.record" = "20260101T000000Z"
"query.wait" = 0

[[operations]]
include-name = "DELETE /turbines/{turbine_id}"
parameters = { "path.turbine_id" = "absent" }

[phases.coverage]
unexpected-methods = []
"""


# PostgreSQL refuses more values than SQLite does, so it is the one to try where there is one.
DATABASE = "postgresql" if os.environ.get("MUDLINE_TEST_DATABASE_URL") else "sqlite"


@pytest.mark.parametrize("settings", [DATABASE], indirect=True)
@pytest.mark.drill
def test_no_request_gives_a_server_error(mudline, settings, tmp_path):
    for request in example_requests(mudline.get("/openapi.json")):
        # With no mail server named, no recipient can be stored.
        if request["method"] == "put" and not request["url"].startswith("/recipients"):
            mudline.client.request(**request).raise_for_status()
    mudline.work()
    # With no host allowed, a made-up webhook address is never called.
    env = {"MUDLINE_DATABASE_URL": settings.database_url or "", "MUDLINE_WEBHOOK_HOSTS": ","}
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    # Workers would spend most of the time on the reports and calibrations that are asked for.
    with serving(tmp_path, "--workers", 0, env=env) as server:
        command = [
            Path(sys.executable).with_name("schemathesis"),
            *("run", f"{server.address}/openapi.json", "--checks", "not_a_server_error"),
            *("--phases", os.environ.get("MUDLINE_TEST_FUZZ_PHASES", "fuzzing")),
            *("--max-examples", EXAMPLES_PER_ROUTE, "--seed", "1", "--no-shrink"),
            *("--suppress-health-check", "all", "--request-timeout", "60", "--no-color"),
        ]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    print(run.stdout)
    errors = [line for line in server.log.read_text().splitlines() if "unexpected error" in line]
    assert (run.returncode, errors) == (0, [])
