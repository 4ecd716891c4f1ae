"""Send a notice by e-mail, webhook, chat or push. Secrets come from the environment, and are never shown."""

import hashlib
import logging
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import quote

from slabwatch.config.notices import recipients
from slabwatch.errors import DeclinedError, SlabwatchError
from slabwatch.languages import TEXTS, text
from slabwatch.notices.mail import SMTP, TIMEOUT_S, send_mail
from slabwatch.store.folder import SiteFolder

RECIPIENTS, WEBHOOK, SERVICES, LANGUAGE, ADDRESS = (
    f"SLABWATCH_{name}" for name in ("MAIL_TO", "WEBHOOK_URL", "NOTIFY_URLS", "LANGUAGE", "URL")
)


@dataclass(frozen=True)
class Sender:
    """This is the site that a notice is from."""

    name: str
    folder: SiteFolder | None = None

    def link(self, language: str) -> str:
        """Return its page's address, without a token. With no server's address, it is the file's."""
        served = os.environ.get(ADDRESS, "").strip().rstrip("/")
        if not self.folder:
            return served
        path, page = self.folder.path.resolve(), f"floor.{language}.html"
        return (
            f"{served}/sites/{quote(path.name, safe='')}/{page}"
            if served
            else (path / "reports" / page).as_uri()
        )


def is_set_up() -> bool:
    return any(os.environ.get(name) for name in (SMTP, RECIPIENTS, WEBHOOK, SERVICES))


def channels(site_recipients: Sequence[str], site_language: str | None = None) -> dict[str, str]:
    """Return the channels with their languages.

    Each address is one, so that one which bounces neither holds up nor repeats the rest.
    """
    usual = site_language or os.environ.get(LANGUAGE, "").strip()[:2].lower()
    found = recipients(";".join([os.environ.get(RECIPIENTS, ""), *site_recipients]))
    found |= dict.fromkeys([*["webhook"] * bool(os.environ.get(WEBHOOK)), *_services()], "")
    return {channel: own or (usual if usual in TEXTS else "en") for channel, own in found.items()}


def _services() -> dict[str, tuple[int, str, int]]:
    """Return each chat and push target under a name that does not give it away.

    Each has its address's number, that address, and its own place among that address's targets.
    """
    urls = filter(None, (url.strip(",;") for url in os.environ.get(SERVICES, "").split()))
    return {
        f"service {hashlib.sha256(url.encode()).hexdigest()[:6]}" + f"/{at + 1}" * bool(at): (number, url, at)
        for number, url in enumerate(urls, 1)
        for at in range(_count_targets(url))
    }


@cache
def _count_targets(url: str) -> int:
    return max(len(_targets(_service(url))), 1)


def _service(url: str) -> Any:
    import apprise

    asset = apprise.AppriseAsset(app_id="slabwatch", async_mode=False, image_url_mask="")
    with apprise.LogCapture():  # its complaint would show the address
        return apprise.Apprise.instantiate(url, asset)


def _targets(service: Any) -> list[Any]:
    """Return the service's own list of whom it sends to, or an empty one if it has just the address."""
    lists = (getattr(service, name, None) for name in ("targets", "topics", "channels"))
    return next((one for one in lists if isinstance(one, list)), [])


def send(channel: str, language: str, sender: Sender, notice: Mapping[str, Any]) -> str | None:
    """Send a notice, and return any warning about how it went."""
    subject = f"{sender.name}: {text('subject/' + notice['kind'], language)}"
    said, link = notice.get("words", {}).get(language, notice["text"]), sender.link(language)
    if channel == "webhook":
        about = {"id": notice["id"], "site": sender.name, "kind": notice["kind"]}
        _post(about | {"text": f"{sender.name}: {said}", "link": link})
    elif target := _services().get(channel):
        _push(*target, _inert(subject), _inert(said) + f"\n\n{link}" * link.startswith("http"))
    else:
        return send_mail(channel, subject, f"{said}\n\n{link}".strip(), notice["id"])
    return None


def _inert(said: str) -> str:
    """Keep a user's names from being taken for a chat's mentions or links."""
    return said.replace("<", "‹").replace(">", "›").replace("](", "] (")


def _post(body: Mapping[str, str]) -> None:
    import httpx

    try:
        reply = httpx.post(os.environ[WEBHOOK], json=body, timeout=TIMEOUT_S)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise SlabwatchError(f"the webhook failed ({type(error).__name__}). Check {WEBHOOK}.") from None
    if not reply.is_success:
        reason = _without_secrets(re.sub(r"<[^>]*>", " ", reply.text[:2000]), os.environ[WEBHOOK])
        said = f'the webhook answered "{reply.status_code} {reason}". Check {WEBHOOK}.'
        raise DeclinedError(said, _is_final(reply.status_code))


def _is_final(status: int) -> bool:
    """Tell whether the same request will never do. After a timeout or a rate limit it may."""
    return 400 <= status < 500 and status not in (408, 425, 429)


def _push(number: int, url: str, at: int, title: str, body: str) -> None:
    import apprise

    place, services = f"address {number} of {SERVICES}", apprise.Apprise()
    if (service := _service(url)) is None:
        raise SlabwatchError(f"{place} is of no known service. The manual has their forms.")
    targets = _targets(service)
    targets[:] = targets[at : at + 1]
    services.add(service)
    with apprise.LogCapture(level=logging.WARNING, fmt="%(message)s") as captured:
        if not services.notify(body, title, body_format=apprise.NotifyFormat.TEXT):
            said = f"{place} failed: {_without_secrets(logged := captured.getvalue(), url)}"
            # Apprise tells the status only in its log.
            status = re.search(r"error=(\d{3})", logged)
            raise DeclinedError(said, _is_final(int(status[1]))) if status else SlabwatchError(said)


def _without_secrets(said: str, url: str) -> str:
    for part in re.findall(r"[\w.~%-]{6,}", url.partition("//")[2]):
        said = said.replace(part, "***")
    return " ".join(said.split())[:200]
