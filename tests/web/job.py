"""A building job as people work it: the real routes, the site's folder and a clock that can be moved.

The runs are made when a test asks for them. They call the real assets, without Dagster and the forecast.
"""

import html
import json
import re
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from inspect import signature, unwrap
from io import BytesIO
from unittest.mock import patch

import numpy as np
import pandas as pd
import time_machine
from pypdf import PdfReader
from starlette.testclient import TestClient

import slabwatch
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.pipelines import definitions
from slabwatch.pipelines.resources import running
from slabwatch.store.folder import SiteFolder
from slabwatch.web.app import create_app
from slabwatch.web.request_context import Server
from tests.helpers import ThisProcess, wait_for

START, URL = datetime(2025, 6, 1, 12), "http://127.0.0.1"
HEAD = """name = "Test house"
timezone = "UTC"
sources.logger = { files = "exports/logger*.csv" }
sources.gateway = { live = true }

[zones.floor]
cast = 2025-01-01
covering = "vinyl"
layers = [{ material = "concrete", thickness_mm = 80 }, { material = "eps", thickness_mm = 150 }]
"""
PROBE = """
[points.a]
source = "logger"
temperature = "a_T"
rh = "a_RH"
zone = "floor"
depth_mm = 32
uncertainty_rh = 2
"""
BLOCK = """name = "Test block"
timezone = "UTC"

[floors.deck]
covering = "vinyl"
layers = [{ material = "concrete", thickness_mm = 80 }, { material = "eps", thickness_mm = 150 }]

[zones]
"flat 1" = { floor = "deck", cast = 2025-01-01, groups = ["stair-a"] }
"flat 2" = { floor = "deck", cast = 2025-01-01, groups = ["stair-a"] }
"flat 3" = { floor = "deck", cast = 2025-01-01, groups = ["stair-a"] }
"flat 4" = { floor = "deck", cast = 2025-01-01, groups = ["stair-b"] }
"flat 5" = { floor = "deck", cast = 2025-01-01, groups = ["stair-b"] }
"flat 6" = { floor = "deck", cast = 2025-01-01, groups = ["stair-b"] }
"""
ASSETS = {asset.key.path[-1]: unwrap(asset.op.compute_fn.decorated_fn) for asset in definitions.ASSETS}


def run_assets(folder, as_of=None, notify=True, *_, **__):
    with running(folder, as_of, notify) as run:
        made = {"run": run}

        def make(name):
            if name not in made:
                inputs = {parameter: make(parameter) for parameter in signature(ASSETS[name]).parameters}
                made[name] = ASSETS[name](**inputs).value
            return made[name]

        make("notices")
    return made["results"].all_notes + made["report"].notes + made["notices"].notes


def fields_of(page):
    return {
        html.unescape(name): html.unescape(value)
        for name, value in re.findall(r'name="([^"]*)" value="([^"]*)"', page)
    }


def text_of(page):
    """Return what a reader sees of a page above its footer, on one line."""
    body = page.partition("<footer>")[0]
    without_tags = re.sub(r"(?s)<style.*?</style>|<.*?>", " ", body)
    return " ".join(html.unescape(without_tags).split())


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages).split())


def asks_more_than_effects(page):
    question = page.partition('id="question"')[2].partition("</form>")[0]
    return bool(re.search('role="alert"|for-choice|how the rows were read', question))


def answer(job, asked, meaning=None, when="", page="sensors"):
    """Send the question page back, with one answer to all its choices, and agree to the effects."""
    form = fields_of(re.sub(r'<input type="radio".*?>', "", asked.text))
    form.pop("back")
    if meaning:
        for row in re.findall(r'name="(choice-\w+)\.meaning"', asked.text):
            form |= {f"{row}.meaning": meaning, f"{row}.changed_at": when}
    reply = job.client.post(page, data=form)
    if meaning and 'id="effects"' in reply.text:
        return job.client.post(page, data=form | {"sure": fields_of(reply.text)["sure"]})
    return reply


