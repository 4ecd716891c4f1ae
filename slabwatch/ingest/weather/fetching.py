"""Send a request to a weather service: paced, retried with backoff, and limited in size and time."""

import re
import time
from collections import deque

import httpx
import tenacity

from slabwatch.errors import SlabwatchError, log
from slabwatch.ingest.options import MAX_DOCUMENT_BYTES
from slabwatch.ingest.weather.services import Request

ATTEMPTS = 4
FIRST_WAIT_S = 1.0
LONGEST_WAIT_S = 120.0
TIMEOUT_S = 30.0  # of silence; a whole reply may take ten times this
PACE = (500, 300.0)  # requests in so many seconds; FMI allows 600
_sent: deque[float] = deque(maxlen=PACE[0])


class ServiceError(SlabwatchError):
    """The service gave no usable answer."""


class _PassingError(ServiceError):
    def __init__(self, text: str, retry_after_s: float = 0.0) -> None:
        super().__init__(text)
        self.retry_after_s = retry_after_s


def fetch(request: Request) -> bytes | None:
    """Return the reply, or None where the station has no such data."""
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_PassingError),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=_wait_s,
        reraise=True,
    )
    return retrying(_attempt, request)


def _wait_s(state: tenacity.RetryCallState) -> float:
    asked_s = getattr(state.outcome and state.outcome.exception(), "retry_after_s", 0.0)
    wait_s = min(max(FIRST_WAIT_S * 2 ** (state.attempt_number - 1), asked_s), LONGEST_WAIT_S)
    if wait_s > 10 and state.attempt_number < ATTEMPTS:
        log.info("  the service is busy; waiting %.0f s", wait_s)
    return wait_s


def _attempt(request: Request) -> bytes | None:
    if len(_sent) == _sent.maxlen:
        time.sleep(max(_sent[0] + PACE[1] - time.monotonic(), 0))
    _sent.append(time.monotonic())
    content, deadline = bytearray(), time.monotonic() + 10 * TIMEOUT_S
    try:
        with httpx.stream(
            "GET", request.url, params=request.parameters, timeout=TIMEOUT_S, follow_redirects=True
        ) as reply:
            for chunk in reply.iter_bytes():
                content += chunk
                if len(content) > MAX_DOCUMENT_BYTES or time.monotonic() > deadline:
                    raise ServiceError("its reply does not end")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise _PassingError(
            f"it cannot be reached ({_hidden(str(error), request) or type(error).__name__})"
        ) from None
    if reply.status_code == 404 and request.may_be_absent:
        return None
    if reply.is_error:
        text = f"it answered with status {reply.status_code}: {_reason(content, request)}".rstrip(": ")
        asked, is_busy = reply.headers.get("retry-after", ""), reply.status_code == 429
        # No wait here outlasts a limit for the hour or the day.
        if reply.status_code < 500 and not (is_busy and not re.search("(?i)hourly|daily|monthly", text)):
            raise ServiceError(text)
        raise _PassingError(text, float(asked) if asked.isdecimal() else request.busy_wait_s * is_busy)
    if not content.strip():
        raise _PassingError("its reply was empty")
    return bytes(content)


def _reason(content: bytearray, request: Request) -> str:
    text = _hidden(content[:5000].decode(errors="replace"), request)
    if reason := re.search(r'"reason"\s*:\s*"((?:[^"\\]|\\.)*)', text):
        text = reason[1]
    return " ".join(re.sub(r"<[^>]*>", " ", text).split())[:200]


def _hidden(text: str, request: Request) -> str:
    """Keep the key out of warnings, which go into pages and mail."""
    key = request.parameters.get("apikey")
    return text.replace(key, "***") if key else text
