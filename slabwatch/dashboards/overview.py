"""Show the sites on one page: first what to do today, and then each site."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from slabwatch.dashboards.dated_copies import keep_digest
from slabwatch.dashboards.pages import render, site_label
from slabwatch.dashboards.standing import Standing, standing
from slabwatch.files import write_text
from slabwatch.forecast.scores import Summary, summarised
from slabwatch.store.folder import find_sites


def overview_page(
    sites: list[Standing], link: str, language: str = "en", served: dict[str, Any] | None = None
) -> str:
    """Return the page.

    Args:
        sites: Those that it shows.
        link: Leads to a site's reports, with {} for its folder.
        language: Of the page.
        served: What only a server's page has, such as its search and its further pages.
    """
    ranked = [
        (site, link.format(quote(site.folder, safe=""))) for site in sorted(sites, key=lambda site: site.rank)
    ]
    tasks = [(task, site, own) for site, own in ranked for task in site.tasks if task.kind != "later"]
    shown = {"sites": ranked, "tasks": sorted(tasks, key=lambda one: one[0].rank), "scores": _scores(sites)}
    return render("overview.html", language, **shown, now=datetime.now(UTC), served=served)


def _scores(sites: list[Standing]) -> list[tuple[str, Summary]]:
    """Sum up the forecasts of each slab that has turned ready, and, with no name, of all the real ones."""
    rows, real = [], []
    for site in sites:
        if site.scores is not None:
            label = site_label(site.name, site.simulated)
            rows += [(f"{label}, {zone}", summarised(own)) for zone, own in site.scores.groupby("zone")]
            real += [site.scores] * (not site.simulated)
    rows += [("", summarised(pd.concat(real)))] if real else []
    return [(name, summary) for name, summary in rows if summary]


def write_digest(parent: Path) -> Path:
    sites, reports = [standing(folder) for folder in find_sites(parent)], parent / "reports"
    keep_digest(reports / "history", overview_page(sites, "../../{}/reports/"), date.today())
    write_text(reports / "index.html", overview_page(sites, "../{}/reports/"))
    return reports / "index.html"
