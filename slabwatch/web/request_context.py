"""Give a page what it needs of its request: the site, who asks, their language and what they typed."""

import json
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote, urlencode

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
from slabwatch.editing.review import EditReview, is_answer_to_review
from slabwatch.editing.tokens import OWNER
from slabwatch.errors import SlabwatchError
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.hosting.sites import Sites
from slabwatch.ingest.sheets import table_text
from slabwatch.languages import NAMES, Words, joined, shown, text, words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.queries import read_document
from slabwatch.store.receipts import (
    Receipt,
    UndoForm,
    find_receipt,
    is_undone,
    keep_receipt,
    receipts_of_form,
)
from slabwatch.verdict.freshness import current_verdicts
from slabwatch.web import banner
from slabwatch.web.access import Grant
from slabwatch.web.saving import Submission, describe_edit

LANGUAGE_COOKIE = "slabwatch_language"
_CONTRACTORS_PAGE = re.compile(r"/floor\.(?P<language>\w\w)\.html$")
# One part of an Accept-Language header, such as "sv-FI;q=0.8".
_ACCEPTED = re.compile(r"(?:^|,)\s*(?P<language>[a-z]+)[\w-]*(?:\s*;\s*q=(?P<weight>\d(?:\.\d+)?))?")


@dataclass
class Server:
    """What all requests share."""

    scheduler: Scheduler
    token: str  # the owner's
    standings: RecentStandings = field(default_factory=RecentStandings)

    @property
    def sites(self) -> Sites:
        return self.scheduler.sites

    @property
    def register(self) -> RegisterFolder:
        return RegisterFolder(self.sites.root)

    def without_root(self, words: str) -> str:
        """Return some words without the path of the folder of sites, which no page may show."""
        return words.replace(f"{self.sites.root}{os.sep}", "")


def chosen_language(request: Request) -> str | None:
    """Return the language that a link asks for by name."""
    in_query = request.query_params.get("language")
    if in_query in NAMES:
        return in_query
    page = _CONTRACTORS_PAGE.search(request.url.path)
    if page and page["language"] in NAMES:
        return page["language"]
    return None


def language_of(request: Request) -> str:
    """Return the language last chosen, or else the browser's favourite among ours."""
    for language in (chosen_language(request), request.cookies.get(LANGUAGE_COOKIE), *_accepted(request)):
        if language and language in NAMES:
            return language
    return "en"


def _accepted(request: Request) -> list[str]:
    """Return the browser's languages, its favourite first."""
    header = request.headers.get("accept-language", "").lower()
    parts = sorted(_ACCEPTED.finditer(header), key=lambda part: -float(part["weight"] or 1))
    return [part["language"] for part in parts]


def _with_query(path: str, query: str, **of_save: str) -> str:
    """Return an address whose query tells of no save, or of this one alone."""
    parts = [part for part in query.split("&") if part and part.partition("=")[0] not in ("saved", "again")]
    if of_save:
        parts.append(urlencode(of_save))
    if not parts:
        return path
    return f"{path}?{'&'.join(parts)}"


@cache
def _environment() -> Environment:
    """Return the served pages' templates, which may use those of the written pages."""
    loaders = [PackageLoader("slabwatch.web"), PackageLoader("slabwatch.dashboards")]
    return environment().overlay(loader=ChoiceLoader(loaders), cache_size=400)


