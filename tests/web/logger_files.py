"""Loggers' exports with the dates written as a test needs them, and the page's own way of sending them."""

import html
import re

import numpy as np
import pandas as pd

from slabwatch.store.access import connect
from tests.helpers import intake_of
from tests.web.job import URL

DAY_FIRST, MONTH_FIRST, ISO = "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%Y-%m-%d %H:%M"


def export(first_day, days=1, dates=DAY_FIRST, rh=90, celsius=20, probe="a", above=""):
    """Return whole days of readings, three hours apart from 00:00 to 21:00."""
    times = pd.date_range(first_day, periods=8 * days, freq="3h")
    ripple = 0.05 * np.array([0, 1, 0, -1])[times.hour // 3 % 4]
    columns = {f"{probe}_T": celsius + ripple, f"{probe}_RH": rh + ripple}
    return above + pd.DataFrame(columns, times.strftime(dates)).round(2).to_csv(index_label="time")


def put(job, name, content):
    (job.path / "exports" / name).write_text(content)


def stored_periods(job):
    """Return the first time of each file as a run reads it, in UTC, or None if the run refuses it."""
    intake_of(job.path, job.now)
    with connect(job.folder) as db:
        rows = db.execute("SELECT name, strftime(first, '%Y-%m-%d %H:%M') FROM files").fetchall()
    return {name.rpartition("/")[2]: first for name, first in rows}


def send(job, files):
    """Send files by the page's form, and return the page that this leads to."""
    sent = [("file", (name, content)) for name, content in files.items()]
    return followed(job, job.client.post("upload", data={"from_page": "yes", "at_once": "yes"}, files=sent))


def followed(job, reply):
    if reply.status_code == 303:
        return job.client.get(URL + reply.headers["location"])
    return reply


def send_on(job, page, action, **answers):
    """Send a page's form as preset, apart from the answers. Name a file's field without its ticket."""
    form = {}
    for name, value in re.findall(r'<input (?:type="hidden" )?name="(.*?)" value="(.*?)"', page.text):
        form.setdefault(name, []).append(html.unescape(value))
    for name, options in re.findall(r'(?s)<select name="(.*?)"(.*?)</select>', page.text):
        form.setdefault(name, []).append("".join(re.findall(r'value="([^"]*)" selected', options)))
    for name, answer in answers.items():
        form[f"{form['ticket'][0]}.{name}" if name in ("date_order", "unit", "clock") else name] = answer
    return followed(job, job.client.post(action, data=form))


def is_saved(page):
    return "saved" in page.url.params


def preset_sources(page):
    lists = re.findall(r'(?s)<select name="source"(.*?)</select>', page.text)
    return ["".join(re.findall(r'value="([^"]*)" selected', options)) for options in lists]
