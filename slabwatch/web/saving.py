"""Take every write the same way: understand it, show it, have it confirmed, save it once, and offer Undo.

A page's code only makes its edit, inside `ctx.editing()`, and ends with `ctx.saved()`. A write that is no
edit of a site's files asks by `ctx.confirm`, and says what it did by `ctx.note_saved`.
"""

import hashlib
import re
import secrets
import threading
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request

from slabwatch.editing.description import Edit
from slabwatch.editing.effects import effects_to_show, touched_zones
from slabwatch.editing.review import is_answer_to_review
from slabwatch.editing.summary import summary_of
from slabwatch.editing.undo import reversal_of
from slabwatch.languages import Words
from slabwatch.store.receipts import Receipt, UndoForm

KEY_HEADER = "Idempotency-Key"
_VALID_KEY = re.compile(r"[\w-]{8,64}", re.ASCII)
_CHUNK_BYTES = 1_000_000
_LOCKS = [threading.Lock() for _ in range(256)]  # shared out among the keys


@dataclass(frozen=True)
class Submission:
    """One sending of a form.

    Attributes:
        form_key: What the sender calls the filled-in form, or a new key if it gave none.
        content_hash: Of the address and the fields, apart from the answers to the page that asks first.
        undoes: The id of the save that the form takes back.
    """

    form_key: str
    content_hash: str
    undoes: str

    @classmethod
    def of(cls, request: Request, form: FormData) -> "Submission":
        form_key = request.headers.get(KEY_HEADER, "")
        if not _VALID_KEY.fullmatch(form_key):
            form_key = secrets.token_hex(8)
        return cls(form_key, _content_hash(request, form), undoes=str(form.get("undoes", "")))

    @property
    def lock(self) -> threading.Lock:
        """Return the lock by which a second tap waits for the first one's receipt."""
        return _LOCKS[hash(self.form_key) % len(_LOCKS)]

    def receipt(self, who: str, summary: list[Words], **details: Any) -> Receipt:
        serial = secrets.token_hex(4)
        return Receipt(self.form_key, serial, self.content_hash, who, summary, undoes=self.undoes, **details)


def _content_hash(request: Request, form: FormData) -> str:
    digest = hashlib.sha256(request.url.path.encode())
    for name, value in form.multi_items():
        if is_answer_to_review(name):
            continue
        content = _content_of(value)
        if content:
            digest.update(repr((name, content)).encode(errors="replace"))
    return digest.hexdigest()[:16]


def _content_of(sent: UploadFile | str) -> str:
    if isinstance(sent, str):
        return " ".join(sent.split())  # a browser may change the line ends on the way
    if not sent.filename:  # none was chosen
        return ""
    digest = hashlib.sha256()
    while chunk := sent.file.read(_CHUNK_BYTES):
        digest.update(chunk)
    sent.file.seek(0)
    return digest.hexdigest()


def describe_edit(edit: Edit, submission: Submission) -> None:
    """Give an edit its receipt, and its review what the edit will do.

    A program is not asked about the effects, since nobody would read them.
    """
    if not edit.has_changes:
        return
    zones = touched_zones(edit)
    edit.review.summary = summary_of(edit.changes)
    if edit.review.is_for_person:
        edit.review.effects = effects_to_show(edit, zones)
    zones = list(dict.fromkeys([*zones, *(effect.zone for effect in edit.review.effects)]))
    edit.receipt = submission.receipt(
        edit.who, edit.review.summary, zones=zones, undo=UndoForm("undo"), reversal=reversal_of(edit)
    )
