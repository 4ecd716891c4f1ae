"""Read the side files that a store had up to format 3, as the entries that its ledger will have."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from slabwatch.errors import SlabwatchError
from slabwatch.files import json_lines, sha256_of
from slabwatch.messages import Message
from slabwatch.store.basis import Basis
from slabwatch.store.evidence_parts import evidence_parts
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import Entry, Kind, utc_now

Bodies = Iterator[tuple[str, Any]]  # each with its key
_INDEXES = ("files/index.json", "files-index.json")  # the second was a spare copy
PATTERNS = (
    *(*_INDEXES, "evidence.json", "changes.jsonl", "described.json", "tokens.json", "notices.json"),
    *("failed-over", "last-served.json", "archived", "records/*.jsonl", "forecasts", "live", "sessions"),
    "typed",
)
_JOURNAL = re.compile(r"(\d{4}-\d\d-\d\d)\.(.+)\.jsonl")
_PDF = re.compile(r"([0-9A-F-]{19})(?:\.signed-(\d+))?\.(\w\w)\.pdf")


def entries(folder: SiteFolder, kinds: Iterable[Kind] = Kind) -> list[Entry]:
    now = utc_now()
    bodies = [(kind, *body) for kind in kinds if kind in _READERS for body in _READERS[kind](folder)]
    return [Entry(number, now, *body) for number, body in enumerate(bodies, 1)]


def has_lost_evidence(folder: SiteFolder) -> bool:
    """Tell whether a store of format 3 lacks its evidence, or the kept files that the evidence had seen."""
    evidence = _json(folder.store / "evidence.json", dict)
    if evidence is None:
        return folder.stored_format() == 3
    return int(evidence.get("kept_count", 0)) > len(_index(folder)["files"])


def typed_copies(folder: SiteFolder) -> list[tuple[str, Path]]:
    """Return what the pages had written since the last run, oldest first, each with its file's name."""
    return [(path.name.partition("-")[2], path) for path in sorted(folder.store.glob("typed/[0-9]*"))]


def _json(path: Path, kind: type) -> Any:
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return content if isinstance(content, kind) else None


def _index(folder: SiteFolder) -> dict[str, Any]:
    indexes = [_json(folder.store / name, dict) for name in _INDEXES]
    if sound := [index for index in indexes if index and "files" in index]:
        return dict(max(sound, key=lambda index: len(index["files"])))
    if (folder.store / _INDEXES[0]).exists():
        raise SlabwatchError(Message("store/file_damaged", file=folder.store / _INDEXES[0]))
    return {"files": [], "seen": {}}


def _kept(folder: SiteFolder) -> Bodies:
    files = _index(folder)["files"]
    for file in files:
        parent = None if file["grew_from"] is None else files[file["grew_from"]]["sha256"]
        yield file["name"], file | {"grew_from": parent}


def _kept_by(files: list[dict[str, Any]], time: str) -> int:
    """Return how many files had been kept by a time. Format 3 ordered things by the clock."""
    moment = datetime.fromisoformat(time)
    return len(list(takewhile(lambda file: datetime.fromisoformat(file["arrived"]) <= moment, files)))


def _evidence(folder: SiteFolder) -> Bodies:
    evidence, files = _json(folder.store / "evidence.json", dict) or {}, _index(folder)["files"]
    for place in evidence.get("places", []):
        place["kept_count"] = _kept_by(files, place["stored"])
    wanted = {name: part for name, part in evidence.items() if name not in ("reasons", "kept_sha256")}
    yield from evidence_parts(wanted).items()


def _reasons(folder: SiteFolder) -> Bodies:
    evidence, files = _json(folder.store / "evidence.json", dict) or {}, _index(folder)["files"]
    for reason, first_seen in evidence.get("reasons", {}).items():
        yield reason, _kept_by(files, first_seen)


def _messages(folder: SiteFolder) -> Bodies:
    for path in sorted(folder.store.glob("live/*.jsonl")):
        if name := _JOURNAL.fullmatch(path.name):
            lines = path.read_bytes().removesuffix(b"\n") + b"\n"  # a crash may have cut the last one short
            body = {"lines": lines.decode(errors="surrogateescape"), "day_bytes": len(lines)}
            yield f"{name[1]}.{unquote(name[2])}", body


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
        if name := _PDF.fullmatch(path.name):
            is_whole = path.read_bytes().rstrip().endswith(b"%%EOF")
            body = {"file": path.name, "sha256": sha256_of(path) if is_whole else "cut short"}
            yield f"{name[1]}/{name[2] or 0}/{name[3]}", body


def _tokens(folder: SiteFolder) -> Bodies:
    for token in _json(folder.store / "tokens.json", list) or []:
        yield token["sha256"], {"site": folder.name} | token  # before format 3, a token named no site


def _archived(folder: SiteFolder) -> Bodies:
    if (path := folder.store / "archived").exists():
        yield "", path.read_text(encoding="utf-8").strip()


def _runs(folder: SiteFolder) -> Bodies:
    if (path := folder.store / "failed-over").exists():
        yield "failed", path.read_text(encoding="utf-8")
    if inputs := _json(folder.store / "last-served.json", dict):
        yield "inputs", inputs


def _fields_of(name: str) -> Callable[[SiteFolder], Iterable[tuple[str, Any]]]:
    return lambda folder: (_json(folder.store / name, dict) or {}).items()


def _files_of(pattern: str, kind: type) -> Callable[[SiteFolder], Bodies]:
    def read(folder: SiteFolder) -> Bodies:
        for path in sorted(folder.store.glob(pattern)):
            if body := _json(path, kind):
                yield path.stem, body

    return read


_READERS: dict[Kind, Callable[[SiteFolder], Iterable[tuple[str, Any]]]] = {
    Kind.KEPT: _kept,
    Kind.SEEN: lambda folder: _index(folder)["seen"].items(),
    Kind.MESSAGE: _messages,
    Kind.EVIDENCE: _evidence,
    Kind.REASON: _reasons,
    Kind.CHANGE: _changes,
    Kind.DESCRIBED: _fields_of("described.json"),
    Kind.RECORD: _records,
    Kind.DOCUMENT: _documents,
    Kind.TOKEN: _tokens,
    Kind.ARCHIVED: _archived,
    Kind.OUTBOX: _fields_of("notices.json"),
    Kind.SESSION: _files_of("sessions/*.json", dict),
    Kind.RUN: _runs,
    Kind.FORECAST: _files_of("forecasts/[0-9]*.json", list),
}