@dataclass
class RequestContext:
    """One request, as every page's code gets it and as every template knows it, under the name `ctx`.

    Attributes:
        server: What all requests share.
        request: Starlette's request.
        site_folder: The site that it is for. Most pages are a site's, and use `folder`.
        grant: What its token allows.
        form: The form that it sends.
        body: What it sends, if that is no form.
        refusal: Why its form was refused, while the form is being shown again.
        max_bytes: The largest form that its address takes.
        saves: Whether its address has a form that saves something.
        receipt: Of the save that it has made.
    """

    server: Server
    request: Request
    site_folder: SiteFolder | None = None
    grant: Grant | None = None
    form: FormData = field(default_factory=FormData)
    body: bytes = b""
    refusal: Refusal | None = None
    max_bytes: int = 0
    saves: bool = False
    receipt: Receipt | None = None

    # Who asks

    @property
    def who(self) -> str:
        """Return the name of the request's token, under which its changes are logged."""
        assert self.grant is not None
        return self.grant.who

    def may(self, right: str) -> bool:
        return self.grant is not None and self.grant.may(right)

    @property
    def is_person(self) -> bool:
        """Tell whether a browser has sent the request, and not a program."""
        return "text/html" in self.request.headers.get("accept", "")

    @cached_property
    def language(self) -> str:
        """Return the reader's language. A site in US units has its own variant of English."""
        language = language_of(self.request)
        if self.site_folder:
            with suppress(SlabwatchError):
                return self.site.language(language)
        return language

    # The site

    @property
    def folder(self) -> SiteFolder:
        assert self.site_folder is not None
        return self.site_folder

    @cached_property
    def site(self) -> Site:
        return load_site(self.folder.path)

    @cached_property
    def site_name(self) -> str:
        with suppress(SlabwatchError):  # the page tells what is wrong with site.toml
            return self.site.name
        return self.folder.path.name

    @cached_property
    def is_simulated(self) -> bool:
        with suppress(SlabwatchError):
            return self.site.is_simulated
        return False

    @property
    def home(self) -> str:
        """Return the address of the site's verdict, under which all of its other pages lie."""
        return f"/sites/{quote(self.folder.path.name, safe='')}/"

    @property
    def own_address(self) -> str:
        """Return this request's address, without what it says of an earlier save."""
        return _with_query(self.request.scope["raw_path"].decode(), self.request.url.query)

    def local(self, utc: datetime) -> datetime:
        """Return a time by the site's clock, or by the server's where there is no site."""
        if self.site_folder:
            with suppress(SlabwatchError):
                return self.site.local(utc).to_pydatetime()
        return utc.replace(tzinfo=UTC).astimezone()

    def group_of(self, zones: list[str]) -> str:
        """Return the group that has just these zones, if there is one."""
        if self.site_folder:
            for group, members in self.site.groups.items():
                if set(members) == set(zones):
                    return group
        return ""

    def last_result(self, asset: str) -> dict[str, Any]:
        """Return what an asset gave in the last run, which is empty before the first."""
        with suppress(SlabwatchError):
            return read_document(self.folder, asset)
        return {}

    @property
    def verdicts(self) -> list[dict[str, Any]]:
        """Return the verdicts as they stand now, which are none before the first run."""
        with suppress(SlabwatchError):
            return current_verdicts(self.folder).verdicts
        return []

    # What was asked for, and what was typed

    def asked(self, name: str, among: Collection[str]) -> str:
        """Return what the address gives for a name, by default the first choice. It must still exist."""
        first_choice = next(iter(among), "")
        choice = self.request.query_params.get(name, first_choice)
        if choice not in among:
            raise Refusal("gone")
        return choice

    @cached_property
    def answers(self) -> Answers:
        """Return the form's fields, apart from its files."""
        return Answers({name: typed for name, typed in self.form.items() if isinstance(typed, str)})

    def sent_file(self, name: str) -> UploadFile | None:
        """Return the file in a field of the form. A browser sends a nameless one if none was chosen."""
        sent = self.form.get(name)
        if isinstance(sent, UploadFile) and sent.filename:
            return sent
        return None

    def take_table(self) -> None:
        """Put an uploaded table into the form as text, so that it is treated like a pasted one."""
        sent = self.sent_file("file")
        dropped = ("file", "table") if sent else ("file",)
        fields: list[tuple[str, str | UploadFile]] = []
        for name, typed in self.form.multi_items():
            if isinstance(typed, str) and name not in dropped:
                fields.append((name, typed))
        if sent:
            with TemporaryDirectory() as scratch, refusing_table():
                path = Path(scratch, "table")
                path.write_bytes(sent.file.read())
                fields.append(("table", table_text(path)))
        self.form = FormData(fields)
        vars(self).pop("answers", None)  # so that they are read from the new form

    def as_typed(self, fields: Mapping[str, Any]) -> dict[str, str]:
        """Return some fields' values as the reader would type them."""
        return {name: as_typed(name, value, self.language) for name, value in fields.items()}

    @cached_property
    def fields_when_opened(self) -> dict[str, str]:
        """Return a form's fields as they were when it was opened. The form sends them back as `before`."""
        with suppress(ValueError, TypeError):
            return dict(json.loads(self.answers.typed.get("before", "{}")))
        return {}

    def changed(self, fields: Mapping[str, Any]) -> set[str]:
        """Return the names of the fields that the user has changed. `fields` has their present values."""
        return changed(self.answers, self.fields_when_opened, self.as_typed(fields))

    # Saving. web/saving.py tells the way that every write takes

    @cached_property
    def submission(self) -> Submission:
        return Submission.of(self.request, self.form)

    @property
    def receipts_folder(self) -> SiteFolder:
        """Return the folder whose ledger has the receipts: the site's, or else one in the firm's."""
        return self.site_folder or SiteFolder(self.server.register.path / ".receipts")

    @contextmanager
    def editing(self) -> Iterator[Edit]:
        """Yield an edit of the site, and save it once the user has seen what they must.

        It also gets what the firm's register has for the site.
        """
        with editing(self.folder, self.who) as edit:
            edit.review.is_for_person = self.is_person
            yield edit
            bring_into(edit, self.server.register, self.server.sites.all(), may_name_jobs=self.may(OWNER))
            edit.question(self.answers)
            describe_edit(edit, self.submission)
            if edit.has_changes:
                self._warn_if_saved_before(edit.review)
            edit.review.settle(self.answers)
        self.receipt = edit.receipt

    def _warn_if_saved_before(self, review: EditReview) -> None:
        """Tell someone who has gone back and changed a saved form that the first save stays."""
        earlier_saves = receipts_of_form(self.folder, self.submission.form_key)
        if earlier_saves:
            review.warn(words("ask/saved_before", what=joined(earlier_saves[-1].summary)))

    def confirm(self, review: EditReview) -> None:
        """Show a person a write that is no edit, until they have confirmed it."""
        if self.is_person:
            review.settle(self.answers)

    def note_saved(self, summary: Words, undo: UndoForm | None, **details: Any) -> None:
        """Keep the receipt of a write that is no edit. `details` are other fields of `Receipt`."""
        self.receipt = self.submission.receipt(self.who, [summary], undo=undo, **details)
        self._keep_receipt()

    def move_to(self, folder: SiteFolder | None) -> None:
        """Go on at another site, or at none. It gets the receipt too, so that its pages can tell of it."""
        self.site_folder = folder
        self._keep_receipt()

    def _keep_receipt(self) -> None:
        assert self.receipt is not None
        self.receipts_folder.path.mkdir(parents=True, exist_ok=True)
        with acting(self.receipts_folder, is_marked=False) as act:
            keep_receipt(act, self.receipt)

    def receipt_to_undo(self) -> Receipt:
        receipt = find_receipt(self.receipts_folder, self.submission.undoes)
        if receipt is None:
            raise Refusal("gone")
        if is_undone(self.receipts_folder, receipt):
            raise Refusal("undo/done")
        return receipt

    def saved(self, page: str = "") -> Response:
        """Start the run that a change needs, and go on to the verdict or to another page."""
        self.server.scheduler.start(self.folder)
        return self.go_on(self.home + page)

    def go_on(self, address: str, **query: str) -> Response:
        """Send the user on to a page, which then tells a person what was saved."""
        if self.is_person:
            path, _, old_query = address.partition("?")
            receipt_id = self.receipt.id if self.receipt else banner.NOTHING
            address = _with_query(path, old_query, saved=receipt_id, **query)
        return RedirectResponse(address, 303)

    # Answering

    def worded(self, message: str) -> str:
        """Return an error or a warning in the reader's language, and without the server's path."""
        return self.server.without_root(shown(message, self.language))

    def render(self, template: str, fields: Mapping[str, Any] | None = None, /, **values: Any) -> str:
        """Fill a template. Its form shows `fields`, apart from what the user has typed over them."""
        present = self.as_typed(fields or {})
        shown_fields = dict(present)
        for name, typed in self.answers.typed.items():
            if typed != self.fields_when_opened.get(name):
                shown_fields[name] = typed

        def say(key: str, /, **blanks: Any) -> str:
            return text(key, self.language, **blanks)

        page = _environment().get_template(template)
        return page.render(
            ctx=self,
            language=self.language,
            typed=shown_fields,
            before=json.dumps(present),
            say=say,
            banner=banner,
            is_answer_to_review=is_answer_to_review,
            **values,
        )

    def page(self, template: str, fields: Mapping[str, Any] | None = None, /, **values: Any) -> Response:
        """Answer with a filled template. The status tells whether its form has just been refused."""
        html = self.render(template, fields, **values)
        return HTMLResponse(html, 422 if self.refusal else 200)
