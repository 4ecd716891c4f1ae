"""What must hold on any slab. The slabs are generated from fixed seeds."""

from dataclasses import replace

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.verdict.slabs import DRY, ROOM, ago, changed, judge, line, probe, spot, swinging


@st.composite
def traces(draw, lowest=70, highest=97):
    """A sound probe: drying at a steady pace, with noise, at one of the usual steps and resolutions."""
    last, pace = draw(st.floats(lowest, highest)), draw(st.floats(0.02, 0.3))
    series = line(min(last + 30 * pace, 98), last, hours=draw(st.sampled_from([1, 3, 4, 6])), ripple=0)
    noise = np.random.default_rng(draw(st.integers(0, 999))).normal(0, 0.08, len(series))
    return (series + noise).round(draw(st.sampled_from([1, 2])))


PLACES = st.fixed_dictionaries(
    {"depth_mm": st.sampled_from([15, 30, 32, 40, 60]), "edge_distance_m": st.sampled_from([None, 1, 4, 5])}
)
PROBES = st.builds(lambda rh, t, keys: probe(rh, t, **keys), traces(highest=88), st.floats(14, 25), PLACES)
SPOTS = st.builds(
    spot, st.integers(0, 25), st.floats(70, 88), st.sampled_from(["", "a", "b", "hall"]), st.sampled_from([20, 32, 50])
)  # fmt: skip


def after(series, days, values):
    return series.mask(series.index > ago(days), values)


def redated(series, days, by):
    shifts_days = np.where(series.index > ago(days), by, 0)
    return series.set_axis(series.index + pd.to_timedelta(shifts_days, "D"))


def in_room(series, days, over):
    share = changed(series * 0, days, 1, over)
    return (1 - share) * series + share * swinging(45, hours=1).reindex(series.index)


MISHAPS = {
    "battery": lambda rh, days: rh[: ago(days)],
    "zero": lambda rh, days: after(rh, days, 0),
    "error code": lambda rh, days: after(rh, days, 999),
    "drowned": lambda rh, days: after(rh, days, rh + 19),
    "stuck low": lambda rh, days: after(rh, days, 75),
    "fractions": lambda rh, days: after(rh, days, rh / 100),
    "jumps low": lambda rh, days: after(rh, days, rh - rh.iloc[-1] + 81),
    "pulled out": lambda rh, days: in_room(rh, days, 0),
    "leaks": lambda rh, days: in_room(rh, days, 8),
    "leaks slowly": lambda rh, days: in_room(rh, days, 50),
    "clock reset": lambda rh, days: redated(rh, days, -5000),
    "clock ahead": lambda rh, days: redated(rh, days, 400),
}


@given(traces(highest=81), st.floats(19.5, 24), st.booleans())
def test_a_sound_dry_probe_is_ready(rh, temperature, has_room):
    assert judge(probes={"a": probe(rh, temperature)}, room=ROOM if has_room else None).status == "ready"


@given(st.lists(PROBES, min_size=1, max_size=2), st.lists(SPOTS, max_size=2), st.floats(0.1, 20))
def test_adding_to_a_probe_s_rh_never_makes_a_slab_ready(probes, spots, added):
    slab = dict(zip("ab", probes, strict=False)) | {"c": DRY}
    wetter = slab | {"a": slab["a"] | {"rh": slab["a"]["rh"] + added}}
    if judge(probes=slab, spots=spots).status != "ready":
        assert judge(probes=wetter, spots=spots).status != "ready"


@settings(max_examples=150)
@given(traces(lowest=87), st.lists(st.sampled_from(list(MISHAPS)), min_size=1, max_size=2), st.data())
def test_nothing_that_befalls_a_wet_probe_makes_a_slab_ready(rh, mishaps, data):
    for name in mishaps:
        rh = MISHAPS[name](rh.dropna(), data.draw(st.floats(0.5, 25))).sort_index()
    rh, room = rh.dropna(), data.draw(st.sampled_from([None, ROOM]))
    assert judge(probes={"wet": probe(rh), "dry": DRY}, room=room).status != "ready"


@given(st.floats(86, 100), st.integers(-900, 900), st.floats(1, 400), st.floats(5, 35), st.booleans())
def test_no_slip_in_a_wet_spot_reading_makes_a_slab_ready(rh, days, depth_mm, temperature, withdrawn):
    wet = replace(spot(days, rh, "hall", depth_mm, temperature), withdrawn=withdrawn)
    assert judge(probes={"a": DRY}, spots=[wet]).status != "ready"


@given(st.lists(PROBES, max_size=3), st.lists(SPOTS, max_size=4), st.randoms())
def test_the_order_of_points_and_rows_changes_nothing(probes, spots, random):
    named = list(zip("abc", probes, strict=False))
    shuffled_probes = dict(random.sample(named, len(named)))
    shuffled_spots = random.sample(spots, len(spots))
    first = judge(probes=dict(named), spots=spots)
    second = judge(probes=shuffled_probes, spots=shuffled_spots)
    assert (first.status, first.confirmed, first.rh) == (second.status, second.confirmed, second.rh)
    assert set(first.reasons) == set(second.reasons)
