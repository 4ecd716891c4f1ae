"""Write a site's reports folder: the researcher's report, the contractor's pages and the records."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from slabwatch.dashboards import dated_copies
from slabwatch.dashboards.build_up import build_up
from slabwatch.dashboards.drying_curve import DryingCurve, drying_curve
from slabwatch.dashboards.figures.catalogue import catalogue
from slabwatch.dashboards.figures.fluxes import FLUX_KINDS
from slabwatch.dashboards.figures.quality import flag_counts
from slabwatch.dashboards.floor_section import FloorSection, floor_section
from slabwatch.dashboards.gallery import Gallery
from slabwatch.dashboards.pages import render, with_plotly
from slabwatch.dashboards.record.writing import record_name, write_record
from slabwatch.dashboards.summary import first_screen
from slabwatch.errors import Note, isolated, log
from slabwatch.files import write_bytes, write_text
from slabwatch.forecast.forecasts import Forecast
from slabwatch.forecast.scores import Summary, summarised
from slabwatch.ingest.weather.services import CREDITS
from slabwatch.languages import Words, joined
from slabwatch.languages.reasons import LIKELY
from slabwatch.messages import Message
from slabwatch.outputs.datasets import TIME_SERIES
from slabwatch.run_results import RunResults
from slabwatch.store.changes import corrections, read_changes
from slabwatch.store.dictionary import EXPORTED
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.withdrawing import RECORDS

MAX_ROWS = 200  # of a table in the page; the exports have them all
MAX_UPWARD_PERIODS = 10  # in the table of upward vapour
SMALLEST_BATCH = 12  # of records, for which it is worth sending the results to another process
MOST_BATCHES = 8
# The order of the zones on a page, by their statuses.
STATUS_ORDER = {"unknown": 0, "ready": 1, "released": 1, "not_ready": 2, "coated": 3}
# Runs some jobs side by side under a name for the log, and returns the notes of each.
InParallel = Callable[[Sequence[Callable[[], list[Note]]], str], list[list[Note]]]


@dataclass
class SlabCard:
    """What the contractor's page tells of one zone. A part that the zone lacks is None.

    Attributes:
        verdict: The verdict, as it is published.
        forecast: The whole forecast, of which the verdict has only the dates.
        assumed: What the forecast had to assume, as a list in words.
        plan: The planned events that the forecast counts on, as a list in words.
        deadline: The day by which the zone must be coated.
        is_unlikely: Whether the zone is not likely to make that day.
        score: How well the past forecasts did, once the zone has turned ready.
        ready: The day on which it turned ready.
        curve: The drawing of its drying.
        section: The drawing of its layers.
        record: The start of the file names of its measurement record.
        where: Where to measure, if nobody has done so yet.
    """

    verdict: dict[str, Any]
    forecast: Forecast | None
    assumed: Words | None = None
    plan: Words | None = None
    deadline: date | None = None
    is_unlikely: bool = False
    score: Summary | None = None
    ready: date | None = None
    curve: DryingCurve | None = None
    section: FloorSection | None = None
    record: str | None = None
    where: Words | None = None


def write_report(folder: SiteFolder, results: RunResults, in_parallel: InParallel) -> list[Note]:
    """Write the pages and the records. Return a note on each part that could not be made."""
    log.info("  report")
    reports = folder.report.parent
    notes: list[Note] = []
    cards = []
    for number, verdict in enumerate(results.verdicts.zones, 1):
        cards.append(_slab_card(results, number, asdict(verdict)))
    cards.sort(key=_place_on_page)
    on_every_page = {
        "site": results.site,
        "slabs": cards,
        "as_of": results.readings.as_of,
        "replay": results.readings.is_replay,
        "visit": results.visit,
    }

    outdated_records = _remove_records(reports, notes)
    for language in results.site.languages:
        write_text(reports / f"floor.{language[:2]}.html", render("floor.html", language, **on_every_page))
    notes += _write_all_records(folder, results, cards, in_parallel)

    page = _researchers_report(results, on_every_page, notes)
    write_bytes(folder.report, with_plotly(page))
    write_text(folder.report_stamp, results.verdicts.run)
    with isolated(notes, Message("report_part/dated_copy")):
        _keep_dated_copy(reports, results, page, outdated_records)
    return notes


def _place_on_page(card: SlabCard) -> tuple[bool, int]:
    """Sort the zones with warnings first, and then by their statuses."""
    has_no_warning = not card.verdict["warnings"]
    return has_no_warning, STATUS_ORDER[card.verdict["status"]]


def _slab_card(results: RunResults, number: int, verdict: dict[str, Any]) -> SlabCard:
    """Return the card of the zone that has this place among the verdicts, counted from 1."""
    zone = verdict["zone"]
    forecast = results.forecasts.of(zone)
    card = SlabCard(verdict, forecast)
    if verdict["deadline"]:
        card.deadline = date.fromisoformat(verdict["deadline"])
    if forecast:
        card.is_unlikely = forecast.chance is not None and forecast.chance < LIKELY
        if forecast.assumed and forecast.dates:
            card.assumed = joined(forecast.assumed)
        if forecast.plan:
            card.plan = joined(forecast.plan)

    scores = results.track_record.scores
    if len(scores):
        scores = scores[scores.zone == zone]
    card.score = summarised(scores)
    if len(scores):
        card.ready = date.fromisoformat(scores.ready.iloc[0])

    if zone not in results.site.slabs:  # it has left the description, but its evidence stands
        return card
    if not verdict["released_by"]:
        card.curve = drying_curve(results, zone)
    card.section = floor_section(results.site, zone, results.readings.as_of)
    card.record = record_name(number, zone)
    if not verdict["readings"] and verdict["status"] not in ("coated", "released"):
        card.where = verdict["where"]
    return card


def _remove_records(reports: Path, notes: list[Note]) -> set[Path]:
    """Remove the last run's records. Return those that stay, as on Windows while a reader has one open."""
    for path in reports.glob(RECORDS):
        with isolated(notes, Message("report_part/old_record")):
            path.unlink()
    return set(reports.glob(RECORDS))


