from datetime import date, datetime, time, timedelta

import httpx
import pytest

import slabwatch
from slabwatch.config.reading import load_site
from slabwatch.editing.export_paths import target_for
from slabwatch.store.access import connect, holding
from slabwatch.store.folder import SiteFolder
from tests.helpers import logger_table, serving, write_site

FIRST = datetime.combine(date.today() - timedelta(days=41), time())
TABLE, TOKEN = logger_table(start=FIRST), "a-token-for-this-test"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("served") / "sites"
    slabwatch.run(write_site(root / "house", TABLE[:-4], zone=f"cast = {FIRST.date()}"))
    return root


@pytest.fixture(scope="module")
def url(root):
    with serving(root) as url:
        yield url


def client_of_house(url):
    return httpx.Client(base_url=f"{url}/sites/house/", headers={"Origin": url}, timeout=60)


def test_pages_and_downloads_work_while_the_store_is_held(root, url):
    folder = SiteFolder(root / "house")
    with holding(folder), connect(folder, write=True), client_of_house(url) as client:
        replies = [
            client.get(path)
            for path in (url, "index.html", "tools", "record-1-floor.fi.pdf", "export/readings.csv")
        ]
    assert [reply.status_code for reply in replies] == [200] * 5
    assert replies[-1].text.startswith("time,point,quantity")


def test_foreign_hosts_and_origins_and_large_bodies_are_refused(url):
    with client_of_house(url) as client:
        assert client.get("tools", headers={"Host": "elsewhere.invalid"}).status_code == 400
        assert client.post("run", headers={"Origin": "http://elsewhere.invalid"}).status_code == 403
        assert client.post("spot", content=b"x" * 30_000).status_code == 413
        assert client.post("upload", content=iter([b"x"])).status_code == 411
    assert httpx.post(f"{url}/sites/house/run").status_code == 403


def test_nothing_outside_the_sites_is_read_or_written(root, url):
    (root.parent / "private.html").write_text("private")
    (root / "house" / "reports" / "floor.xx.html").symlink_to(root.parent / "private.html")
    with client_of_house(url) as client:
        for path in (
            "floor.xx.html",
            "..%2Fsite.toml",
            "export/..%2F..%2Fprivate.html",
            f"{url}/sites/%2E%2E/index.html",
        ):
            assert client.get(path).status_code in (404, 422)
        assert (
            client.post(
                "take-in", data={"source": "logger", "name": "a.csv", "ticket": "../../site.toml"}
            ).status_code
            == 422
        )
        sent = client.post(
            "upload",
            data={"source": "logger"},
            files={"file": ("../../../out.csv", TABLE.to_csv(index_label="time"))},
        )
    assert sent.status_code == 200
    assert sorted(path.name for path in root.parent.iterdir()) == ["private.html", "sites"]


def test_an_uploads_name_cannot_leave_the_exports(root):
    for name in ("../../out.csv", "..\\..\\out.csv", "/out.csv", "out.txt"):
        assert (
            target_for(SiteFolder(root / "house"), load_site(root / "house").sources, "logger", name)
            == root / "house/exports/out.csv"
        )


def test_another_address_needs_a_token(root, cli):
    refused = cli("serve", root, "--host", "0.0.0.0")
    assert refused.status == 2
    assert "SLABWATCH_TOKEN" in refused.err
    with (
        serving(root, SLABWATCH_TOKEN=TOKEN) as url,
        httpx.Client(follow_redirects=True, timeout=60) as client,
    ):
        assert [
            client.get(url, params={"token": token}).status_code for token in ("", "wrong", TOKEN, "")
        ] == [401, 401, 200, 200]
