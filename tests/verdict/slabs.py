"""Made-up slabs, judged without a store.

The usual one is 80 mm thick, so it is judged at 32 mm. Its limit is 85 % and each reading's uncertainty 2
points, so 83 % is the most that passes. Times are days before the verdict.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.config.reading import parse_site
from slabwatch.ingest.raw_readings import InputDoubts, PointColumn, RawReadings
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.deriving import derive_readings
from slabwatch.store.cache import fingerprint
from slabwatch.verdict.verdicts import derive_verdicts

END, NOW = datetime(2025, 6, 1), datetime(2025, 6, 1, 1)
LAYERS = [{"material": "concrete", "thickness_mm": 80}, {"material": "eps", "thickness_mm": 150}]
GLUED = {"covering": {"limit_rh": 85, "shallow_limit_rh": 75}}
_FLAGGED = {}


def ago(days):
    return END - timedelta(days=days)


def heating(started=100, spacing=300, **keys):
    dated = {} if started is None else {"started": ago(started)}
    return {"heating": {"pipe_depth_mm": 45, "pipe_spacing_mm": spacing, **dated, **keys}}


def line(first, last=None, days=30, until=0, hours=3, ripple=0.05):
    """A straight line, with a ripple that shows the sensor to be alive and cancels in each day's mean."""
    times = pd.date_range(ago(days), ago(until), freq=f"{hours}h", unit="s")
    values = np.linspace(first, first if last is None else last, len(times))
    return pd.Series(values + ripple * np.resize([0, 1, 0, -1], len(times))[::-1], times)


def changed(series, since, by, over=0.0):
    """The series with `by` added from `since` days ago, gradually over some days."""
    days = (series.index - ago(since)) / timedelta(days=1)
    return series + by * (np.clip(days / over, 0, 1) if over else days >= 0)


def swinging(mean, amplitude=4.0, **span):
    series = line(mean, **span)
    return series + amplitude * np.sin(2 * np.pi * series.index.hour / 24)


def probe(rh, temperature=20.0, **keys):
    if isinstance(temperature, float | int):
        temperature = temperature + 0.05 * pd.Series(np.resize([0, 1, 0, -1], len(rh))[::-1], rh.index)
    return {"rh": rh, "temperature": temperature, "keys": keys}


def spot(days, rh, place="", depth_mm=32, temperature=20.0, **keys):
    keys = {
        "uncertainty_rh": 2.0,
        "arrived": NOW,
        "kept_number": 0,
        "zone": "floor",
        "method": "borehole",
    } | keys
    return SpotReading(ago(days), depth_mm=depth_mm, rh=rh, temperature=temperature, place=place, **keys)


def readings(probes=None, spots=(), zone=None, room=None, top=None, doubts=None, arrived=NOW):
    """A site and its readings. `zone` adds keys to the zone "floor", and `top` to the top of site.toml."""
    points, series = {}, {}
    sensors = {"room": room} if room else {}
    sensors |= probes or {}
    for name, sensor in sensors.items():
        place = {"zone": "floor", "depth_mm": 32, "uncertainty_rh": 2}
        if name == "room":
            place = {"air": "indoor"}
        measured = {
            quantity: sensor[quantity] for quantity in ("temperature", "rh") if sensor[quantity] is not None
        }
        points[name] = {"source": "logger", **place, **dict.fromkeys(measured, name), **sensor["keys"]}
        for quantity, values in measured.items():
            values = values.sort_index()
            rows = {"time": values.index.to_numpy("datetime64[s]"), "raw": values.to_numpy(float)}
            series[name, quantity] = rows | {"file": np.ones(len(values), np.int32)}
    description = {
        "name": "Made up",
        "timezone": "UTC",
        "sources": {"logger": {"files": "*.csv"}, "other": {"files": "*.dat"}, "unused": {"files": "*.txt"}},
        "zones": {"floor": {"layers": LAYERS, "cast": ago(150), **(zone or {})}},
        "points": points,
    }
    site = parse_site(description | (top or {}), Path("site.toml"))
    files = pd.DataFrame({"id": [1], "name": ["a.csv"], "sha256": ["0"], "arrived": [arrived], "kept": [0]})
    raw = RawReadings(
        files,
        list(spots),
        InputDoubts(**doubts or {}),
        {},
        series,
        {key: PointColumn(key[0], "", False) for key in series},
    )
    return site, derive_readings(site, raw, END, NOW)


def judge(effects=None, **slab):
    """The verdict of the zone "floor"."""
    # Mutation testing judges each slab thousands of times, and flagging it takes half of the time.
    if (key := fingerprint(slab)) not in _FLAGGED:
        _FLAGGED[key] = readings(**slab)
    verdicts = derive_verdicts(*_FLAGGED[key], {"floor": effects or {}})
    assert verdicts.notes == []
    return verdicts.zones[0]


def codes(verdict):
    """The codes of what stands against a slab, without those that follow from its status alone."""
    return {reason.code for reason in verdict.reasons} - {"dry", "unconfirmed", "no_reading"}


def steps(verdict):
    return [step.text for step in verdict.next_steps]


DRY, WET = probe(line(80, 78)), probe(line(92, 90))
DIED_WET = probe(line(92, 91, until=20))
ROOM = probe(swinging(45), swinging(20, 1))
