"""Send a request to a weather service: paced, retried with backoff, and limited in size and time."""

import re
import time
from collections import deque
from http import HTTPStatus

import httpx
import tenacity

from slabwatch.errors import SlabwatchError, log
from slabwatch.ingest.options import MAX_DOCUMENT_BYTES
from slabwatch.ingest.weather.services import WeatherRequest
from slabwatch.messages import Message

ATTEMPTS = 4
FIRST_WAIT_S = 1.0  # it doubles with each attempt
LONGEST_WAIT_S = 120.0
LONGEST_SILENT_WAIT_S = 10  # a longer one is logged
TIMEOUT_S = 30.0  # of silence; a whole reply may take ten times this
PACE_REQUESTS = 500  # in each `PACE_S`. FMI allows 600
PACE_S = 300.0
_sending_times: deque[float] = deque(maxlen=PACE_REQUESTS)


class ServiceError(SlabwatchError):
    """The service gave no usable answer."""


class _PassingError(ServiceError):
    """A fault that may be over by the next attempt."""

    def __init__(self, message: Message, retry_after_s: float = 0.0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


def fetch(request: WeatherRequest) -> bytes | None:
    """Return the reply, or None where the station has no such series. Raise ServiceError if none comes."""
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_PassingError),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=_wait_s,
        reraise=True,
    )
    return retrying(_attempt, request)


def _wait_s(state: tenacity.RetryCallState) -> float:
    """Return the time until the next attempt: the backoff, or what the service asked for if that is more."""
    wait_s = FIRST_WAIT_S * 2 ** (state.attempt_number - 1)
    error = state.outcome.exception() if state.outcome else None
    if isinstance(error, _PassingError):
        wait_s = max(wait_s, error.retry_after_s)
    wait_s = min(wait_s, LONGEST_WAIT_S)
    if wait_s > LONGEST_SILENT_WAIT_S and state.attempt_number < ATTEMPTS:
        log.info("  the service is busy; waiting %.0f s", wait_s)
    return wait_s


def _attempt(request: WeatherRequest) -> bytes | None:
    _keep_pace()
    reply, content = _download(request)
    if reply.status_code == HTTPStatus.NOT_FOUND and request.may_be_absent:
        return None
    if reply.is_error:
        raise _error_of(reply, _stated_reason(content, request), request)
    if not content.strip():
        raise _PassingError(Message("weather/empty_reply"))
    return content


def _keep_pace() -> None:
    """Wait until one more request is within the pace."""
    if len(_sending_times) == PACE_REQUESTS:
        free_at = _sending_times[0] + PACE_S
        time.sleep(max(free_at - time.monotonic(), 0))
    _sending_times.append(time.monotonic())


def _download(request: WeatherRequest) -> tuple[httpx.Response, bytes]:
    content = bytearray()
    deadline = time.monotonic() + 10 * TIMEOUT_S
    try:
        with httpx.stream(
            "GET", request.url, params=request.parameters, timeout=TIMEOUT_S, follow_redirects=True
        ) as reply:
            for chunk in reply.iter_bytes():
                content += chunk
                if len(content) > MAX_DOCUMENT_BYTES or time.monotonic() > deadline:
                    raise ServiceError(Message("weather/endless_reply"))
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        cause = _without_key(str(error), request) or type(error).__name__
        raise _PassingError(Message("weather/unreachable", cause=cause)) from None
    return reply, bytes(content)


def _error_of(reply: httpx.Response, reason: str, request: WeatherRequest) -> ServiceError:
    """Return the error for a reply's status. It is a passing one if the service is down, or briefly busy."""
    if reason:
        message = Message("weather/status_and_reason", status=reply.status_code, reason=reason)
    else:
        message = Message("weather/status", status=reply.status_code)
    is_busy = reply.status_code == HTTPStatus.TOO_MANY_REQUESTS
    # No wait here outlasts a limit for the hour or the day.
    is_briefly_busy = is_busy and not re.search("(?i)hourly|daily|monthly", reason)
    if not reply.is_server_error and not is_briefly_busy:
        return ServiceError(message)
    retry_after = reply.headers.get("retry-after", "")
    if retry_after.isdecimal():
        return _PassingError(message, float(retry_after))
    if is_busy:
        return _PassingError(message, request.busy_wait_s)
    return _PassingError(message)


def _stated_reason(content: bytes, request: WeatherRequest) -> str:
    """Return the start of what an error's reply says: the "reason" of its JSON, or its text without tags."""
    text = _without_key(content[:5000].decode(errors="replace"), request)
    json_reason = re.search(r'"reason"\s*:\s*"((?:[^"\\]|\\.)*)', text)
    if json_reason:
        text = json_reason[1]
    words = re.sub(r"<[^>]*>", " ", text).split()
    return " ".join(words)[:200].rstrip(": ")


def _without_key(text: str, request: WeatherRequest) -> str:
    """Keep the API key out of warnings, which go into pages and mail."""
    api_key = request.parameters.get("apikey")
    if not api_key:
        return text
    return text.replace(api_key, "***")
