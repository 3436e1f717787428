"""The tutorial's own commands, run in a copy of its folder against a real service."""

import csv
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.running import ROOT, Process, serving
from tests.support.servers import free_port

PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.skipif(not shutil.which("curl"), reason="the tutorial needs curl")
@pytest.mark.drill
def test_the_tutorial_leads_to_a_report_and_an_alert(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "tutorial", tmp_path / "tutorial")
    start, *steps = blocks("sh")
    settings = dict(re.findall(r"^(\w+)=(\w+) mudline serve$", start, re.MULTILINE))
    env = {"no_proxy": "*", "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    with serving(tmp_path, "--workers", 1, env=settings) as server:
        script = re.sub(r"\b9000\b", str(free_port()), "".join(steps))
        script = re.sub("(http://)?localhost:8000", server.address, script)
        shell = Process(["bash", "-eu", "-c", script], tmp_path / "printed", env, cwd=folder)
        try:
            status = shell.popen.wait(900)
        finally:
            shell.kill()
        printed = shell.log.read_text()
        assert status == 0, printed
        alarms = server.client.get("/alarms").json()["alarms"]

    assert re.findall(r'^"frequency_hz":(\S+)', printed, re.MULTILINE)[0].startswith("0.24")
    table = printed[printed.index("turbine,source,") :].splitlines()[:5]
    rows = {row["turbine"]: row for row in csv.DictReader(table)}
    medians = [float(row["extension_p50_years"]) for row in rows.values()]
    assert next(iter(rows)) == "B02"
    assert 0 < medians[0] < 10 < 20 < min(medians[1:])
    assert [row["source"] for row in rows.values()].count("inferred") == 3
    assert rows["B02"]["name"] in re.search(r"The limit is[^.]*", PAGE)[0]
    assert (folder / "farm.pdf").read_bytes().startswith(b"%PDF")
    assert printed.endswith(blocks("text")[0])
    assert [alarm["kind"] for alarm in alarms] == ["sensor"]
