"""These pages take logger files, show each channel, and ask where each sensor is."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from starlette.datastructures import UploadFile
from starlette.responses import Response

from slabwatch.arrays import to_seconds
from slabwatch.config.instruments import QUANTITIES
from slabwatch.config.site import Site
from slabwatch.dashboards.board import has_board
from slabwatch.dashboards.pages import svg_points
from slabwatch.dashboards.plotting import thinned
from slabwatch.editing import loggers as undoing
from slabwatch.editing import sensors as placing
from slabwatch.editing import uploads
from slabwatch.editing.description import Edit
from slabwatch.ingest.first_rows import first_rows
from slabwatch.languages import joined, words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.logger_file import Channel
from slabwatch.verdict.zones import zone_rules
from slabwatch.web.request_context import RequestContext

MAX_UPLOAD_BYTES = 100_000_000
MAX_LISTED_FILES = 200
PLOT_WIDTH, PLOT_HEIGHT = 300, 44


@dataclass(frozen=True)
class Plot:
    points: str
    low: float
    high: float
    first: Any
    last: Any


def _plot(site: Site, channel: Channel) -> Plot | None:
    known = ~np.isnan(channel.values)
    if not known.any():
        return None
    times, values = channel.times[known], channel.values[known]
    times_s, low, high = to_seconds(times), float(values.min()), float(values.max())
    rows = thinned(times_s, values, PLOT_WIDTH)
    x = PLOT_WIDTH * (times_s[rows] - times_s[0]) / max(times_s[-1] - times_s[0], 1)
    # A span of at least 2 keeps a steady sensor's noise from filling the plot.
    y = PLOT_HEIGHT * (0.5 - 0.9 * (values[rows] - (low + high) / 2) / max(high - low, 2))
    points = svg_points(zip(x.round(1).tolist(), y.round(1).tolist(), strict=True))
    return Plot(points, low, high, site.local(times[0]), site.local(times[-1]))


def placing_aids(site: Site) -> dict[str, Any]:
    """Return what a page needs to ask where sensors are."""
    depths = {
        zone: joined(
            (words("length", mm=one.depth_mm) for one in zone_rules(site, zone).limits), words("and")
        )
        for zone in ([] if has_board(site.slabs) else site.slabs)
    }
    has_pipes = any(keys.heating for keys in site.zones.values())
    return {"depths": depths, "has_pipes": has_pipes, "plot": partial(_plot, site)}


def _waiting(ctx: RequestContext) -> list[uploads.Upload]:
    pairs = zip(ctx.form.getlist("ticket"), ctx.form.getlist("name"), strict=False)
    return [uploads.Upload(str(ticket), str(name)) for ticket, name in pairs]


def show(ctx: RequestContext, waiting: list[uploads.Upload] | None = None) -> Response:
    """Show the form for files, or those that wait with a guess at where each sensor is."""
    waiting = [one for one in waiting or _waiting(ctx) if one.is_waiting(ctx.folder)]
    batch, fields = uploads.Batch([], []), dict[str, Any]()
    try:
        batch = uploads.sort_out(ctx.folder, ctx.site, waiting, ctx.answers)
    except Refusal as refusal:
        ctx.refusal = refusal
    loggers, left_out = batch.loggers, batch.refusals
    if left_out and not loggers:
        ctx.refusal, *left_out = left_out
    for number, logger in enumerate(loggers):
        guesses = placing.guesses(ctx.site, logger.sensors)
        fields |= {
            f"{number}.{at}.{key}": value for at, guess in enumerate(guesses) for key, value in guess.items()
        }
    sources = [name for name, keys in ctx.site.sources.items() if keys.files]
    shown: dict[str, Any] = {"waiting": waiting, "loggers": loggers, "sources": sources, "left_out": left_out}
    # A file that has been pointed at keeps its table, or the choices would be lost.
    pointed = [
        one for one in waiting if one in batch.unread or any(key.startswith(one.ticket) for key in ctx.form)
    ]
    shown["tables"] = {one: rows for one in pointed if (rows := first_rows(one.path(ctx.folder)))}
    shown["quantities"] = QUANTITIES[:3]
    shown["max_mb"] = MAX_UPLOAD_BYTES / 1e6
    return ctx.page("upload.html", fields, **shown, **placing_aids(ctx.site))


def upload(ctx: RequestContext) -> Response:
    files = [one for one in ctx.form.getlist("file") if isinstance(one, UploadFile) and one.filename]
    waiting = _waiting(ctx) + [uploads.stage(ctx.folder, one.filename or "", one.file) for one in files]
    if not waiting:
        raise Refusal("no_file", "file")
    return show(ctx, waiting)


def take_in(ctx: RequestContext) -> Response:
    sources = list(map(str, ctx.form.getlist("source")))
    with ctx.editing() as edit:
        uploads.take_in(edit, _waiting(ctx), sources, ctx.answers)
    return ctx.saved()


def _source(ctx: RequestContext, site: Site) -> str:
    return ctx.asked("source", [name for name, keys in site.sources.items() if keys.files])


def logger(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    source = _source(ctx, edit.site)
    shown = {"source": source, "files": undoing.logger_files(edit, source), "limit": MAX_LISTED_FILES}
    choices = {"units": undoing.UNITS, "orders": undoing.DATE_ORDERS}
    return ctx.page("logger.html", undoing.logger_fields(edit.site.sources[source]), **shown, **choices)


def correct(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        source, removed = _source(ctx, edit.site), ctx.answers.text("remove")
        if removed == "logger":
            undoing.remove_logger(edit, source)
        elif removed == "clock":
            at = ["sources", source, "clock_corrections"]
            edit.set(at, (edit.get(*at) or [])[:-1] or None)
        elif removed:
            undoing.switch_file(edit, source, removed)
        else:
            changed = ctx.changed(undoing.logger_fields(edit.site.sources[source]))
            undoing.correct_logger(edit, source, ctx.answers, changed)
    return ctx.saved()


def sensors(ctx: RequestContext) -> Response:
    site = ctx.site
    served: dict[str, list[str]] = {room: [] for room in site.air_points("indoor")}
    for zone in site.zones:
        if (room := site.above(zone)) in served:
            served[room].append(zone)
    shown: dict[str, Any] = {"row": placing.row_of, "room_field": placing.room_field, "served": served}
    return ctx.page("sensors.html", placing.point_fields(site), **shown, **placing_aids(site))


def place(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        placing.correct_points(edit, ctx.answers, ctx.changed(placing.point_fields(edit.site)))
    return ctx.saved()