def _write_all_records(
    folder: SiteFolder, results: RunResults, cards: list[SlabCard], in_parallel: InParallel
) -> list[Note]:
    recorded = [card for card in cards if card.record]
    batch_size = max(SMALLEST_BATCH, len(recorded) // MOST_BATCHES)
    jobs = []
    for first in range(0, len(recorded), batch_size):
        jobs.append(partial(_write_records, folder, results, recorded[first : first + batch_size]))
    notes = []
    for batch_notes in in_parallel(jobs, "records"):
        notes += batch_notes
    return notes


def _write_records(folder: SiteFolder, results: RunResults, cards: list[SlabCard]) -> list[Note]:
    notes: list[Note] = []
    changes = read_changes(folder)
    for card in cards:
        zone = card.verdict["zone"]
        with isolated(notes, Message("report_part/record", zone=zone)):
            corrected = corrections(changes, results.site, zone)
            for language in results.site.languages:
                path = folder.report.parent / f"{card.record}.{language[:2]}.pdf"
                write_record(path, folder, results, card.verdict, card.curve, corrected, language)
    return notes


def _researchers_report(results: RunResults, on_every_page: dict[str, Any], notes: list[Note]) -> str:
    """Return index.html, without plotly.js. A note on each part that fails is added to `notes`, and shown."""
    tables = _tables(results)
    gallery = _gallery(results, notes)
    topics = []
    with isolated(notes, Message("report_part/first_screen")):
        topics = first_screen(results)
    return render(
        "report.html",
        **on_every_page,
        **tables,
        gallery=gallery,
        topics=topics,
        results=results,
        notes=results.all_notes + notes,
    )


def _gallery(results: RunResults, notes: list[Note]) -> Gallery:
    """Draw the figures. A figure that fails must not cost the verdict its page."""
    gallery = Gallery(results.site.is_simulated)
    for listed in catalogue(results, notes, is_thinned=True):
        with isolated(notes, Message("report_part/figure", title=listed.title)):
            gallery.add(listed.view, [listed.pick, *listed.other_picks], listed.title, listed.make())
    return gallery


def _tables(results: RunResults) -> dict[str, Any]:
    """Return what report.html needs for its tables and drawings, by the names that it uses."""
    services = sorted({source.service for source in results.site.sources.values() if source.service})
    wettest_first = sorted(results.fluxes.upward, key=lambda period: -period.water_g_m2)
    return {
        "build_ups": [build_up(results, zone) for zone in results.site.zones],
        "flags": flag_counts(results).head(MAX_ROWS),
        "files": results.intake.files.drop_duplicates("name", keep="last").tail(MAX_ROWS),
        "upward": wettest_first[:MAX_UPWARD_PERIODS],
        "credits": [CREDITS[service] for service in services],
        "tables": EXPORTED,
        "time_series": TIME_SERIES,
        "kinds": FLUX_KINDS,
        "span": results.span,
        "missing": pd.isna,
    }


def _keep_dated_copy(reports: Path, results: RunResults, page: str, outdated_records: set[Path]) -> None:
    verdicts = {verdict.zone: [verdict.status, verdict.confirmed] for verdict in results.verdicts.zones}
    day = results.site.local(results.readings.as_of).date()
    dated_copies.keep_copy(reports, day, page, verdicts, results.readings.is_replay, outdated_records)
    if not results.site.keep_history and not dated_copies.keeps_all():
        dated_copies.thin_copies(reports, date.today())
