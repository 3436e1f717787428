import io
import subprocess
import sys
from datetime import UTC, datetime

import httpx
import pyarrow as pa
import pytest

from mudline import Client, ServiceError
from mudline.api.client import routes
from mudline.api.client.tables import flat_rows
from mudline.api.examples import RECORD_CSV
from tests.support.records import TURBINE
from tests.support.running import ROOT

START = datetime(2026, 1, 1, tzinfo=UTC)


@pytest.fixture
def client(embedded):
    client = Client("http://localhost", http=embedded.client)
    client.put_turbine("A01", TURBINE | {"commissioned": START})
    return client


def test_the_manuals_example(embedded, monkeypatch):
    page = (ROOT / "docs" / "client.md").read_text("utf-8")
    request = embedded.client.request

    def after_the_work(*arguments, **settings):
        embedded.work()
        return request(*arguments, **settings)

    monkeypatch.setattr(embedded.client, "request", after_the_work)
    monkeypatch.setattr(httpx, "Client", lambda **_: embedded.client)
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert names["result"]["status"] == "done", names["result"]["reason"]
    [record] = names["records"].itertuples()
    assert (record.start, record.conditions_yaw_deg) == ("2026-01-01T00:00:00Z", 245)
    assert names["sections"]["damage"].max() >= record.critical_damage > 0
    assert list(names["moments"]) == ["time_s", "fa_nm_-30", "ss_nm_-30"]
    assert len(names["moments"]) == 600


def test_it_imports_no_numerics_and_the_package_not_even_httpx():
    script = (
        "import sys, mudline; assert 'httpx' not in sys.modules; mudline.Client;"
        "print(*{'numpy', 'pyarrow', 'pydantic', 'fastapi', 'mudline.service'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"\n"


def test_a_file_a_frame_and_columns_are_the_same_record(client, tmp_path):
    import pandas as pd

    path = tmp_path / "record.csv"
    path.write_text(RECORD_CSV)
    frame = pd.read_csv(path)
    by_time = frame.set_index(frame.columns[0])
    assert client.send_record("A01", path, start=START) == {
        "id": "20260101T000000Z",
        "is_new": True,
        "replaced": [],
    }
    for same in (
        str(path),
        io.BytesIO(path.read_bytes()),
        frame,
        by_time,
        by_time.set_axis(pd.to_timedelta(by_time.index.to_numpy(), "s")),
        {name: column.to_numpy() for name, column in frame.items()},
        pa.Table.from_pandas(frame),
    ):
        assert not client.send_record("A01", same, start=START)["is_new"]


def test_a_list_holds_all_pages(client, monkeypatch):
    monkeypatch.setattr(routes, "_PAGE_SIZE", 2)
    starts = [f"2026-01-01T0{hour}:00:00Z" for hour in range(5)]
    for start in starts:
        client.send_record("A01", RECORD_CSV.encode(), start=start)
    assert [row["start"] for row in client.records("A01")] == starts
    assert [row["start"] for row in client.records("A01", from_=starts[1], limit=3)] == starts[1:4]
    client.delete_record("A01", "20260101T000000Z")
    assert client.turbines()[0]["pending"] == 4


def test_rows_are_flat_and_alike():
    rows = flat_rows([{"id": 1, "life": None}, {"id": 2, "life": {"p5": 3, "of": {"z_m": 4}}}])
    assert rows == [
        {"id": 1, "life_p5": None, "life_of_z_m": None},
        {"id": 2, "life_p5": 3, "life_of_z_m": 4},
    ]


def test_refusals_name_their_cause(client):
    with pytest.raises(ServiceError, match="yaw_deg: unknown parameter") as refusal:
        client.send_record("A01", RECORD_CSV.encode(), yaw_deg=90)
    assert refusal.value.status == 422
    for name in ("", "..", "a/b"):
        with pytest.raises(ValueError, match="not a name"):
            client.delete_record("A01", name)
    with pytest.raises(ValueError, match="http://"):
        Client("localhost:8000")


def test_an_order_is_not_repeated_and_no_password_is_shown():
    requests = []

    def unavailable(request):
        requests.append(request)
        raise httpx.ReadTimeout("slow")

    http = httpx.Client(transport=httpx.MockTransport(unavailable))
    with pytest.raises(ServiceError, match="no answer from http://localhost/mudline: slow"):
        Client("http://me:secret@localhost/mudline/", "key", http=http).report("A01")
    [request] = requests
    assert request.url.path == "/mudline/turbines/A01/reports"
    assert request.headers["X-API-Key"] == "key"
    assert request.headers["Authorization"].startswith("Basic ")


def test_every_method_names_a_route(embedded):
    """An unknown turbine is refused in words, while an unknown route is only "Not Found"."""
    client = Client("http://localhost", http=embedded.client, retries=0)
    values = {"report": {"path": "/reports/x"}, "alarm": 7}
    for name, method in vars(Client).items():
        if name.startswith("_"):
            continue
        code = method.__code__
        needed = code.co_varnames[1 : code.co_argcount - len(method.__defaults__ or ())]
        texts = {"name", "turbine", "record"} - ({"record"} if name == "send_record" else set())
        arguments = [values.get(each, "B02" if each in texts else b"{}") for each in needed]
        try:
            getattr(client, name)(*arguments, **({"turbine": "B02"} if name == "report" else {}))
        except ServiceError as error:
            assert error.status in (404, 422) and error.detail != "Not Found", name
