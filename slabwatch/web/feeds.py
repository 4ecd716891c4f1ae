"""The routes for programs: one takes pushed readings, and one tells of the server's health."""

import threading
import time
from collections import Counter
from pathlib import Path

from starlette.responses import JSONResponse, Response

from slabwatch.errors import SlabwatchError, UnreadableError, log
from slabwatch.ingest.live.messages import as_lines, fault_of, parse_body
from slabwatch.store import journal
from slabwatch.web.request_context import RequestContext

MAX_REQUESTS_A_MINUTE = 6000  # to one source


class _RateLimit:
    """Counts each source's requests in the present minute."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._minute_began_s = 0.0
        self._counts: Counter[tuple[Path, str]] = Counter()

    def allows(self, site: Path, source: str) -> bool:
        with self._lock:
            if time.monotonic() - self._minute_began_s >= 60:
                self._minute_began_s = time.monotonic()
                self._counts.clear()
            self._counts[site, source] += 1
            return self._counts[site, source] <= MAX_REQUESTS_A_MINUTE


_RATE_LIMIT = _RateLimit()


def take_readings(ctx: RequestContext) -> Response:
    """Store the pushed messages. The answer is 2xx only once every one of them is on disk."""
    source = ctx.request.path_params["source"]
    described_sources = ctx.server.sites.live_sources(ctx.folder)
    if described_sources is None:
        # A slip in site.toml must not lose the readings of a source that has been sending.
        if source not in journal.sources(ctx.folder):
            return _refusal(503, "The site's site.toml has a fault. Its page tells which.")
    elif source not in described_sources:
        return _refusal(404, "The site has no live source of that name. Give it one, with live = true.")
    if not _RATE_LIMIT.allows(ctx.folder.path, source):
        return _refusal(429, f"The limit is {MAX_REQUESTS_A_MINUTE} requests a minute. Send lists.")
    try:
        return _store_messages(ctx, source)
    except UnreadableError as error:
        return _refusal(400, f"The body cannot be read: {error}")
    except journal.JournalFullError as error:
        return _refusal(429, str(error))
    except (SlabwatchError, OSError) as error:
        log.warning("error: %s: a message could not be stored: %s", ctx.folder.path.name, error)
        return _refusal(503, "It could not be stored. The server's log tells why.")


def _store_messages(ctx: RequestContext, source: str) -> Response:
    """Store the sound messages of a request, and tell of the first that is not sound."""
    sound = []
    faults = []
    for number, message in enumerate(parse_body(ctx.body), 1):
        fault = fault_of(message)
        if fault:
            faults.append(f"Message {number} {fault}")
        else:
            sound.append(message)
    if sound:
        journal.append(ctx.folder, source, as_lines(sound))
    if faults:
        return _refusal(422, f"{faults[0]} {len(faults)} were left out.", kept=len(sound))
    return JSONResponse({"kept": len(sound)})


def _refusal(status: int, error: str, kept: int = 0) -> Response:
    headers = {}
    if status in (429, 503):
        headers["Retry-After"] = "60"
    return JSONResponse({"kept": kept, "error": error}, status, headers)


def health(ctx: RequestContext) -> Response:
    problems = ctx.server.scheduler.problems()
    status = 503 if problems else 200
    return JSONResponse({"ok": not problems, "problems": problems}, status)
