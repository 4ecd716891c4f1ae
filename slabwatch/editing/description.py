"""Edit a site's files under a lock: all of an edit or none, with comments kept and a line in the log."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from slabwatch.config.base import spelled, toml_text
from slabwatch.config.reading import parse_site
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.hand_edits import bring_log_up_to
from slabwatch.editing.review import Review, review_description
from slabwatch.errors import UsageError
from slabwatch.files import write_bytes
from slabwatch.languages.reasons import Refusal
from slabwatch.store.access import locked
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import TYPED_FILES, SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger import acting
from slabwatch.store.reasons import note_reason, note_written_reasons
from slabwatch.store.saves import begin_save, finish_save
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, read_evidence
from slabwatch.verdict.withdrawing import withdraw_reports

Keys = Sequence[str | int]


class Edit:
    """This is an edit under way. Nothing is written until it is whole and valid."""

    def __init__(self, folder: SiteFolder, who: str) -> None:
        self.folder, self.who, self._path = folder, who, folder.inside("site.toml")
        text, self._tables = toml_text(self._path)
        self.site = parse_site(self._tables, self._path)  # as it was before the edit
        self.utc = datetime.now(UTC).replace(tzinfo=None)
        self.now: datetime = self.site.local(self.utc).to_pydatetime()
        self.review, self.reason = Review(), ""
        self._before = deepcopy(self._tables)
        self._document = tomlkit.parse(text)
        self._changes: list[Change] = []
        self._files: dict[Path, bytes] = {}
        self._moves: dict[Path, Path] = {}

    @cached_property
    def memory(self) -> KeptEvidence:
        return read_evidence(self.folder)

    def get(self, *keys: str | int) -> Any:
        """Return a value as site.toml has it, or None. A zone's may come from its floor type."""
        if floor := self._giver(keys):
            keys = ("floors", floor, *keys[2:])
        return self._own(keys)

    def _giver(self, keys: Keys) -> str | None:
        """Return the floor type from which a zone has a key."""
        if len(keys) < 3 or keys[0] != "zones" or self._own(keys[:3]) is not None:
            return None
        floor = self._own([*keys[:2], "floor"])
        return floor if floor and self._own(["floors", floor, keys[2]]) is not None else None

    def _own(self, keys: Keys) -> Any:
        value: Any = self._tables
        for key in keys:
            if isinstance(value, list) and isinstance(key, int):
                value = value[key]
            else:
                value = value.get(spelled(value, key)) if isinstance(value, dict) else None
        return value

    def set(self, keys: Keys, value: Any) -> None:
        """Set a value, or remove it with None. The tables that lead to it are made if need be."""
        value, old = without_blanks(value), deepcopy(self.get(*keys))
        if value == old:
            return
        self._changes.append(Change(self.who, "site.toml", [str(key) for key in keys], old, value))
        floor = self._own([*keys[:2], "floor"]) if len(keys) > 2 and keys[0] == "zones" else None
        shared = deepcopy(self._own(["floors", floor])) if floor else {}
        if len(keys) == 3 and value is None and spelled(shared, keys[2]) in shared:
            # A zone cannot unsay its floor type's key, so it takes the others and leaves the type.
            for key in (key for key in shared if self._own([*keys[:2], key]) is None):
                self._put([*keys[:2], key], shared[key])
            self._put([*keys[:2], "floor"], None)
        elif len(keys) > 3 and self._giver(keys):
            self._put(keys[:3], shared[spelled(shared, keys[2])])
        self._put(keys, value)

    def inherit(self, zone: str, key: str) -> None:
        """Remove a zone's own key, so that its floor type's applies."""
        if (old := self._own(keys := ["zones", zone, key])) is not None:
            self._changes.append(Change(self.who, "site.toml", keys, deepcopy(old), None))
            self._put(keys, None)

    def _put(self, keys: Keys, value: Any) -> None:
        while len(keys) > 1 and self._own(keys[:-1]) is None:
            keys, value = keys[:-1], {keys[-1]: value}
        for root in (self._tables, self._document):
            parent: Any = root
            for key in keys[:-1]:
                parent = parent[spelled(parent, key)]
            if value is None:
                del parent[spelled(parent, keys[-1])]
            else:
                item = deepcopy(value) if root is self._tables else _item(value, parent, len(keys))
                parent[spelled(parent, keys[-1])] = item

    def append(self, key: str, entry: Mapping[str, Any]) -> None:
        """Add an entry to a list such as [[events]], unless it is there already."""
        entry, key = without_blanks(entry), str(spelled(self._tables, key))
        if entry in self._tables.setdefault(key, []):
            return
        self._changes.append(Change(self.who, "site.toml", [key], None, entry))
        self._tables[key].append(entry)
        if key not in self._document:
            self._document[key] = tomlkit.aot()
        entries: Any = self._document[key]
        entries.append(_item(entry, entries, 2))

    def rename(self, table: str, old: str, new: str, **more: Any) -> None:
        count, value = len(self._changes), deepcopy(self.get(table, old))
        self.set([table, old], None)
        self.set([table, new], value | more)
        self._changes[count:] = [Change(self.who, "site.toml", [table, new, "name"], old, new)]

    def exclude(self, reason: str, **keys: Any) -> None:
        """Add an exclusion, which covers only what is in the store by now."""
        self.append("exclusions", keys | {"reason": reason, "given": self.utc.replace(tzinfo=UTC)})

    def write(self, path: Path, content: bytes) -> None:
        self._files[path] = content

    def move(self, path: Path, target: Path) -> None:
        self._moves[target] = path

    def log(self, file: str, key: list[str], old: Any, new: Any) -> None:
        self._changes.append(Change(self.who, file, key, old, new))

    def ask(self, answers: Answers) -> None:
        """Have the user confirm what is in doubt, and give a reason for what the edit sets aside."""
        review_description(self.review, self.site, self.checked_site(), self.memory, self.utc)
        self.reason = self.review.settle(answers) or self.reason
        if self.review.evidence:
            self.exclude(self.reason, evidence=self.review.evidence)

    def save(self) -> None:
        """Make all of the edit one act of the ledger, and then write its files."""
        if any(change.file == "site.toml" for change in self._changes):
            self.write(self._path, self._checked_text().encode())
        typed = {
            path: content for path, content in self._files.items() if path.name.casefold() in TYPED_FILES
        }
        for path in self._files.keys() - typed:  # a picture, which does nothing until site.toml names it
            write_bytes(path, self._files[path])
        if not (self._changes or typed or self._moves):
            return
        kept = KeptFiles(self.folder)
        with acting(self.folder) as act:
            bring_log_up_to(act, self._before)
            note_written_reasons(act, self.site.exclusions, kept.entries)
            log_changes(act, *(replace(change, reason=self.reason) for change in self._changes))
            if self._path in typed:
                bring_log_up_to(act, tomllib.loads(typed[self._path].decode()), is_logged=True)
                for entry in self.checked_site().exclusions:
                    note_reason(act, entry, len(kept.entries))
            begin_save(act, self.folder, kept, typed, self._moves)
        withdraw_reports(self.folder)
        finish_save(self.folder)

    def checked_site(self) -> Site:
        """Return the site as the edit has left it so far."""
        try:
            return parse_site(self._tables, Path("site.toml"))
        except UsageError as error:
            raise Refusal("inconsistent", detail=str(error)) from None

    def _checked_text(self) -> str:
        self.checked_site()
        text = tomlkit.dumps(self._document)
        if without_blanks(tomllib.loads(text)) != without_blanks(self._tables):
            raise Refusal("layout")
        return text.replace("\n", "\r\n") if b"\r\n" in self._path.read_bytes() else text


