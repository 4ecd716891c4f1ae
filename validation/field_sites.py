"""The measured ranges of sites A-D, against our simulation of them."""

import tomllib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from slabwatch.arrays import to_seconds
from slabwatch.config.base import read_toml
from slabwatch.config.reading import load_site, parse_site
from slabwatch.demo.recipe import Recipe
from slabwatch.demo.truth import Signals, simulate_site
from slabwatch.files import DATA
from slabwatch.models.column import Column, Forcing
from slabwatch.models.materials.properties import layers_with
from slabwatch.models.transport.solver import Boundary
from validation import Figure


def simulated(
    name: str, materials: dict[str, dict[str, float]] | None = None, **foundation: object
) -> Signals:
    folder = DATA / "sites" / name
    keys = read_toml(path := folder / "site.toml")
    keys["foundation"] |= foundation
    recipe = Recipe.model_validate(tomllib.loads((folder / "simulation.toml").read_text(encoding="utf-8")))
    return simulate_site(
        parse_site(keys | {"materials": materials or keys.get("materials", {})}, path), recipe
    )


def measured_ranges() -> Iterator[Figure]:
    """Measured ranges against the simulated example sites.

    Only these ranges survive. Our weather is made up, and the rooms' climates, the buildings' sizes and the
    sensors' exact places are assumed, so none of this is a test. The snow and the sun are those that
    follow from the air alone. B's real fill swung over twice as much as ours. The next table looks into
    B's slab and C's crawl space. The fills' ranges are from 2004 on. Site D has no surviving figures,
    except that its edge lost more than its middle.
    """
    a, b, c, d = (simulated(f"site-{letter}") for letter in "abcd")
    for name, signals, point, low, high in (
        ("A, fill at the edge", a, "a1_280", 5, 12.5),
        ("A, fill in the middle", a, "a4_280", 9, 14),
        ("B, fill at the edge", b, "fill1_230", 6, 18),
        ("B, fill in the middle", b, "fill3_230", 9, 19),
    ):
        fill = signals[point, "temperature"].loc["2004":]
        yield Figure(f"{name}: lowest °C", low, fill.min())
        yield Figure(f"{name}: highest °C", high, fill.max())
    for name, point, published in (("middle", "a4_280", 13), ("edge", "a1_280", 17)):
        over = (a["a5_under", "temperature"] - a[point, "temperature"]).loc["2004-02":"2004-03"].mean()
        yield Figure(f"A, K over the EPS at the {name}, first heating season", published, over)
    yield Figure(
        "A on EPS, % at the underside after that season", 75, a["a5_under", "rh"].loc["2004-06"].mean()
    )
    yield Figure("B, % in the lowest third a year after coating", 91, b["low", "rh"].loc["2005-03"].mean())
    summer, winter = slice("2004-06", "2004-10"), slice("2005-01", "2005-03")
    yield Figure(
        "C, crawl space from June to October: mean % (over 90)", 90, c["crawl", "rh"].loc[summer].mean()
    )
    yield Figure(
        "C, crawl space in winter: K over outdoors",
        7,
        (c["crawl", "temperature"] - c["outdoors", "temperature"]).loc[winter].mean(),
    )
    edge, middle = (
        (d[f"lower{n}", "temperature"] - d[f"fill{n}_500", "temperature"]).loc[winter].mean() for n in (1, 5)
    )
    yield Figure("D, loss at the edge over that in the middle (over 1)", 1, edge / middle)


def large_misses() -> Iterator[Figure]:
    """What lies behind the two large misses.

    Each row changes one thing, to show what could explain a miss. None of these changes is in the examples,
    since nothing but the answer speaks for them.

    **Site B** is a 1D column here, over the fill's measured range. Sealing its underside changes little, so
    the fill is not the cause. The water is gone before the floor is coated: the library's concrete is scaled
    to the report's own 68 days of drying, and B was heated for 115. To stay at 91 %, the real concrete must
    have been over ten times tighter, or it got wet again. The report gives neither its mix nor its air.

    **Site C's** 7 K were measured beside a vent, in what the report calls the well-ventilated part. Our crawl
    space is evenly mixed, and both its one air change an hour and its insulating plinth are guesses.
    """
    site, times = load_site(DATA / "sites" / "site-b"), pd.date_range("2003-08-11", "2005-03-15")
    times_s, covering = to_seconds(times), site.zones["flat"].covering
    wave, is_unheated = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 227) / 365), times < "2003-11-07"
    celsius = np.where(is_unheated, np.interp(times_s, times_s[[0, 80]], [17, 2]), 22 - wave)
    surface = 360 + np.where(times >= "2004-03-01", covering.vapour_resistance, 0)
    room = Boundary(celsius, np.where(is_unheated, 90, 45), 0.13, surface)
    cases = {
        "as described": (1.0, 0.0),
        "sealed underneath": (1.0, np.inf),
        "with concrete 10 times tighter": (0.1, 0.0),
    }
    for name, (openness, under) in cases.items():
        column = Column(layers_with(site.layers["flat"][:2], {"concrete: permeability": openness}))
        forcing = Forcing(times_s, room, Boundary(14 + 5 * wave, 100.0, 0.0, under), cast_s=times_s[0])
        rh = column.sample(column.solve(forcing, column.uniform(17, 98)).rh, [0.06])
        yield Figure(f"B, % a year after coating, {name}", 91, float(rh[-1, 0]))
    winter, plinth = (
        slice("2005-01", "2005-03"),
        {"thickness_mm": 300, "depth_mm": 900, "material": "concrete"},
    )
    changes: dict[str, dict[str, object]] = {
        "a plinth of bare concrete": {"plinth": plinth},
        "5 air changes an hour": {"crawl_space": {"height_mm": 800, "air_changes_per_hour": 5}},
    }
    for name, keys in changes.items():
        c = simulated("site-c", None, **keys)
        over = c["crawl", "temperature"] - c["outdoors", "temperature"]
        yield Figure(f"C, K over outdoors in winter, with {name}", 7, over.loc[winter].mean())
