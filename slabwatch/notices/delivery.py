"""Send a notice by e-mail, webhook, chat or push. Secrets come from the environment, and are never shown."""

import hashlib
import logging
import os
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import quote

from slabwatch.arrays import DAY_S
from slabwatch.config.notices import recipients
from slabwatch.errors import DeclinedError, SlabwatchError
from slabwatch.languages import TEXTS, text
from slabwatch.messages import Message
from slabwatch.notices.mail import SMTP, TIMEOUT_S, send_mail
from slabwatch.store.folder import SiteFolder

# The names of environment variables.
RECIPIENTS = "SLABWATCH_MAIL_TO"
WEBHOOK = "SLABWATCH_WEBHOOK_URL"
SERVICES = "SLABWATCH_NOTIFY_URLS"
LANGUAGE = "SLABWATCH_LANGUAGE"
ADDRESS = "SLABWATCH_URL"

_PASSING_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)
_HTML_TAG = re.compile(r"<[^>]*>")
_MAY_BE_SECRET = re.compile(r"[\w.~%-]{6,}")  # any longer word in an address


@dataclass(frozen=True)
class Sender:
    """The site that a notice is from. A test notice has no folder."""

    name: str
    folder: SiteFolder | None = None

    def link(self, language: str) -> str:
        """Return the address of the site's page, without a token. With no server's, it is the file's."""
        server = os.environ.get(ADDRESS, "").strip().rstrip("/")
        if not self.folder:
            return server
        path = self.folder.path.resolve()
        page = f"floor.{language}.html"
        if server:
            return f"{server}/sites/{quote(path.name, safe='')}/{page}"
        return (path / "reports" / page).as_uri()


class _Target(NamedTuple):
    """One chat room, topic or phone. An address of a service may name several."""

    url: str
    url_number: int  # from 1, in SLABWATCH_NOTIFY_URLS
    position: int  # from 0, among the targets of its address


def is_set_up() -> bool:
    """Tell whether this process has been given any way to send."""
    return any(os.environ.get(name) for name in (SMTP, RECIPIENTS, WEBHOOK, SERVICES))


def channels(site_recipients: Sequence[str], site_language: str | None = None) -> dict[str, str]:
    """Return each channel with its language.

    Each address is a channel of its own, so that one which bounces neither holds up nor repeats the rest.
    """
    usual_language = _usual_language(site_language)
    all_recipients = ";".join([os.environ.get(RECIPIENTS, ""), *site_recipients])
    languages = {}
    for address, chosen_language in recipients(all_recipients).items():
        languages[address] = chosen_language or usual_language
    if os.environ.get(WEBHOOK):
        languages["webhook"] = usual_language
    for channel in _service_targets():
        languages[channel] = usual_language
    return languages


def _usual_language(site_language: str | None) -> str:
    language = site_language
    if not language:
        language = os.environ.get(LANGUAGE, "").strip()[:2].lower()
    if language in TEXTS:
        return language
    return "en"


def send(channel: str, language: str, sender: Sender, notice: Mapping[str, Any]) -> str | None:
    """Send a notice, and return any warning about how it went.

    Raises:
        DeclinedError: The channel answered, and would not take this notice.
        SlabwatchError: The channel cannot be reached.
    """
    subject = f"{sender.name}: {text('subject/' + notice['kind'], language)}"
    body = _body(notice, language)
    link = sender.link(language)
    if channel == "webhook":
        _post(
            {
                "id": notice["id"],
                "site": sender.name,
                "kind": notice["kind"],
                "text": f"{sender.name}: {body}",
                "link": link,
            }
        )
        return None
    target = _service_targets().get(channel)
    if target:
        body = _inert(body)
        if link.startswith("http"):  # a file's address is of no use on a phone
            body += f"\n\n{link}"
        _push(target, _inert(subject), body)
        return None
    return send_mail(channel, subject, f"{body}\n\n{link}".strip(), notice["id"])


