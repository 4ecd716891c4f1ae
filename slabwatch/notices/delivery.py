"""Send e-mail and webhooks. Their addresses and secrets come from the environment, and are never shown."""

import os
import smtplib
import ssl
from collections.abc import Mapping, Sequence
from email.message import EmailMessage
from email.utils import formatdate
from typing import Any
from urllib.parse import unquote, urlsplit

from slabwatch.errors import SlabwatchError

SMTP, SENDER, RECIPIENTS, WEBHOOK = (
    f"SLABWATCH_{name}" for name in ("SMTP_URL", "MAIL_FROM", "MAIL_TO", "WEBHOOK_URL")
)
TIMEOUT_S = 20
SUBJECTS = {
    "ready": "a slab is ready",
    "slipped": "the date has slipped",
    "wet_again": "a slab is wet again",
    "silent": "a logger is silent",
    "upward": "vapour flows upward",
    "mould": "the mould risk has risen",
    "failed": "the run needs attention",
}


def channels(site_recipients: Sequence[str]) -> list[str]:
    """Make each address a channel, so that one which bounces neither holds up nor repeats the rest."""
    everyone = [*site_recipients, *os.environ.get(RECIPIENTS, "").replace(",", " ").split()]
    return [*dict.fromkeys(everyone), *["webhook"] * bool(os.environ.get(WEBHOOK))]


def send(channel: str, site: str, notice: Mapping[str, Any]) -> None:
    if channel == "webhook":
        _post({"id": notice["id"], "site": site, "kind": notice["kind"], "text": f"{site}: {notice['text']}"})
        return
    try:
        _mail(channel, site, notice)
    except (OSError, ValueError) as error:
        raise SlabwatchError(
            f"mail to {channel} failed ({type(error).__name__}). Check {SMTP} and the address."
        ) from None


def _post(body: Mapping[str, str]) -> None:
    import httpx

    try:
        reply = httpx.post(os.environ[WEBHOOK], json=body, timeout=TIMEOUT_S)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise SlabwatchError(f"the webhook failed ({type(error).__name__}). Check {WEBHOOK}.") from None
    if not reply.is_success:
        raise SlabwatchError(f"the webhook answered {reply.status_code}. Check {WEBHOOK}.")


def _mail(recipient: str, site: str, notice: Mapping[str, Any]) -> None:
    url = urlsplit(os.environ.get(SMTP, ""))
    if url.scheme not in ("smtp", "smtps") or not url.hostname:
        raise SlabwatchError(f"set {SMTP}, as in smtp://user:password@host:587.")
    message = EmailMessage()
    message["Subject"] = " ".join(f"{site}: {SUBJECTS[notice['kind']]}".split())
    message["From"], message["To"] = os.environ.get(SENDER, "slabwatch@localhost"), recipient
    message["Date"], message["Message-ID"] = formatdate(), f"<{notice['id']}@slabwatch.invalid>"
    message.set_content(notice["text"])
    secure = ssl.create_default_context()
    if url.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(
            url.hostname, url.port or 465, timeout=TIMEOUT_S, context=secure
        )
    else:
        server = smtplib.SMTP(url.hostname, url.port or 587, timeout=TIMEOUT_S)
    with server:
        if url.username:
            if url.scheme == "smtp":  # a password never travels in the clear
                server.starttls(context=secure)
            server.login(unquote(url.username), unquote(url.password or ""))
        server.send_message(message)
