"""Serve what the runs have made. A verdict that a change has outdated is never shown."""

import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from starlette.background import BackgroundTask
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response

from slabwatch.dashboards.overview import overview_page, standing
from slabwatch.dashboards.record.signatures import signatures
from slabwatch.editing.tokens import OWNER
from slabwatch.errors import SlabwatchError
from slabwatch.hosting.runs import Run
from slabwatch.ingest.typed_files import is_behind, typed_hashes
from slabwatch.outputs import writers
from slabwatch.store.queries import opened
from slabwatch.web.access import grants
from slabwatch.web.calls import Call
from slabwatch.web.doors import Denied

_REPORT_FILE = re.compile(r"index\.html|floor\.\w\w\.html|record-[a-z0-9-]+\.\w\w\.pdf")


def overview(call: Call) -> Response:
    server = call.server
    sites = [
        one
        for one in server.sites.all()
        if any(g.may("read") for g in grants(call.request, server.token, one))
    ]
    may_add = call.may(OWNER) and not server.sites.is_one_site
    if may_add and not sites:
        return RedirectResponse("/new", 303)
    return HTMLResponse(overview_page(list(map(standing, sites)), "/sites/{}/", call.language, True, may_add))


def outstanding_run(call: Call) -> Run | None:
    """Return the run that the site's pages wait for, or that failed. A hand edit starts one."""
    run = call.server.runs.latest.get(call.folder.path)
    if run and run.is_awaited and not run.outcome:
        return run
    with suppress(SlabwatchError), opened(call.folder) as db:
        if not is_behind(call.folder, db) and not (run and run.is_awaited and run.has_failed):
            return None
    if run and run.outcome and run.typed == typed_hashes(call.folder) and run.has_failed:
        return run
    return call.server.runs.start(call.folder)


def report(call: Call) -> Response:
    """Serve the files that a run wrote, with the links that only a server can follow."""
    name = call.request.path_params.get("name", f"floor.{call.language}.html")
    if not _REPORT_FILE.fullmatch(name):
        raise Denied(404, "no_page")
    if run := outstanding_run(call):
        return call.page("waiting.html", run=run, stage=run.stage)
    if not (path := call.folder.inside(f"reports/{name}")).is_file():
        raise Denied(404, "no_page")
    if name.endswith(".pdf"):
        return Response(path.read_bytes(), media_type="application/pdf")
    page = path.read_bytes().replace(b"<body ", b"<body data-served ", 1)
    if name.startswith("floor"):
        devices = call.result("intake").get("unnamed_devices", [])
        has_newer = call.server.runs.last_inputs(call.folder).lacks_messages(call.folder)
        shown = {"standing": standing(call.folder), "devices": devices, "has_newer": has_newer}
        actions = call.render("actions.html", **shown)
        page = page.replace(b"<!--actions-->", actions.encode(), 1)
    return HTMLResponse(page)


def download(call: Call) -> Response:
    folder, name = call.folder, call.request.path_params["name"]
    if not (parts := re.fullmatch(r"([a-z-]+)\.(csv|xlsx|parquet|nc)", name)) or not folder.store.is_dir():
        raise Denied(404, "no_page")
    scratch = Path(tempfile.mkdtemp(prefix="download-", dir=folder.inside("store")))
    try:
        writers.write_file(folder, parts[1], scratch / name)
    except BaseException:
        shutil.rmtree(scratch)
        raise
    return FileResponse(scratch / name, filename=name, background=BackgroundTask(shutil.rmtree, scratch))


def progress(call: Call) -> Response:
    run = call.server.runs.latest.get(call.folder.path)
    stage = run.stage if run else "done"
    return JSONResponse({"running": stage != "done", "stage": stage, "log": run.log if run else ""})


def tools(call: Call) -> Response:
    zones: list[str] = []
    with suppress(SlabwatchError):  # the run tells what is wrong with site.toml
        zones = list(call.site.zones)
    signed = {one.key[0]: one for one in signatures(call.folder)}
    return call.page(
        "tools.html", zones=zones, signed=signed, run=call.server.runs.latest.get(call.folder.path)
    )


def run(call: Call) -> Response:
    return call.saved()
