"""Read the side files that a store had up to format 3, as the entries that its ledger will have."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from slabwatch.errors import SlabwatchError
from slabwatch.files import json_lines, sha256_of
from slabwatch.messages import Message
from slabwatch.store.basis import Basis
from slabwatch.store.evidence_parts import evidence_parts
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import EntryKind, LedgerEntry, utc_now

Bodies = Iterator[tuple[str, Any]]  # each with its key
_INDEXES = ("files/index.json", "files-index.json")  # the second was a spare copy
PATTERNS = (
    *_INDEXES,
    "evidence.json",
    "changes.jsonl",
    "described.json",
    "tokens.json",
    "notices.json",
    "failed-over",
    "last-served.json",
    "archived",
    "records/*.jsonl",
    "forecasts",
    "live",
    "sessions",
    "typed",
)
_JOURNAL = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)\.(?P<source>.+)\.jsonl")
_PDF = re.compile(r"(?P<number>[0-9A-F-]{19})(?:\.signed-(?P<signatures>\d+))?\.(?P<language>\w\w)\.pdf")


def entries(folder: SiteFolder, kinds: Iterable[EntryKind] = EntryKind) -> list[LedgerEntry]:
    """Return what the side files hold of some kinds, numbered from 1."""
    now = utc_now()
    numbered: list[LedgerEntry] = []
    for kind in kinds:
        if kind not in _READERS:
            continue
        for key, body in _READERS[kind](folder):
            numbered.append(LedgerEntry(len(numbered) + 1, now, kind, key, body))
    return numbered


def has_lost_evidence(folder: SiteFolder) -> bool:
    """Tell whether a store of format 3 lacks its evidence, or the kept files that the evidence had seen."""
    evidence = _json(folder.store / "evidence.json", dict)
    if evidence is None:
        return folder.stored_format() == 3
    return int(evidence.get("kept_count", 0)) > len(_index(folder)["files"])


def typed_copies(folder: SiteFolder) -> list[tuple[str, Path]]:
    """Return what the pages had written since the last run, oldest first, each with its file's name."""
    return [(path.name.partition("-")[2], path) for path in sorted(folder.store.glob("typed/[0-9]*"))]


