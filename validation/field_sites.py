"""The measured ranges of sites A-D, against our simulation of them."""

import tomllib
from collections.abc import Iterator

from slabwatch.config.base import read_toml
from slabwatch.config.reading import parse_site
from slabwatch.demo.recipe import Recipe
from slabwatch.demo.truth import Signals, simulate_site
from slabwatch.files import DATA
from validation import Figure


def simulated(name: str, materials: dict[str, dict[str, float]] | None = None) -> Signals:
    folder = DATA / "sites" / name
    keys = read_toml(path := folder / "site.toml")
    recipe = Recipe.model_validate(tomllib.loads((folder / "simulation.toml").read_text(encoding="utf-8")))
    return simulate_site(
        parse_site(keys | {"materials": materials or keys.get("materials", {})}, path), recipe
    )


def measured_ranges() -> Iterator[Figure]:
    """Measured ranges against the simulated example sites.

    Only these ranges survive. Our weather is made up, and the rooms' climates, the buildings' sizes and the
    sensors' exact places are assumed, so none of this is a test. The snow and the sun are those that
    follow from the air alone. B's real fill swung twice as much as ours and was nearly as warm as its slab in
    winter, so our slab there dries downward much faster. Our crawl space at C is too warm in winter, and its
    ventilation is a guess. The fills' ranges are from 2004 on. Site D has no surviving figures, except that
    its edge lost more than its middle.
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
