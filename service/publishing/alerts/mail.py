"""Handing a plain e-mail to the operator's mail server."""

import re
import smtplib
import ssl
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import datetime
from email.message import EmailMessage
from email.utils import format_datetime
from urllib.parse import unquote, urlsplit

from mudline.models.errors import InvalidInputError
from mudline.service.publishing.webhooks import LOOPBACK_HOSTS
from mudline.service.runtime.settings import Settings

_TIMEOUT_S = 10.0
_DEFAULT_PORTS = {"smtp": 587, "smtps": 465}
_WORD = r"[A-Za-z0-9!#$%&'*+/^_`{|}~-]+"
_ADDRESS = re.compile(rf"{_WORD}(\.{_WORD})*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*")


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    sender: str
    tls_from_start: bool
    starts_tls: bool
    user: str
    password: str = field(repr=False)


def check_mail_address(address: str) -> str:
    if not _ADDRESS.fullmatch(address := address.strip()):
        raise InvalidInputError("give one plain address, such as integrity@example.com")
    return address


def mail_server(settings: Settings) -> MailServer:
    if not (settings.smtp_url and settings.mail_from):
        raise InvalidInputError("email: set MUDLINE_SMTP_URL and MUDLINE_MAIL_FROM on every node")
    if not _ADDRESS.fullmatch(settings.mail_from):
        raise InvalidInputError("MUDLINE_MAIL_FROM must be one plain address")
    with suppress(ValueError):
        url = urlsplit(settings.smtp_url.get_secret_value())
        is_whole = url.query in ("", "tls=off") and url.path in ("", "/") and not url.fragment
        if url.scheme in _DEFAULT_PORTS and url.hostname and is_whole:
            is_plain = url.query == "tls=off" or (
                url.hostname in LOOPBACK_HOSTS and not url.username
            )
            return MailServer(
                host=url.hostname,
                port=url.port or _DEFAULT_PORTS[url.scheme],
                sender=settings.mail_from,
                tls_from_start=url.scheme == "smtps",
                starts_tls=url.scheme == "smtp" and not is_plain,
                user=unquote(url.username or ""),
                password=unquote(url.password or ""),
            )
    raise InvalidInputError(
        "MUDLINE_SMTP_URL must be smtp://USER:PASSWORD@HOST:PORT or smtps://..., with the "
        "password's special characters percent-encoded"
    )


def send_mail(
    server: MailServer, to: str, message_id: str, moment: datetime, subject: str, text: str
) -> str | None:
    """What went wrong, if anything."""
    domain = server.sender.rpartition("@")[2]
    message = EmailMessage()
    message["From"], message["To"], message["Subject"] = server.sender, to, subject
    message["Date"] = format_datetime(moment)
    message["Message-ID"] = f"<{message_id}@{domain}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(text, cte="quoted-printable")
    try:
        with closing(_connect(server, domain)) as connection:
            if server.starts_tls:
                connection.starttls(context=ssl.create_default_context())
            if server.user:
                connection.login(server.user, server.password)
            connection.send_message(message)
            # The server has taken the message, so a failed goodbye must not send it again.
            with suppress(OSError):
                connection.quit()
    except (OSError, UnicodeError) as error:
        return _describe(error)
    return None


def _connect(server: MailServer, own_name: str) -> smtplib.SMTP:
    if server.tls_from_start:
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(
            server.host, server.port, own_name, timeout=_TIMEOUT_S, context=context
        )
    return smtplib.SMTP(server.host, server.port, own_name, timeout=_TIMEOUT_S)


def _describe(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, _ = next(iter(error.recipients.values()))
        return f"the mail server refused the address with {code}"
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return "the mail server refused the user or password in MUDLINE_SMTP_URL"
    if isinstance(error, smtplib.SMTPResponseException):
        return f"the mail server answered {error.smtp_code}"
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return f"the mail server cannot do what MUDLINE_SMTP_URL asks: {error}"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"the mail server's certificate is not trusted: {error.verify_message}"
    if isinstance(error, UnicodeError):
        return "MUDLINE_SMTP_URL holds characters that the mail server cannot be sent"
    return f"the mail server could not be reached ({type(error).__name__})"