def _json(path: Path, expected_type: type) -> Any:
    """Return a file's JSON, or None if the file is missing, is damaged or holds another type."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    if not isinstance(content, expected_type):
        return None
    return content


def _index(folder: SiteFolder) -> dict[str, Any]:
    """Return the index of the kept files. Of its two copies, that is the sound one which lists more."""
    indexes = [_json(folder.store / name, dict) for name in _INDEXES]
    sound = [index for index in indexes if index and "files" in index]
    if sound:
        return dict(max(sound, key=lambda index: len(index["files"])))
    main_index = folder.store / _INDEXES[0]
    if main_index.exists():
        raise SlabwatchError(Message("store/file_damaged", file=main_index))
    return {"files": [], "seen": {}}


def _kept(folder: SiteFolder) -> Bodies:
    files = _index(folder)["files"]
    for file in files:
        shorter_sha256 = None
        if file["grew_from"] is not None:  # the index gave the shorter file's number, and not its hash
            shorter_sha256 = files[file["grew_from"]]["sha256"]
        yield file["name"], file | {"grew_from": shorter_sha256}


def _seen(folder: SiteFolder) -> Bodies:
    yield from _index(folder)["seen"].items()


def _kept_by(files: list[dict[str, Any]], time: str) -> int:
    """Return how many files had been kept by a time. Format 3 ordered things by the clock."""
    moment = datetime.fromisoformat(time)
    for count, file in enumerate(files):
        if datetime.fromisoformat(file["arrived"]) > moment:
            return count
    return len(files)


def _evidence(folder: SiteFolder) -> Bodies:
    evidence = _json(folder.store / "evidence.json", dict) or {}
    files = _index(folder)["files"]
    for place in evidence.get("places", []):
        place["kept_count"] = _kept_by(files, place["stored"])
    wanted = {name: part for name, part in evidence.items() if name not in ("reasons", "kept_sha256")}
    yield from evidence_parts(wanted).items()


def _reasons(folder: SiteFolder) -> Bodies:
    evidence = _json(folder.store / "evidence.json", dict) or {}
    files = _index(folder)["files"]
    for reason, first_seen in evidence.get("reasons", {}).items():
        yield reason, _kept_by(files, first_seen)


def _messages(folder: SiteFolder) -> Bodies:
    for path in sorted(folder.store.glob("live/*.jsonl")):
        name = _JOURNAL.fullmatch(path.name)
        if name:
            lines = path.read_bytes().removesuffix(b"\n") + b"\n"  # a crash may have cut the last one short
            body = {"lines": lines.decode(errors="surrogateescape"), "day_bytes": len(lines)}
            yield f"{name['day']}.{unquote(name['source'])}", body


def _changes(folder: SiteFolder) -> Bodies:
    for path in folder.store.glob("changes.jsonl"):
        for change in json_lines(path.read_bytes()):
            yield change["file"], change


def _records(folder: SiteFolder) -> Bodies:
    for path in sorted(folder.records.glob("*.jsonl")):
        for basis in json_lines(path.read_bytes()):
            yield Basis(**basis).number, basis


def _documents(folder: SiteFolder) -> Bodies:
    for path in sorted(folder.records.glob("*.pdf")):
        name = _PDF.fullmatch(path.name)
        if not name:
            continue
        sha256 = "cut short"  # fits no content, so the PDF counts as damaged
        if path.read_bytes().rstrip().endswith(b"%%EOF"):
            sha256 = sha256_of(path)
        signature_count = name["signatures"] or "0"
        yield f"{name['number']}/{signature_count}/{name['language']}", {"file": path.name, "sha256": sha256}


def _tokens(folder: SiteFolder) -> Bodies:
    for token in _json(folder.store / "tokens.json", list) or []:
        yield token["sha256"], {"site": folder.name} | token  # before format 3, a token named no site


def _archived(folder: SiteFolder) -> Bodies:
    path = folder.store / "archived"
    if path.exists():
        yield "", path.read_text(encoding="utf-8").strip()


def _runs(folder: SiteFolder) -> Bodies:
    path = folder.store / "failed-over"
    if path.exists():
        yield "failed", path.read_text(encoding="utf-8")
    inputs = _json(folder.store / "last-served.json", dict)
    if inputs:
        yield "inputs", inputs


def _fields_of(name: str, folder: SiteFolder) -> Bodies:
    """Yield each field of one JSON file."""
    fields = _json(folder.store / name, dict) or {}
    yield from fields.items()


def _files_of(pattern: str, expected_type: type, folder: SiteFolder) -> Bodies:
    """Yield each of some JSON files, under its name."""
    for path in sorted(folder.store.glob(pattern)):
        body = _json(path, expected_type)
        if body:
            yield path.stem, body


_READERS: dict[EntryKind, Callable[[SiteFolder], Bodies]] = {
    EntryKind.KEPT: _kept,
    EntryKind.SEEN: _seen,
    EntryKind.MESSAGE: _messages,
    EntryKind.EVIDENCE: _evidence,
    EntryKind.REASON: _reasons,
    EntryKind.CHANGE: _changes,
    EntryKind.DESCRIBED: partial(_fields_of, "described.json"),
    EntryKind.RECORD: _records,
    EntryKind.DOCUMENT: _documents,
    EntryKind.TOKEN: _tokens,
    EntryKind.ARCHIVED: _archived,
    EntryKind.OUTBOX: partial(_fields_of, "notices.json"),
    EntryKind.SESSION: partial(_files_of, "sessions/*.json", dict),
    EntryKind.RUN: _runs,
    EntryKind.FORECAST: partial(_files_of, "forecasts/[0-9]*.json", list),
}
