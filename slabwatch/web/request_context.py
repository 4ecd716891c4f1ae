"""Give a page what it needs of its request: the site, who asks, their language and what they typed."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.dashboards.pages import environment
from slabwatch.dashboards.standing import RecentStandings
from slabwatch.editing.answers import Answers, as_typed, changed, refusing_table
from slabwatch.editing.description import Edit, editing
from slabwatch.editing.from_register import bring_into
from slabwatch.editing.register import RegisterFolder
from slabwatch.editing.tokens import OWNER
from slabwatch.errors import SlabwatchError
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.hosting.sites import Sites
from slabwatch.ingest.spots import table_text
from slabwatch.languages import NAMES, text
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import read_document
from slabwatch.verdict.freshness import current_verdicts
from slabwatch.web.access import Grant

LANGUAGE_COOKIE = "slabwatch_language"


@dataclass
class Server:
    scheduler: Scheduler
    token: str  # the owner's
    standings: RecentStandings = field(default_factory=RecentStandings)

    @property
    def sites(self) -> Sites:
        return self.scheduler.sites

    @property
    def register(self) -> RegisterFolder:
        return RegisterFolder(self.sites.root)


def chosen_language(request: Request) -> str | None:
    """Return the language that a link asks for by name."""
    page = re.search(r"/floor\.(\w\w)\.html$", request.url.path)
    return next(
        (one for one in (request.query_params.get("language"), page and page[1]) if one in NAMES), None
    )


def language_of(request: Request) -> str:
    """Return the language last chosen, or else the browser's favourite among ours."""
    accepted = re.findall(
        r"(?:^|,)\s*([a-z]+)[\w-]*(?:\s*;\s*q=(\d(?:\.\d+)?))?",
        request.headers.get("accept-language", "").lower(),
    )
    ranked = [code for code, _ in sorted(accepted, key=lambda one: -float(one[1] or 1))]
    wanted = (chosen_language(request), request.cookies.get(LANGUAGE_COOKIE), *ranked)
    return next((code for code in wanted if code and code in NAMES), "en")


@cache
def _environment() -> Environment:
    loaders = [PackageLoader("slabwatch.web"), PackageLoader("slabwatch.dashboards")]
    return environment().overlay(loader=ChoiceLoader(loaders), cache_size=400)


@dataclass
class RequestContext:
    server: Server
    request: Request
    found: SiteFolder | None = None
    grant: Grant | None = None
    form: FormData = field(default_factory=FormData)
    body: bytes = b""  # of a request that is no form
    refusal: Refusal | None = None

    @property
    def folder(self) -> SiteFolder:
        assert self.found is not None
        return self.found

    @property
    def who(self) -> str:
        assert self.grant is not None
        return self.grant.who

    @cached_property
    def language(self) -> str:
        with suppress(SlabwatchError):
            return self.site.language(language_of(self.request)) if self.found else language_of(self.request)
        return language_of(self.request)

    @cached_property
    def site(self) -> Site:
        return load_site(self.folder.path)

    @cached_property
    def name(self) -> str:
        with suppress(SlabwatchError):  # the page tells what is wrong with site.toml
            return self.site.name
        return self.folder.path.name

    @cached_property
    def is_simulated(self) -> bool:
        with suppress(SlabwatchError):
            return self.site.is_simulated
        return False

    @cached_property
    def answers(self) -> Answers:
        return Answers({key: value for key, value in self.form.items() if isinstance(value, str)})

    @property
    def home(self) -> str:
        return f"/sites/{quote(self.folder.path.name, safe='')}/"

    def may(self, right: str) -> bool:
        return bool(self.grant and self.grant.may(right))

    def asked(self, name: str, among: Collection[str]) -> str:
        """Return what the address names, which must still be there."""
        if (value := self.request.query_params.get(name, next(iter(among), ""))) not in among:
            raise Refusal("gone")
        return value

    def result(self, name: str) -> dict[str, Any]:
        """Return a part of the last run's results, which is empty before the first."""
        with suppress(SlabwatchError):
            return read_document(self.folder, name)
        return {}

    @property
    def verdicts(self) -> list[dict[str, Any]]:
        """Return the verdicts as they stand now, which are none before the first run."""
        with suppress(SlabwatchError):
            return current_verdicts(self.folder).verdicts
        return []

    def chosen_zones(self, site: Site) -> list[str]:
        """Return the zones that a form has ticked, singly or by their groups."""
        zones, groups = (set(map(str, self.form.getlist(name))) for name in ("zones", "groups"))
        if not (zones <= site.zones.keys() and groups <= site.groups.keys()):
            raise Refusal("gone")
        if not (
            chosen := [name for name, keys in site.zones.items() if name in zones or groups & {*keys.groups}]
        ):
            raise Refusal("no_areas")
        return chosen

    def take_table(self) -> None:
        """Put an uploaded table into the form as text, so that it is treated like a pasted one."""
        sent, fields = (
            self.form.get("file"),
            [one for one in self.form.multi_items() if isinstance(one[1], str)],
        )
        if isinstance(sent, UploadFile) and sent.filename:
            with TemporaryDirectory() as scratch, refusing_table():
                (path := Path(scratch, "table")).write_bytes(sent.file.read())
                fields = [*(one for one in fields if one[0] != "table"), ("table", table_text(path))]
        self.form = FormData([one for one in fields if one[0] != "file"])
        vars(self).pop("answers", None)

    @contextmanager
    def editing(self) -> Iterator[Edit]:
        """Yield an edit of the site. It also gets what the firm's register has for it."""
        with editing(self.folder, self.who, self.answers) as edit:
            yield edit
            bring_into(edit, self.server.register, self.server.sites.all(), may_name_jobs=self.may(OWNER))

    def as_typed(self, fields: Mapping[str, Any]) -> dict[str, str]:
        return {name: as_typed(name, value, self.language) for name, value in fields.items()}

    @cached_property
    def before(self) -> dict[str, str]:
        """Return a form's fields as they were when it was opened."""
        with suppress(ValueError, TypeError):
            return dict(json.loads(self.answers.typed.get("before", "{}")))
        return {}

    def changed(self, fields: Mapping[str, Any]) -> set[str]:
        return changed(self.answers, self.before, self.as_typed(fields))

    def saved(self, page: str = "") -> Response:
        """Start the run that a change needs, and go on to the verdict or to another page."""
        self.server.scheduler.start(self.folder)
        return RedirectResponse(self.home + page, 303)

    def render(self, template: str, fields: Mapping[str, Any] | None = None, /, **values: Any) -> str:
        """Fill a template. Its form shows `fields`, apart from what the user has typed over them."""
        now = self.as_typed(fields or {})
        typed = {name: own for name, own in self.answers.typed.items() if self.before.get(name) != own}
        shared = {"ctx": self, "language": self.language, "typed": now | typed, "before": json.dumps(now)}

        def say(key: str, /, **blanks: Any) -> str:
            return text(key, self.language, **blanks)

        return _environment().get_template(template).render(**shared, say=say, **values)

    def page(self, template: str, fields: Mapping[str, Any] | None = None, /, **values: Any) -> Response:
        return HTMLResponse(self.render(template, fields, **values), 422 if self.refusal else 200)
