"""These are the routes. A site is looked up among the folders that exist, never joined from a request."""

import re
import shutil
import tempfile
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Route

from slabwatch.config.library import shipped
from slabwatch.config.site import load_site
from slabwatch.dashboards.overview import overview_page, standing
from slabwatch.dashboards.pages import render
from slabwatch.errors import Note, SlabwatchError, UsageError, isolated
from slabwatch.forecast.questions import Question, ask
from slabwatch.outputs import writers as exporting
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.text.numbers import parse_number
from slabwatch.web import uploads
from slabwatch.web.guard import MAX_UPLOAD_BYTES, Guard
from slabwatch.web.runs import Runs
from slabwatch.web.spot_entry import add_spot

_REPORT_FILE = re.compile(r"index\.html|floor\.\w\w\.html|record-[a-z0-9-]+\.\w\w\.pdf")
Action = Callable[[SiteFolder, FormData], Response]


class Pages:
    def __init__(self, root: Path) -> None:
        self.root, self.runs = root.resolve(), Runs()

    def folder(self, request: Request) -> SiteFolder:
        for folder in find_sites(self.root):
            if folder.path.name == request.path_params["site"]:
                return folder
        raise HTTPException(404, "There is no such site.")

    def overview(self, request: Request) -> Response:
        return HTMLResponse(
            overview_page([standing(one) for one in find_sites(self.root)], "/sites/{}/", served=True)
        )

    def report(self, request: Request) -> Response:
        """Serve the files that a run wrote, with the links shown that only a server can follow."""
        folder, name = self.folder(request), request.path_params.get("name", "floor.en.html")
        if not _REPORT_FILE.fullmatch(name) or not (path := folder.inside(f"reports/{name}")).is_file():
            raise HTTPException(404, "There is no such page. If the site is new, run it first.")
        if name.endswith(".pdf"):
            return Response(path.read_bytes(), media_type="application/pdf")
        return HTMLResponse(path.read_bytes().replace(b"<body ", b"<body data-served ", 1))

    def download(self, request: Request) -> Response:
        folder, name = self.folder(request), request.path_params["name"]
        if (
            not (parts := re.fullmatch(r"([a-z-]+)\.(csv|xlsx|parquet|nc)", name))
            or not folder.store.is_dir()
        ):
            raise HTTPException(404, "There is no such table.")
        scratch = Path(tempfile.mkdtemp(prefix="download-", dir=folder.inside("store")))
        try:
            exporting.write_file(folder, parts[1], scratch / name)
        except BaseException:
            shutil.rmtree(scratch)
            raise
        return FileResponse(scratch / name, filename=name, background=BackgroundTask(shutil.rmtree, scratch))

    def progress(self, request: Request) -> Response:
        run = self.runs.latest.get(self.folder(request).path)
        return JSONResponse({"running": bool(run and run.running), "log": run.log if run else ""})

    def tools(self, request: Request) -> Response:
        return self.tools_page(self.folder(request))

    def tools_page(self, folder: SiteFolder, status: int = 200, **values: Any) -> Response:
        site = None
        with suppress(SlabwatchError):  # a run says what is wrong with site.toml
            site = load_site(folder.path)
        blank: dict[str, Any] = {
            "notes": [],
            "typed": {},
            "answers": [],
            "preview": None,
            "coverings": list(shipped("coverings")),
        }
        known = {"site": site, "standing": standing(folder), "run": self.runs.latest.get(folder.path)}
        return HTMLResponse(
            render("tools.html", **blank | values, **known, max_mb=MAX_UPLOAD_BYTES // 10**6), status
        )

    def form(self, action: Action) -> Callable[[Request], Awaitable[Response]]:
        """Make a form's route. A refused form comes back with its cause, and with what was typed."""

        async def handle(request: Request) -> Response:
            folder, notes = self.folder(request), list[Note]()
            async with request.form(max_files=1, max_fields=20) as form:
                with isolated(notes, ""):
                    return await run_in_threadpool(action, folder, form)
                return await run_in_threadpool(self.tools_page, folder, 422, notes=notes, typed=_texts(form))

        return handle

    def run(self, folder: SiteFolder, form: FormData) -> Response:
        self.runs.start(folder.path)
        return RedirectResponse(f"/sites/{quote(folder.path.name, safe='')}/tools", 303)

    def upload(self, folder: SiteFolder, form: FormData) -> Response:
        file, source, site = form.get("file"), _texts(form).get("source", ""), load_site(folder.path)
        if not isinstance(file, UploadFile) or not file.filename:
            raise UsageError("choose a file.")
        ticket, export = uploads.stage(folder, site, source, file.filename, file.file)
        return self.tools_page(
            folder, preview={"ticket": ticket, "name": file.filename, "source": source, "export": export}
        )

    def take_in(self, folder: SiteFolder, form: FormData) -> Response:
        source, name, ticket = (_texts(form).get(key, "") for key in ("source", "name", "ticket"))
        uploads.take_in(folder, load_site(folder.path), source, name, ticket)
        return self.run(folder, form)

    def spot(self, folder: SiteFolder, form: FormData) -> Response:
        add_spot(folder, load_site(folder.path), _texts(form))
        return self.run(folder, form)

    def what_if(self, folder: SiteFolder, form: FormData) -> Response:
        typed = _texts(form)
        numbers = {key: parse_number(typed[key]) for key in ("room_temperature", "room_rh") if typed.get(key)}
        if None in numbers.values():
            raise UsageError("give the room's temperature and RH as numbers.")
        texts = (typed.get(key) or None for key in ("heating_from", "covering", "ready_by"))
        question = Question(
            typed.get("zone") or None, numbers.get("room_temperature"), numbers.get("room_rh"), *texts
        )
        return self.tools_page(folder, answers=ask(folder, question), typed=typed)


def _texts(form: FormData) -> dict[str, str]:
    return {key: value for key, value in form.items() if isinstance(value, str)}


def _refused(request: Request, error: Exception) -> Response:
    status, cause = (
        (error.status_code, error.detail) if isinstance(error, HTTPException) else (422, str(error))
    )
    return HTMLResponse(render("refusal.html", cause=cause), status)


def create_app(root: Path, token: str = "", hosts: Collection[str] = ()) -> Starlette:
    pages, at = Pages(root), "/sites/{site}/"
    actions = {
        "run": pages.run,
        "upload": pages.upload,
        "take-in": pages.take_in,
        "spot": pages.spot,
        "what-if": pages.what_if,
    }
    routes = [
        Route("/", pages.overview),
        Route(at, pages.report),
        Route(at + "tools", pages.tools),
        Route(at + "progress", pages.progress),
        Route(at + "export/{name}", pages.download),
        *(Route(at + name, pages.form(action), methods=["POST"]) for name, action in actions.items()),
        Route(at + "{name}", pages.report),
    ]
    handlers = dict.fromkeys((HTTPException, SlabwatchError, OSError), _refused)
    return Starlette(routes=routes, middleware=[Middleware(Guard, token, hosts)], exception_handlers=handlers)
