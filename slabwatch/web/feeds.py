"""These routes are for programs: they take pushed readings, and tell of the server's health."""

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


class _Rate:
    """This counts the requests of the present minute."""

    def __init__(self) -> None:
        self._lock, self._began_s, self._counts = threading.Lock(), 0.0, Counter[tuple[Path, str]]()

    def allows(self, site: Path, source: str) -> bool:
        with self._lock:
            if time.monotonic() - self._began_s >= 60:
                self._began_s, self._counts = time.monotonic(), Counter()
            self._counts[site, source] += 1
            return self._counts[site, source] <= MAX_REQUESTS_A_MINUTE


_RATE = _Rate()


def take(ctx: RequestContext) -> Response:
    """Answer with 2xx only once every message is on disk."""
    source, sources = ctx.request.path_params["source"], ctx.server.sites.live_sources(ctx.folder)
    # A slip in site.toml must not lose the readings of a source that has been sending.
    if source not in (journal.sources(ctx.folder) if sources is None else sources):
        if sources is None:
            return _refusal(503, "The site's site.toml has a fault. Its page tells which.")
        return _refusal(404, "The site has no live source of that name. Give it one, with live = true.")
    if not _RATE.allows(ctx.folder.path, source):
        return _refusal(429, f"The limit is {MAX_REQUESTS_A_MINUTE} requests a minute. Send lists.")
    try:
        messages = parse_body(ctx.body)
        faults = {at: fault for at, one in enumerate(messages) if (fault := fault_of(one))}
        if sound := [one for at, one in enumerate(messages) if at not in faults]:
            journal.append(ctx.folder, source, as_lines(sound))
    except UnreadableError as error:
        return _refusal(400, f"The body cannot be read: {error}")
    except journal.JournalFullError as error:
        return _refusal(429, str(error))
    except (SlabwatchError, OSError) as error:
        log.warning("error: %s: a message could not be stored: %s", ctx.folder.path.name, error)
        return _refusal(503, "It could not be stored. The server's log tells why.")
    if faults:
        first = min(faults)
        return _refusal(422, f"Message {first + 1} {faults[first]} {len(faults)} were left out.", len(sound))
    return JSONResponse({"kept": len(sound)})


def _refusal(status: int, error: str, kept: int = 0) -> Response:
    return JSONResponse(
        {"kept": kept, "error": error}, status, {"Retry-After": "60"} if status >= 429 else {}
    )


def health(ctx: RequestContext) -> Response:
    problems = ctx.server.scheduler.problems()
    return JSONResponse({"ok": not problems, "problems": problems}, 503 if problems else 200)
