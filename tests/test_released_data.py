import json
import shutil
from contextlib import closing

import pytest

from mudline.service.runtime.settings import Settings
from mudline.service.runtime.version import METHOD_VERSION
from mudline.service.wiring import open_service
from tests.support.harness import Harness
from tests.support.release_data import RELEASES

# These say that the stored results wait for this release's method.
REPROCESSING_STATE = {"pending", "mixed_revisions", "outdated"}


def assert_still_holds(answer, released, place):
    """Later releases may add fields, but those of a release keep their values."""
    if isinstance(released, dict):
        for name, value in released.items():
            if name == "warnings":
                assert set(value) <= set(answer[name]), place
            elif name not in REPROCESSING_STATE:
                assert_still_holds(answer[name], value, f"{place}.{name}")
    elif isinstance(released, list):
        for index, pair in enumerate(zip(answer, released, strict=True)):
            assert_still_holds(*pair, f"{place}[{index}]")
    elif isinstance(released, float):
        assert answer == pytest.approx(released, rel=1e-9, abs=0), place
    else:
        assert answer == released, place


@pytest.mark.parametrize(("release", "method_version"), [("1.0.0", 1), ("1.1.0", 2)])
def test_a_releases_data_folder_opens_whole_and_goes_on_working(tmp_path, release, method_version):
    folder = shutil.copytree(RELEASES / f"release-{release}", tmp_path / "data")
    expected = json.loads((folder / "expected.json").read_text())
    with closing(open_service(Settings(data=folder))) as service:
        mudline = Harness(service)
        mudline.client.headers["X-API-Key"] = expected["test_key"]
        waiting = mudline.get("/turbines/A01/damage")
        is_old = method_version < METHOD_VERSION
        assert (waiting["method_versions"], waiting["pending"]) == (
            [method_version],
            1 + 2 * is_old,
        )
        assert ("a method older than" in " ".join(waiting["warnings"])) == is_old
        for path, released in expected["answers"].items():
            assert_still_holds(mudline.get(path), released, path)
        assert mudline.client.get("/turbines/A01/reports/latest/pdf").content.startswith(b"%PDF")
        assert mudline.get("/turbines/A01/records/20260101T000000Z/moments")["sections"]
        for recipient in expected["answers"].get("/recipients", {}).get("recipients", ()):
            mudline.client.delete(f"/recipients/{recipient['name']}").raise_for_status()
        mudline.work()
        damage = mudline.get("/turbines/A01/damage")
        assert (damage["records"], damage["pending"], damage["failed"]) == (3, 0, 0)
        assert damage["method_versions"] == [METHOD_VERSION]
        assert mudline.get("/turbines/A01/lifetime")["critical"]["annual_damage"] > 0