def _body(notice: Mapping[str, Any], language: str) -> str:
    """Return a notice's words. One that has waited says so, lest it be taken for today's news."""
    body: str = notice.get("words", {}).get(language, notice["text"])  # an older release kept only English
    now_s = time.time()
    waited_days = int((now_s - notice.get("raised_s", now_s)) // DAY_S)
    if waited_days < 1:
        return body
    return f"{body} {text('notice/late', language, count=waited_days)}"


def _post(fields: Mapping[str, str]) -> None:
    import httpx

    url = os.environ[WEBHOOK]
    try:
        reply = httpx.post(url, json=fields, timeout=TIMEOUT_S)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise SlabwatchError(Message("delivery/webhook_failed", error=type(error).__name__)) from None
    if reply.is_success:
        return
    answer = _without_secrets(_HTML_TAG.sub(" ", reply.text[:2000]), url)
    message = Message("delivery/webhook_answered", status=reply.status_code, answer=answer)
    raise DeclinedError(message, for_good=_is_final(reply.status_code))


def _service_targets() -> dict[str, _Target]:
    """Return each chat and push target under its channel's name, which does not give its address away."""
    urls = [url.strip(",;") for url in os.environ.get(SERVICES, "").split()]
    targets = {}
    for url_number, url in enumerate(filter(None, urls), start=1):
        url_hash = hashlib.sha256(url.encode()).hexdigest()[:6]
        for position in range(_count_targets(url)):
            channel = f"service {url_hash}"
            if position > 0:
                channel += f"/{position + 1}"
            targets[channel] = _Target(url, url_number, position)
    return targets


@cache
def _count_targets(url: str) -> int:
    return max(len(_target_list(_service(url))), 1)


def _service(url: str) -> Any:
    """Return Apprise's object for an address, or None if it knows no such service."""
    import apprise

    asset = apprise.AppriseAsset(app_id="slabwatch", async_mode=False, image_url_mask="")
    with apprise.LogCapture():  # its complaint would show the address
        return apprise.Apprise.instantiate(url, asset)


def _target_list(service: Any) -> list[Any]:
    """Return the service's own list of whom it sends to, or an empty one if it has just the address."""
    for name in ("targets", "topics", "channels"):
        targets = getattr(service, name, None)
        if isinstance(targets, list):
            return targets
    return []


def _push(target: _Target, title: str, body: str) -> None:
    import apprise

    service = _service(target.url)
    if service is None:
        raise SlabwatchError(Message("delivery/unknown_service", number=target.url_number))
    # The service's list is cut down in place, so that it sends to this target alone.
    all_targets = _target_list(service)
    all_targets[:] = all_targets[target.position : target.position + 1]
    notifier = apprise.Apprise()
    notifier.add(service)
    with apprise.LogCapture(level=logging.WARNING, fmt="%(message)s") as captured:
        if notifier.notify(body, title, body_format=apprise.NotifyFormat.TEXT):
            return
        logged = captured.getvalue()
    error = _without_secrets(logged, target.url)
    message = Message("delivery/service_failed", number=target.url_number, error=error)
    status = re.search(r"error=(\d{3})", logged)  # Apprise tells the status only in its log
    if status:
        raise DeclinedError(message, for_good=_is_final(int(status[1])))
    raise SlabwatchError(message)


def _is_final(status: int) -> bool:
    """Tell whether the same request will never do. After a timeout or a rate limit it may."""
    return 400 <= status < 500 and status not in _PASSING_STATUSES


def _inert(chat_text: str) -> str:
    """Keep a user's names from being taken for a chat's mentions or links."""
    return chat_text.replace("<", "‹").replace(">", "›").replace("](", "] (")


def _without_secrets(answer: str, url: str) -> str:
    """Return a server's answer as one short line, with no part of its address in it."""
    after_scheme = url.partition("//")[2]
    for secret in _MAY_BE_SECRET.findall(after_scheme):
        answer = answer.replace(secret, "***")
    return " ".join(answer.split())[:200]
