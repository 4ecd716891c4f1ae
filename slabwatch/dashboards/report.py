"""Write a site's reports folder: the full report, the contractor's pages and the measurement records."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from slabwatch.dashboards import dated_copies
from slabwatch.dashboards.build_up import build_up
from slabwatch.dashboards.drying_curve import drying_curve
from slabwatch.dashboards.figures.catalogue import catalogue
from slabwatch.dashboards.figures.fluxes import KINDS
from slabwatch.dashboards.figures.quality import flag_counts
from slabwatch.dashboards.floor_section import floor_section
from slabwatch.dashboards.gallery import Gallery
from slabwatch.dashboards.pages import URGENCY, render, with_plotly
from slabwatch.dashboards.record.writing import record_name, write_record
from slabwatch.dashboards.summary import answers
from slabwatch.errors import Note, isolated, log
from slabwatch.files import write_bytes, write_text
from slabwatch.findings import Findings
from slabwatch.forecast.scores import summarised
from slabwatch.ingest.weather.services import CREDITS
from slabwatch.languages import joined
from slabwatch.languages.reasons import LIKELY
from slabwatch.outputs.datasets import TIME_SERIES
from slabwatch.store.changes import corrections, read_changes
from slabwatch.store.dictionary import EXPORTED
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.withdrawing import RECORDS

MAX_ROWS = 200  # of a table in the page; the exports have them all
RECORDS_AT_ONCE = 12  # zones, for which it is worth sending the findings to another process
MOST_BATCHES = 8
InParallel = Callable[[Sequence[Callable[[], list[Note]]], str], list[list[Note]]]


def write_report(folder: SiteFolder, found: Findings, in_parallel: InParallel) -> list[Note]:
    """Write the pages. Return a note on each part that could not be made."""
    log.info("  report")
    site, reports, is_replay = found.site, folder.report.parent, found.readings.is_replay
    notes: list[Note] = []
    slabs = [_slab(found, number, asdict(verdict)) for number, verdict in enumerate(found.verdicts.zones, 1)]
    slabs.sort(key=lambda slab: (not slab["verdict"]["warnings"], URGENCY[slab["verdict"]["status"]]))
    shared = {"site": site, "slabs": slabs, "as_of": found.readings.as_of, "replay": is_replay}
    shared["visit"] = found.visit
    for old in reports.glob(RECORDS):
        with isolated(notes, "The last measurement record"):
            old.unlink()
    held_open = set(reports.glob(RECORDS))
    for language in site.languages:
        write_text(reports / f"floor.{language[:2]}.html", render("floor.html", language, **shared))
    recorded = [one for one in slabs if one["record"]]
    size = max(RECORDS_AT_ONCE, len(recorded) // MOST_BATCHES)
    batches = (recorded[at : at + size] for at in range(0, len(recorded), size))
    for own in in_parallel([partial(_write_records, folder, found, batch) for batch in batches], "records"):
        notes += own
    shared |= _tables(found) | {"gallery": _gallery(found, notes), "answers": []}
    with isolated(notes, "The report's first screen"):
        shared["answers"] = answers(found)
    page = render("report.html", **shared, found=found, notes=found.all_notes + notes)
    write_bytes(folder.report, with_plotly(page))
    write_text(folder.report_stamp, found.verdicts.run)
    with isolated(notes, "The dated copy"):
        told = {one.zone: [one.status, one.confirmed] for one in found.verdicts.zones}
        day = site.local(found.readings.as_of).date()
        dated_copies.keep_copy(reports, day, page, told, is_replay, outdated=held_open)
        if not (site.keep_history or dated_copies.keeps_all()):
            dated_copies.thin_copies(reports, date.today())
    return notes


def _write_records(folder: SiteFolder, found: Findings, slabs: list[dict[str, Any]]) -> list[Note]:
    notes, changes = list[Note](), read_changes(folder)
    for slab in slabs:
        with isolated(notes, f"The measurement record of {slab['verdict']['zone']}"):
            corrected = corrections(changes, found.site, slab["verdict"]["zone"])
            for language in found.site.languages:
                path = folder.report.parent / f"{slab['record']}.{language[:2]}.pdf"
                write_record(path, folder, found, slab, corrected, language)
    return notes


def _slab(found: Findings, number: int, verdict: dict[str, Any]) -> dict[str, Any]:
    zone = verdict["zone"]
    forecast, scores = found.forecasts.of(zone), found.track_record.scores
    scores = scores[scores.zone == zone] if len(scores) else scores
    is_described = zone in found.site.slabs
    is_unmeasured = (
        is_described and not verdict["readings"] and verdict["status"] not in ("coated", "released")
    )
    return {
        "verdict": verdict,
        "forecast": forecast,
        "assumed": joined(forecast.assumed) if forecast and forecast.assumed and forecast.dates else None,
        "plan": joined(forecast.plan) if forecast and forecast.plan else None,
        "deadline": verdict["deadline"] and date.fromisoformat(verdict["deadline"]),
        "is_unlikely": bool(forecast and forecast.chance is not None and forecast.chance < LIKELY),
        "score": summarised(scores),
        "ready": date.fromisoformat(scores.ready.iloc[0]) if len(scores) else None,
        "curve": drying_curve(found, zone) if is_described and not verdict["released_by"] else None,
        "section": floor_section(found.site, zone, found.readings.as_of) if is_described else None,
        "record": record_name(number, zone) if is_described else None,
        "where": verdict["where"] if is_unmeasured else None,
    }


def _gallery(found: Findings, notes: list[Note]) -> Gallery:
    """Draw the figures. A figure that fails must not cost the verdict its page."""
    gallery = Gallery(found.site.is_simulated)
    for entry in catalogue(found, notes, is_thinned=True):
        with isolated(notes, f'The figure "{entry.title}"'):
            gallery.add(entry.view, [entry.pick, *entry.also], entry.title, entry.make())
    return gallery


def _tables(found: Findings) -> dict[str, Any]:
    services = sorted({source.service for source in found.site.sources.values() if source.service})
    return {
        "build_ups": [build_up(found, zone) for zone in found.site.zones],
        "flags": flag_counts(found).head(MAX_ROWS),
        "files": found.intake.files.drop_duplicates("name", keep="last").tail(MAX_ROWS),
        "upward": sorted(found.fluxes.upward, key=lambda period: -period.water_g_m2)[:10],
        "credits": [CREDITS[service] for service in services],
        "tables": EXPORTED,
        "time_series": TIME_SERIES,
        "kinds": KINDS,
        "span": found.span,
        "missing": pd.isna,
    }
