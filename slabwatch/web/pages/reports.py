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

from slabwatch.dashboards.record.present import as_offered
from slabwatch.dashboards.standing import standing
from slabwatch.errors import SlabwatchError
from slabwatch.hosting.scheduler import run_of_pages
from slabwatch.outputs import writers
from slabwatch.pipelines.runner import Run
from slabwatch.store.archived import is_archived
from slabwatch.verdict.freshness import CurrentVerdicts, current_verdicts
from slabwatch.verdict.rules.kept_evidence import ids_set_aside
from slabwatch.verdict.signed_records import signed_records
from slabwatch.web.endpoints import Denied
from slabwatch.web.pages.loggers import file_sources
from slabwatch.web.pages.new_sensors import unnamed_channels
from slabwatch.web.request_context import RequestContext

_REPORT_FILE = re.compile(r"index\.html|floor\.\w\w\.html|record-[a-z0-9-]+\.\w\w\.pdf")
_EXPORT_FILE = re.compile(r"(?P<table>[a-z-]+)\.(csv|xlsx|parquet|nc)")


def waiting_page(ctx: RequestContext, needs_pages: bool = True) -> Response | None:
    """Return what stands in for a site's page while that is not current, and start the run that it needs.

    Args:
        ctx: The request.
        needs_pages: False for a page that needs only the verdicts, and not the dates and the records.

    Returns:
        The waiting page, or None if there is nothing to wait for.
    """
    judged, run = ctx.server.scheduler.bring_up_to_date(ctx.folder)
    if not run:
        return None
    verdicts = []
    if judged and _may_be_shown(judged):
        if not needs_pages:
            return None
        verdicts = judged.verdicts
    return ctx.page("waiting.html", run=run, stage=_stage(run, judged), verdicts=verdicts)


def _stage(run: Run, judged: CurrentVerdicts | None) -> str:
    """Return how far a run has come: "reading", "judged" once its verdicts are out, or "done"."""
    if run.is_over:
        return "done"
    if judged and _may_be_shown(judged):
        return "judged"
    return "reading"


def _may_be_shown(judged: CurrentVerdicts) -> bool:
    """Tell whether verdicts may be shown while their pages are being made, or could not be."""
    return not judged.cause and not judged.is_past


def report_file(ctx: RequestContext) -> Response:
    """Serve a file that a run wrote, with the links that only a server can follow."""
    name = ctx.request.path_params.get("name", f"floor.{ctx.language[:2]}.html")
    if not _REPORT_FILE.fullmatch(name):
        raise Denied(404, "no_page")
    waiting = waiting_page(ctx)
    if waiting:
        return waiting
    path = ctx.folder.inside(f"reports/{name}")
    if not path.is_file():
        raise Denied(404, "no_page")
    if name.endswith(".pdf"):
        return Response(as_offered(ctx.folder, name), media_type="application/pdf")
    # The run's id is read before the page. If another run ends between the two, the script reloads the page.
    body_tag = _served_body_tag(ctx)
    page = path.read_bytes().replace(b"<body ", body_tag.encode(), 1)
    if name.startswith("floor"):
        page = page.replace(b"<!--actions-->", _actions(ctx).encode(), 1)
    return HTMLResponse(page)


def _served_body_tag(ctx: RequestContext) -> str:
    """Return the start of a body tag that tells the page's script and styles how the page is being served."""
    tag = "<body data-served "
    if is_archived(ctx.folder):
        return tag
    tag += f'data-watch="progress?current" data-run="{escape(run_of_pages(ctx.folder))}" '
    if ctx.may("write"):
        tag += "data-writer "
    return tag


def _actions(ctx: RequestContext) -> str:
    """Return the errors, buttons and signed records that go under the verdicts of the contractor's page."""
    devices = _unplaced_devices(ctx)
    signed = signed_records(ctx.folder)
    return ctx.render("actions.html", standing=standing(ctx.folder), devices=devices, signed=signed)


def _unplaced_devices(ctx: RequestContext) -> list[str]:
    """Return the names of the devices and channels that nobody has placed or set aside."""
    devices = ctx.last_result("intake").get("unnamed_devices", [])
    channels = []
    for channel in unnamed_channels(ctx):
        if channel.device not in devices and channel.id not in ids_set_aside(ctx.site):
            channels.append(channel.title)
    return devices + channels


def download_table(ctx: RequestContext) -> Response:
    folder = ctx.folder
    name = ctx.request.path_params["name"]
    export = _EXPORT_FILE.fullmatch(name)
    if not export or not folder.store.is_dir():
        raise Denied(404, "no_page")
    table = export["table"]
    return scratch_download(
        name, lambda path: writers.write_file(folder, table, path), folder.inside("store")
    )


def scratch_download(name: str, write: Callable[[Path], object], within: Path | None = None) -> Response:
    """Send a file that `write` makes for this request, in a scratch folder that is then removed."""
    scratch = Path(tempfile.mkdtemp(prefix="download-", dir=within))
    try:
        write(scratch / name)
    except BaseException:
        shutil.rmtree(scratch)
        raise
    return FileResponse(scratch / name, filename=name, background=BackgroundTask(shutil.rmtree, scratch))


def progress(ctx: RequestContext) -> Response:
    """Tell a page's script how the site's run is going, and which run's verdicts hold."""
    run = ctx.server.scheduler.runner.latest.get(ctx.folder.path)
    is_running = run is not None and not run.is_over
    judged = None
    if is_running or "current" in ctx.request.query_params:
        with suppress(SlabwatchError):
            judged = current_verdicts(ctx.folder)

    state: dict[str, object] = {
        "running": is_running,
        "stage": "done",
        "log": "",
        "count": None,
        "current": None,
    }
    if run:
        state["stage"] = _stage(run, judged)
        state["log"] = run.log
        state["count"] = run.count
    if judged and not judged.cause:
        state["current"] = judged.run
    return JSONResponse(state)


def show_tools(ctx: RequestContext) -> Response:
    zones = []
    floor_types = []
    loggers = []
    with suppress(SlabwatchError):  # the run tells what is wrong with site.toml
        zones = list(ctx.site.zones)
        floor_types = list(ctx.site.floors)
        loggers = file_sources(ctx.site)
    return ctx.page(
        "tools.html",
        zones=zones,
        floor_types=floor_types,
        loggers=loggers,
        signed=signed_records(ctx.folder),
        run=ctx.server.scheduler.runner.latest.get(ctx.folder.path),
    )


def start_run(ctx: RequestContext) -> Response:
    return ctx.saved()
