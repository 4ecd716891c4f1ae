import html
import io
import re
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image
from starlette.testclient import TestClient

from slabwatch.config.reading import load_site
from slabwatch.editing.spot_entry import present_spots
from slabwatch.editing.tokens import make_token
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.store.changes import read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.web.app import create_app
from slabwatch.web.request_context import Server
from tests.helpers import write_site

HOLE = {"zone": "floor", "method": "borehole", "date": "2025-02-01T10:00", "0.place": "Hall"}
HOLE |= {"0.depth_mm": "32", "0.rh": "91,5", "0.temperature": "20"}


@pytest.fixture
def site(tmp_path):
    zone = 'cast = 2025-01-01  # by the diary\ncovering = "vinyl"'
    return write_site(tmp_path / "house", zone=zone, top="# Written by hand.")


@pytest.fixture
def client(site):
    headers = {"Authorization": f"Bearer {make_token(SiteFolder(site), 'write', 'Foreman', 'owner')}"}
    app = create_app(Server(Scheduler(site.parent), "the-owners-own-token"))
    return TestClient(app, "http://127.0.0.1/sites/house/", follow_redirects=False, headers=headers)


def opened(client, page):
    """The hidden field that tells what a form showed when it was opened."""
    return {"before": html.unescape(re.search('name="before" value="(.*?)"', client.get(page).text)[1])}


def files_of(site):
    return {path: path.read_bytes() for path in site.rglob("*") if path.is_file() and path.suffix != ".lock"}


def test_an_edit_changes_its_own_line_and_is_logged(site, client):
    before = (site / "site.toml").read_text()
    assert client.post("zone", data=opened(client, "zone") | {"cast": "2.1.2025"}).status_code == 303
    assert (site / "site.toml").read_text() == before.replace("2025-01-01", "2025-01-02")
    change = read_changes(SiteFolder(site))[-1]
    assert (change.who, change.key, change.old) == ("Foreman", ["zones", "floor", "cast"], "2025-01-01")
    (site / "site.toml").write_text(before.replace("thickness_mm = 80", "thickness_mm = 82.5"))
    assert 'value="82,5"' in client.get("zone", headers={"Accept-Language": "de, sv;q=0.8, en;q=0.5"}).text


@pytest.mark.parametrize(
    ("page", "form", "kept"),
    [
        ("visit", HOLE | {"1.place": "Bath", "1.depth_mm": "32", "1.rh": "915"}, "915"),
        ("visit", HOLE | {"date": "2024-12-01T10:00"}, "91,5"),
        ("visit", HOLE | {"date": "2099-01-01T10:00"}, "91,5"),
        ("visit", HOLE | {"drilled": "2025-02-02T10:00"}, "91,5"),
        ("coated", {"zone": "floor", "coated": "2024-06-01"}, "2024-06-01"),
        ("events", {"kind": "heating", "day": "2025-02-02", "until": "2025-02-01"}, "2025-02-02"),
    ],
)
def test_an_invalid_form_changes_nothing_and_keeps_what_was_typed(site, client, page, form, kept):
    before, reply = files_of(site), client.post(page, data=form, headers={"Accept-Language": "sv"})
    assert (reply.status_code, files_of(site)) == (422, before)
    assert f'value="{kept}"' in reply.text
    assert 'aria-invalid="true"' in reply.text
    assert '<html lang="sv">' in reply.text


def test_people_who_save_at_once_lose_nothing(site, client):
    def save(number):
        client.post("visit", data=HOLE | {"0.place": f"Hole {number}"})
        client.post("events", data={"kind": "water", "day": f"2025-01-{number + 10}"})

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(save, range(8)))
    assert len(load_site(site).events) == len(present_spots(SiteFolder(site), load_site(site))) == 8


def test_a_stale_form_keeps_anothers_change_and_tells_of_a_clash(site, client):
    form = opened(client, "zone") | {"cast": "2025-01-01", "covering": "vinyl"}
    client.post("zone", data=form | {"cast": "2025-01-03"})
    client.post("zone", data=form | {"covering": "tile"})
    clash = client.post("zone", data=form | {"cast": "2025-01-05"})
    zone = tomllib.loads((site / "site.toml").read_text())["zones"]["floor"]
    assert (str(zone["cast"]), zone["covering"]) == ("2025-01-03", "tile")
    assert clash.status_code == 422
    assert "2025-01-03" in clash.text


def test_a_withdrawn_reading_leaves_its_reason_and_a_formula_stays_text(site, client):
    client.post("visit", data=HOLE | {"0.place": "=1+1"})
    assert "'=1+1" in (site / "spot-readings.csv").read_text()
    listing = client.get("spots").text
    assert ">=1+1: 91.5" in listing
    row = re.search(r"correct\?row=(\w+)", listing)[1]
    assert client.post(f"correct?row={row}", data={"withdraw": "yes"}).status_code == 422
    assert client.post(f"correct?row={row}", data={"withdraw": "yes", "reason": "Leak"}).status_code == 303
    assert [(exclusion.row, exclusion.reason) for exclusion in load_site(site).exclusions] == [(row, "Leak")]
    assert present_spots(SiteFolder(site), load_site(site)) == {}


def test_a_plan_is_only_ever_a_picture(client):
    def picture(size):
        Image.new("1", size).save(content := io.BytesIO(), "PNG")
        return content.getvalue()

    script = b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>"
    sent = [script, picture((9000, 9000)), bytes(20_000_001), picture((40, 30)) + script]
    replies = [client.post("plan", files={"plan": ("plan.png", content)}) for content in sent]
    assert [reply.status_code for reply in replies] == [422, 422, 413, 303]
    served = client.get("plan.jpg")
    assert served.headers["content-type"] == "image/jpeg"
    assert b"script" not in served.content