class Job(ExitStack):
    def __init__(self, root, description=HEAD + PROBE):
        super().__init__()
        self.enter_context(patch("slabwatch.config.site.NAMES", ["en"]))  # the others take a fifth of a run
        self.clock = self.enter_context(time_machine.travel(START.replace(tzinfo=UTC)))
        self.enter_context(patch("slabwatch.pipelines.runner._engine", lambda: run_assets))
        self.enter_context(patch("slabwatch.forecast.site_fit.drying_slab", lambda *_: None))
        self.path, self.scheduler = root / "house", Scheduler(root)
        self.folder, self.exported = SiteFolder(self.path), 0
        self.has_worker = False
        (self.path / "exports").mkdir(parents=True)
        self.describe(description)
        app = create_app(Server(self.scheduler, ""))
        headers = {"Origin": URL, "Accept": "text/html"}
        self.client = TestClient(app, f"{URL}/sites/house/", headers=headers, follow_redirects=False)

    @property
    def now(self):
        return datetime.now(UTC).replace(tzinfo=None)

    @property
    def description(self):
        return self.folder.description.read_text()

    def describe(self, text):
        self.folder.description.write_text(text)

    def wait(self, **span):
        self.clock.shift(timedelta(**span))

    def start_worker(self):
        """From now on, make the runs in a thread as a server does."""
        self.has_worker = True
        self.scheduler.runner.open([ThisProcess()], 1)

    def is_idle(self):
        return all(run.is_over for run in list(self.scheduler.runner.latest.values()))

    def work(self):
        """Make the runs that are queued."""
        if self.has_worker:
            wait_for(self.is_idle, "the runs", every_s=0.01)
            return
        while self.scheduler.runner.is_busy(self.folder):
            self.scheduler.runner.run_next(ThisProcess())
            assert "unexpected failure" not in (log := self.scheduler.runner.latest[self.path].log), log

    def run(self):
        """Open the site's page, and return its verdicts once the server has brought them up to date."""
        self.client.get("")
        self.work()
        return self.verdicts

    @property
    def verdicts(self):
        return slabwatch.open_site(self.path).verdicts()

    @property
    def status(self):
        return self.run()[0]["status"]

    def table(self, days=10, **levels):
        """A logger's last days, with a probe at each level. Its values are the same in every export."""
        times = pd.date_range(end=pd.Timestamp(self.now).floor("3h"), periods=8 * days + 1, freq="3h")
        ripple = 0.05 * np.array([0, 1, 0, -1])[times.hour // 3 % 4]
        columns = {}
        for name, rh in levels.items():
            columns[f"{name}_T"] = 20 + ripple
            columns[f"{name}_RH"] = rh + ripple
        return pd.DataFrame(columns, times).round(2).to_csv(index_label="time")

    def export(self, days=10, **levels):
        self.exported += 1
        (path := self.path / "exports" / f"logger-{self.exported}.csv").write_text(self.table(days, **levels))
        return path

    def post(self, page, reason=None, **form):
        """Send a form, and agree to its effects. With a reason, also answer any question that it raises."""
        return self._send(page, form, reason)

    def agree_to(self, page, **form):
        """Send a form that has a field named "reason", and agree to whatever is asked."""
        return self._send(page, form, "")

    def send_files(self, page, files, /, **form):
        """Send a form with its files, and agree to whatever is asked."""
        return self._send(page, form, "", files)

    def _send(self, page, form, reason, files=None):
        reply = self.client.post(page, data=form, files=files)
        if 'id="question"' not in reply.text or (reason is None and asks_more_than_effects(reply.text)):
            return reply
        answers = {"sure": fields_of(reply.text)["sure"], "why": reason or ""}
        return self.client.post(page, data=form | answers, files=files)

    def undo(self, reply, reason=None):
        """Press Undo on the page that a save has led to."""
        page = self.client.get(URL + reply.headers["location"]).text if reply.is_redirect else reply.text
        address, form = re.search(
            r'(?s)id="saved".*?<form method="post" action="(.*?)">(.*?)</form>', page
        ).groups()
        return self.post(URL + html.unescape(address), reason, **fields_of(form))

    def change(self, page, reason=None, **fields):
        """Open a form that corrects something, and send it with some fields changed."""
        before = fields_of(self.client.get(page).text)["before"]
        return self.post(page, reason, before=before, **json.loads(before) | fields)

    def preview(self, **files):
        sent = [("file", (f"{name}.csv", content)) for name, content in files.items()]
        return self.client.post("upload", files=sent).text

    def take_in(self, page, reason=None, **answers):
        """Send a preview back with its presets, apart from the answers given."""
        form = {}
        for name, value in re.findall(r'<input (?:type="hidden" )?name="(.*?)" value="(.*?)"', page):
            form.setdefault(name, []).append(html.unescape(value))
        for name, options in re.findall(r'(?s)<select name="(.*?)"(.*?)</select>', page):
            form.setdefault(name, []).append("".join(re.findall(r'value="([^"]*)" selected', options)))
        return self.post("take-in", reason, **form | answers)

    def hole(self, rh, place, hours_ago=0.0, reason=None, **more):
        visit = {"zone": "floor", "method": "borehole", "uncertainty_rh": 2}
        visit["date"] = f"{self.now - timedelta(hours=hours_ago):%Y-%m-%dT%H:%M}"
        return self.post(
            "spot", reason, **visit | {"place": place, "depth_mm": 32, "rh": rh, "temperature": 20} | more
        )

    def close_place(self, name, reason="It was the wrong flat"):
        options = re.findall(r'<option value="(\w+)">(.*?)</option>', self.client.get("close").text)
        for key, label in options:
            if re.search(rf'["(]{name}[")]', html.unescape(label)):
                return self.agree_to("close", place=key, reason=reason)
        return None

    def set_aside(self, words, reason="It is in the garage"):
        """Give a reason for the kept evidence that the page tells of in these words."""
        forms = re.findall(r'(?s)name="evidence" value="(\w+)"><p>(.*?)</p>', self.client.get("close").text)
        keys = [key for key, sentence in forms if words in html.unescape(sentence)]
        return [self.agree_to("close", evidence=key, reason=reason) for key in keys]

    def push(self, rh, device="p", hours_ago=0):
        time = f"{self.now - timedelta(hours=hours_ago):%Y-%m-%dT%H:%M:%SZ}"
        body = {"device": device, "time": time, "temperature": 20 + hours_ago % 2 / 10, "humidity": rh}
        assert self.client.post("readings/gateway", json=body).status_code == 200

    def release(self, *zones):
        return self.agree_to("release", zones=zones, signer_name="Test manager", reason="=One pour")

    def sign(self, number, name="Test signer"):
        return self.post("sign", "", record=number, signer_name=name, signer="manager")

    def record(self, zone="floor"):
        self.run()
        return pdf_text(next(self.path.glob(f"reports/record-*-{zone}.en.pdf")).read_bytes())

    def shows_ready(self):
        """Return the places where a user would read that the floor is ready."""
        pages = {name: self.client.get(name) for name in (f"{URL}/", "", "index.html", "sign")}
        shown = [name for name, reply in pages.items() if re.search("Ready(,| to)", text_of(reply.text))]
        record = self.client.get("record-1-floor.en.pdf")
        is_pdf = record.headers["content-type"] == "application/pdf"
        if is_pdf and re.search("Ready(,| to)", pdf_text(record.content)):
            shown.append("the record")
        if any(verdict["status"] == "ready" for verdict in self.verdicts):
            shown.append("verdict")
        return shown
