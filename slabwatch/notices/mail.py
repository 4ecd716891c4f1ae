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
from slabwatch.messages import Message

# The names of environment variables.
SMTP = "SLABWATCH_SMTP_URL"
USER = "SLABWATCH_SMTP_USER"
PASSWORD = "SLABWATCH_SMTP_PASSWORD"
SENDER = "SLABWATCH_MAIL_FROM"

TIMEOUT_S = 20
DEFAULT_PORTS = {"smtp": 587, "smtps": 465}
HIGHEST_PORT = 65535

# A mail server's reply codes.
LOGGED_IN = 235
LOGIN_GOES_ON = 334
FIRST_PERMANENT = 500  # a refusal under this may be tried again
NEEDS_LOGIN = 530

_URL = re.compile(
    r"(?P<scheme>smtps?)://"
    r"(?:(?P<user>[^:]*)(?::(?P<password>.*))?@)?"  # runs to the last @, so that it may hold any character
    r"(?:\[(?P<ipv6>[\w:]+)\]|(?P<host>[\w.-]+))"
    r"(?::(?P<port>\d{1,5}))?/?",
    re.DOTALL,
)


class Relay(NamedTuple):
    """The mail server that takes our mail."""

    host: str
    port: int
    begins_in_tls: bool  # otherwise it may be asked to change to TLS, with STARTTLS
    user: str
    password: str


class _NoTlsError(OSError):
    """The server offered STARTTLS, and then failed at it."""


def relay() -> Relay:
    """Return the server that the environment names. The login's own variables go before the address's."""
    match = _URL.fullmatch(os.environ.get(SMTP, "").strip())
    if not match or int(match["port"] or 0) > HIGHEST_PORT:
        raise SlabwatchError(Message("delivery/no_mail_server"))
    url = match.groupdict(default="")
    port = DEFAULT_PORTS[url["scheme"]]
    if url["port"]:
        port = int(url["port"])
    return Relay(
        host=url["ipv6"] or url["host"],
        port=port,
        begins_in_tls=url["scheme"] == "smtps",
        user=os.environ.get(USER) or _unescaped(url["user"]),
        password=os.environ.get(PASSWORD) or _unescaped(url["password"]),
    )


def _unescaped(text: str) -> str:
    """Undo a URL's escapes, such as %40. A text in which they make no sense is taken as it is."""
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        return text


def send_mail(recipient: str, subject: str, body: str, message_id: str) -> str | None:
    """Send one mail, and return a warning if it went less securely than it should.

    Raises:
        DeclinedError: The server refused the recipient or the content.
        SlabwatchError: The server cannot be reached, or refused the login.
    """
    server = relay()
    try:
        mail = _composed(recipient, subject, body, message_id)
        return _send_as_securely_as_possible(server, mail)
    except (OSError, ValueError) as error:
        message = Message("delivery/mail_failed", recipient=recipient, reason=_reason(error, server.password))
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            code = _refusal_of_recipient(error).smtp_code
            # A missing login is no fault of the recipient's, and may be mended.
            raise DeclinedError(message, for_good=code >= FIRST_PERMANENT and code != NEEDS_LOGIN) from None
        if isinstance(error, smtplib.SMTPDataError):
            raise DeclinedError(message, for_good=error.smtp_code >= FIRST_PERMANENT) from None
        raise SlabwatchError(message) from None


def _composed(recipient: str, subject: str, body: str, message_id: str) -> EmailMessage:
    mail = EmailMessage()
    mail["Subject"] = " ".join(subject.split())
    mail["From"] = os.environ.get(SENDER, "slabwatch@localhost")
    mail["To"] = recipient
    mail["Date"] = formatdate()
    mail["Message-ID"] = f"<{message_id}@slabwatch.invalid>"
    mail.set_content(body, cte="quoted-printable")
    return mail


def _send_as_securely_as_possible(server: Relay, mail: EmailMessage) -> str | None:
    """Send with verified TLS. With no login to protect, fall back to unverified TLS, and then to none."""
    tls: ssl.SSLContext | None = ssl.create_default_context()
    warning = None
    while True:
        try:
            _send(server, mail, tls)
            return warning
        except (ssl.SSLCertVerificationError, _NoTlsError) as error:
            if server.user:
                raise
            if tls and isinstance(error, ssl.SSLCertVerificationError):
                tls.check_hostname = False
                tls.verify_mode = ssl.CERT_NONE
                warning = f"The certificate of {server.host} cannot be verified ({error.verify_message})."
            else:
                tls = None
                warning = f"Mail went unencrypted, since STARTTLS failed: {error}."


def _send(server: Relay, mail: EmailMessage, tls: ssl.SSLContext | None) -> None:
    connection: smtplib.SMTP
    if server.begins_in_tls:
        connection = smtplib.SMTP_SSL(server.host, server.port, timeout=TIMEOUT_S, context=tls)
    else:
        connection = smtplib.SMTP(server.host, server.port, timeout=TIMEOUT_S)
    with closing(connection):
        connection.ehlo_or_helo_if_needed()
        # A login demands TLS, even of a server that does not offer it.
        wants_tls = bool(server.user) or connection.has_extn("starttls")
        if tls and wants_tls and not server.begins_in_tls:
            _start_tls(connection, tls)
        if server.user:
            _log_in(connection, server)
        connection.send_message(mail)
        with suppress(OSError):  # the mail has been taken, and must not be sent again
            connection.quit()


def _start_tls(connection: smtplib.SMTP, tls: ssl.SSLContext) -> None:
    try:
        connection.starttls(context=tls)
    except ssl.SSLCertVerificationError:
        raise
    except OSError as error:
        raise _NoTlsError(_reason(error)) from None


def _log_in(connection: smtplib.SMTP, server: Relay) -> None:
    """Log in. Python's own way takes only ASCII, where the standard has UTF-8."""
    if (server.user + server.password).isascii():
        connection.login(server.user, server.password)
        return
    connection.ehlo_or_helo_if_needed()
    offered = connection.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        mechanism = "PLAIN"
        responses = [f"\0{server.user}\0{server.password}"]
    else:
        mechanism = "LOGIN"
        responses = [server.user, server.password]
    code, answer = connection.docmd("AUTH", mechanism)
    for response in responses:
        if code == LOGIN_GOES_ON:
            code, answer = connection.docmd(base64.b64encode(response.encode()).decode())
    if code != LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, answer)


def _refusal_of_recipient(error: smtplib.SMTPRecipientsRefused) -> smtplib.SMTPResponseException:
    """Return the server's reply about the mail's one recipient."""
    code, answer = next(iter(error.recipients.values()))
    return smtplib.SMTPResponseException(code, answer)


def _reason(error: Exception, password: str = "") -> str:
    """Return why a mail failed, in the server's words if it gave any, and without the password."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = _refusal_of_recipient(error)
    if not isinstance(error, smtplib.SMTPResponseException):
        reason = str(error).rstrip(".") or type(error).__name__
        return _without_password(reason, password)
    answer = error.smtp_error
    if isinstance(answer, bytes):
        answer = answer.decode(errors="replace")
    answer = _without_password(" ".join(answer.split())[:300], password)
    return Message("delivery/server_answered", status=error.smtp_code, answer=answer)


def _without_password(text: str, password: str) -> str:
    if not password:
        return text
    return text.replace(password, "***")