@contextmanager
def editing(folder: SiteFolder, who: str, answers: Answers | None = None) -> Iterator[Edit]:
    """Yield an edit, and save it. With a form's `answers`, it is first questioned."""
    with locked(folder):
        try:
            yield (edit := Edit(folder, who))
            if answers:
                edit.ask(answers)
            edit.save()
        except (TOMLKitError, tomllib.TOMLDecodeError) as error:
            raise Refusal("layout", detail=str(error)) from None


def without_blanks(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return None if value == "" else value
    kept = {key: without_blanks(part) for key, part in value.items()}
    return {key: part for key, part in kept.items() if part not in (None, [], {})} or None


def as_toml(tables: Mapping[str, Any]) -> str:
    """Return a whole description, laid out as an edit would leave it."""
    document = tomlkit.document()
    for key, value in tables.items():
        document[key] = _item(value, document, 1)
    return tomlkit.dumps(document)


def _item(value: Any, parent: Any, depth: int) -> Any:
    """Return a value as a person would lay it out: [zones.hall] as a table, and all in it inline."""
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(part, array, depth + 1) for part in value)
        return array.multiline(any(isinstance(part, dict) for part in value))
    if not isinstance(value, dict):
        return value
    is_inline = depth > 2 or (isinstance(parent, InlineTable | Array) and not isinstance(parent, AoT))
    # Beside `points.a = { ... }`, a header would take in the keys that follow it.
    is_inline |= depth == 2 and (
        "floor" in value or (isinstance(parent, Mapping) and InlineTable in map(type, parent.values()))
    )
    table = tomlkit.inline_table() if is_inline else tomlkit.table()
    for key, part in value.items():
        table[key] = _item(part, table, depth + 1)
    return table
