"""Send a notice by e-mail, webhook, chat or push. Secrets come from the environment, and are never shown."""

import hashlib
import logging
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from slabwatch.config.notices import recipients
from slabwatch.errors import SlabwatchError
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


def _services() -> dict[str, str]:
    """Return the chat and push addresses, each under a name that does not give it away."""
    urls = [url.strip(",;") for url in os.environ.get(SERVICES, "").split()]
    return {f"service {hashlib.sha256(url.encode()).hexdigest()[:6]}": url for url in urls if url}


def send(channel: str, language: str, sender: Sender, notice: Mapping[str, Any]) -> str | None:
    """Send a notice, and return any warning about how it went."""
    subject = f"{sender.name}: {text('subject/' + notice['kind'], language)}"
    said, link = notice.get("words", {}).get(language, notice["text"]), sender.link(language)
    if channel == "webhook":
        about = {"id": notice["id"], "site": sender.name, "kind": notice["kind"]}
        _post(about | {"text": f"{sender.name}: {said}", "link": link})
    elif url := _services().get(channel):
        _push(url, _inert(subject), _inert(said) + f"\n\n{link}" * link.startswith("http"))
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
        raise SlabwatchError(f'the webhook answered "{reply.status_code} {reason}". Check {WEBHOOK}.')


def _push(url: str, title: str, body: str) -> None:
    import apprise

    place = f"address {list(_services().values()).index(url) + 1} of {SERVICES}"
    services = apprise.Apprise(
        asset=apprise.AppriseAsset(app_id="slabwatch", async_mode=False, image_url_mask="")
    )
    with apprise.LogCapture(level=logging.WARNING, fmt="%(message)s") as captured:
        if not services.add(url):
            raise SlabwatchError(f"{place} is of no known service. The manual has their forms.")
        if not services.notify(body, title, body_format=apprise.NotifyFormat.TEXT):
            raise SlabwatchError(f"{place} failed: {_without_secrets(captured.getvalue(), url)}")


def _without_secrets(said: str, url: str) -> str:
    for part in re.findall(r"[\w.~%-]{6,}", url.partition("//")[2]):
        said = said.replace(part, "***")
    return " ".join(said.split())[:200]
