"""Serve what the runs have made. A verdict that a change has outdated is never shown."""

import re
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from html import escape
from pathlib import Path

from starlette.background import BackgroundTask
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response

from slabwatch.dashboards.record.signatures import as_offered
from slabwatch.dashboards.standing import standing
from slabwatch.errors import SlabwatchError
from slabwatch.hosting.scheduler import run_of_pages
from slabwatch.outputs import writers
from slabwatch.pipelines.runner import Run
from slabwatch.store.archived import is_archived
from slabwatch.verdict.freshness import Judged, current_verdicts
from slabwatch.verdict.rules.kept_evidence import cited
from slabwatch.verdict.signed_records import signed_records
from slabwatch.web.endpoints import Denied
from slabwatch.web.pages.new_sensors import unnamed_channels
from slabwatch.web.request_context import RequestContext

_REPORT_FILE = re.compile(r"index\.html|floor\.\w\w\.html|record-[a-z0-9-]+\.\w\w\.pdf")


def waiting_page(ctx: RequestContext, needs_pages: bool = True) -> Response | None:
    """Return what stands in for the site's pages while those are not current, and start the run they need.

    A page that needs only the verdicts does not wait for the dates and the records.
    """
    judged, run = ctx.server.scheduler.bring_up_to_date(ctx.folder)
    if not run or (_is_shown(judged) and not needs_pages):
        return None
    verdicts = judged.verdicts if judged and _is_shown(judged) else []
    return ctx.page("waiting.html", run=run, stage=_stage(run, judged), verdicts=verdicts)


def _stage(run: Run | None, judged: Judged | None) -> str:
    return "done" if not run or run.is_over else "judged" if _is_shown(judged) else "reading"


def _is_shown(judged: Judged | None) -> bool:
    """Tell whether verdicts may be shown while their pages are being made, or could not be."""
    return bool(judged and not judged.cause and not judged.is_past)


def report(ctx: RequestContext) -> Response:
    """Serve the files that a run wrote, with the links that only a server can follow."""
    name = ctx.request.path_params.get("name", f"floor.{ctx.language[:2]}.html")
    if not _REPORT_FILE.fullmatch(name):
        raise Denied(404, "no_page")
    if waiting := waiting_page(ctx):
        return waiting
    if not (path := ctx.folder.inside(f"reports/{name}")).is_file():
        raise Denied(404, "no_page")
    if name.endswith(".pdf"):
        return Response(as_offered(ctx.folder, name), media_type="application/pdf")
    watch = f'<body data-served data-watch="progress?current" data-run="{escape(run_of_pages(ctx.folder))}" '
    marks = "<body data-served " if is_archived(ctx.folder) else watch + "data-writer " * ctx.may("write")
    page = path.read_bytes().replace(b"<body ", marks.encode(), 1)
    if name.startswith("floor"):
        devices = ctx.result("intake").get("unnamed_devices", [])
        devices += [
            one.title
            for one in unnamed_channels(ctx)
            if one.device not in devices and one.id not in cited(ctx.site)
        ]
        signed = signed_records(ctx.folder)
        actions = ctx.render("actions.html", standing=standing(ctx.folder), devices=devices, signed=signed)
        page = page.replace(b"<!--actions-->", actions.encode(), 1)
    return HTMLResponse(page)


def download(ctx: RequestContext) -> Response:
    folder, name = ctx.folder, ctx.request.path_params["name"]
    if not (parts := re.fullmatch(r"([a-z-]+)\.(csv|xlsx|parquet|nc)", name)) or not folder.store.is_dir():
        raise Denied(404, "no_page")
    return scratch_download(
        name, lambda path: writers.write_file(folder, parts[1], path), folder.inside("store")
    )


def scratch_download(name: str, write: Callable[[Path], object], within: Path | None = None) -> Response:
    """Send a file that is written for this request, and then removed."""
    scratch = Path(tempfile.mkdtemp(prefix="download-", dir=within))
    try:
        write(scratch / name)
    except BaseException:
        shutil.rmtree(scratch)
        raise
    return FileResponse(scratch / name, filename=name, background=BackgroundTask(shutil.rmtree, scratch))


def progress(ctx: RequestContext) -> Response:
    run = ctx.server.scheduler.runner.latest.get(ctx.folder.path)
    is_running, judged = bool(run and not run.is_over), None
    with suppress(SlabwatchError):
        if is_running or "current" in ctx.request.query_params:  # an open page asks which verdicts hold
            judged = current_verdicts(ctx.folder)
    state = {
        "running": is_running,
        "stage": _stage(run, judged) if is_running else "done",
        "log": run.log if run else "",
        "count": run and run.count,
        "current": judged.run if judged and not judged.cause else None,
    }
    return JSONResponse(state)


def tools(ctx: RequestContext) -> Response:
    zones, floor_types, loggers = list[str](), list[str](), list[str]()
    with suppress(SlabwatchError):  # the run tells what is wrong with site.toml
        zones, floor_types = list(ctx.site.zones), list(ctx.site.floors)
        loggers = [name for name, keys in ctx.site.sources.items() if keys.files]
    return ctx.page(
        "tools.html",
        zones=zones,
        floor_types=floor_types,
        loggers=loggers,
        signed=signed_records(ctx.folder),
        run=ctx.server.scheduler.runner.latest.get(ctx.folder.path),
    )


def run(ctx: RequestContext) -> Response:
    return ctx.saved()
