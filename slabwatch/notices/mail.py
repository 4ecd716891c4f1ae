"""Send an e-mail, as securely as the server allows. A password never travels in the clear."""

import base64
import os
import re
import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate
from typing import NamedTuple
from urllib.parse import unquote

from slabwatch.errors import DeclinedError, SlabwatchError

SMTP, USER, PASSWORD, SENDER = (
    f"SLABWATCH_{name}" for name in ("SMTP_URL", "SMTP_USER", "SMTP_PASSWORD", "MAIL_FROM")
)
NEEDS_LOGIN = 530
TIMEOUT_S = 20
# The login runs to the last @, so that it may hold any character.
_URL = re.compile(r"(smtps?)://(?:([^:]*)(?::(.*))?@)?(?:\[([\w:]+)\]|([\w.-]+))(?::(\d{1,5}))?/?", re.DOTALL)


class Relay(NamedTuple):
    host: str
    port: int
    begins_in_tls: bool
    user: str
    password: str


class _NoTlsError(OSError):
    """The server offered STARTTLS, and then failed at it."""


def relay() -> Relay:
    if not (parts := _URL.fullmatch(os.environ.get(SMTP, "").strip())) or int(parts[6] or 0) > 65535:
        raise SlabwatchError(f"set {SMTP}, as in smtp://user:password@host:587.")
    scheme, user, password, address, name, port = parts.groups("")
    login = os.environ.get(USER) or _unescaped(user), os.environ.get(PASSWORD) or _unescaped(password)
    return Relay(address or name, int(port or (465 if scheme == "smtps" else 587)), scheme == "smtps", *login)


def _unescaped(text: str) -> str:
    with suppress(UnicodeDecodeError):
        return unquote(text, errors="strict")
    return text


def send_mail(recipient: str, subject: str, body: str, message_id: str) -> str | None:
    """Send it, and return a warning if it went less securely than it should."""
    server = relay()
    try:
        message = EmailMessage()
        message["Subject"] = " ".join(subject.split())
        message["From"], message["To"] = os.environ.get(SENDER, "slabwatch@localhost"), recipient
        message["Date"], message["Message-ID"] = formatdate(), f"<{message_id}@slabwatch.invalid>"
        message.set_content(body, cte="quoted-printable")
        return _send_somehow(server, message)
    except (OSError, ValueError) as error:
        reason = _reason(error).replace(server.password or "\0", "***")
        said = f"mail to {recipient} failed: {reason}. Check {SMTP} and the address."
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            code = next(iter(error.recipients.values()))[0]
            raise DeclinedError(said, code >= 500 and code != NEEDS_LOGIN) from None
        if isinstance(error, smtplib.SMTPDataError):
            raise DeclinedError(said, error.smtp_code >= 500) from None
        raise SlabwatchError(said) from None


def _send_somehow(server: Relay, message: EmailMessage) -> str | None:
    """Fall back step by step where there is no login to protect."""
    context: ssl.SSLContext | None = ssl.create_default_context()
    warning = None
    while True:
        try:
            _send(server, message, context)
            return warning
        except (ssl.SSLCertVerificationError, _NoTlsError) as error:
            if server.user:
                raise
            if context and isinstance(error, ssl.SSLCertVerificationError):
                context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
                warning = f"The certificate of {server.host} cannot be verified ({error.verify_message})."
            else:
                context, warning = None, f"Mail went unencrypted, since STARTTLS failed: {error}."


def _send(server: Relay, message: EmailMessage, context: ssl.SSLContext | None) -> None:
    if server.begins_in_tls:
        link: smtplib.SMTP = smtplib.SMTP_SSL(server.host, server.port, timeout=TIMEOUT_S, context=context)
    else:
        link = smtplib.SMTP(server.host, server.port, timeout=TIMEOUT_S)
    with closing(link):
        link.ehlo_or_helo_if_needed()
        if context and not server.begins_in_tls and (server.user or link.has_extn("starttls")):
            try:
                link.starttls(context=context)
            except ssl.SSLCertVerificationError:
                raise
            except OSError as error:
                raise _NoTlsError(_reason(error)) from None
        if server.user:
            _log_in(link, server)
        link.send_message(message)
        with suppress(OSError):  # it has been taken, and must not be sent again
            link.quit()


def _log_in(link: smtplib.SMTP, server: Relay) -> None:
    """Log in. Python's own way takes only ASCII, where the standard has UTF-8."""
    if (server.user + server.password).isascii():
        link.login(server.user, server.password)
        return
    link.ehlo_or_helo_if_needed()
    is_plain = "PLAIN" in link.esmtp_features.get("auth", "").upper().split()
    status, answer = link.docmd("AUTH", "PLAIN" if is_plain else "LOGIN")
    for text in [f"\0{server.user}\0{server.password}"] if is_plain else [server.user, server.password]:
        if status == 334:
            status, answer = link.docmd(base64.b64encode(text.encode()).decode())
    if status != 235:
        raise smtplib.SMTPAuthenticationError(status, answer)


def _reason(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if not isinstance(error, smtplib.SMTPResponseException):
        return str(error).rstrip(".") or type(error).__name__
    said = error.smtp_error
    words = (said.decode(errors="replace") if isinstance(said, bytes) else said).split()
    return f'the server answered "{error.smtp_code} {" ".join(words)[:300]}"'
