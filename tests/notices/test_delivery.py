"""Each way of sending, against servers on loopback."""

import json
import ssl
from contextlib import contextmanager
from email import message_from_bytes, policy

import apprise
import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from apprise.plugins.slack import NotifySlack

from slabwatch.dashboards.standing import standing
from slabwatch.errors import SlabwatchError
from slabwatch.messages import Message
from slabwatch.notices.mail import send_mail
from slabwatch.notices.outbox import has_deliverable, read_outbox, record_failure
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind
from tests.helpers import http_server, intake_of, write_site

AUTHORITY = trustme.CA()


def server_context():
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    AUTHORITY.issue_cert("127.0.0.1").configure_cert(context)
    return context


@pytest.fixture
def trusted(tmp_path, monkeypatch):
    AUTHORITY.cert_pem.write_to_path(tmp_path / "ca.pem")
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
        monkeypatch.setenv(name, str(tmp_path / "ca.pem"))


@pytest.fixture
def relay(free_port, monkeypatch):
    @contextmanager
    def started(login="", password=None, **options):
        received = []

        class Inbox:
            async def handle_RCPT(self, server, session, envelope, address, _):
                envelope.rcpt_tos.append(address)
                return "550 5.1.1 No such person" if address.startswith("gone") else "250 OK"

            async def handle_DATA(self, server, session, envelope):
                if b"unwelcome" in envelope.content:
                    return "554 5.7.1 Refused"
                received.append((message_from_bytes(envelope.content, policy=policy.default), session.ssl))
                return "250 OK"

        def check(server, session, envelope, mechanism, login):
            return AuthResult(success=login.password.decode() == password, handled=False)

        server = Controller(
            Inbox(), "127.0.0.1", free_port, server_hostname="x", authenticator=check, **options
        )
        server.start()
        monkeypatch.setenv("SLABWATCH_SMTP_URL", f"smtp://{login}127.0.0.1:{free_port}")
        try:
            yield received
        finally:
            server.stop()

    return started


@contextmanager
def webhook(monkeypatch, status_of_first=200):
    """Yield the notices that a webhook takes. It may decline those that have the word "first"."""
    taken = []

    def answer(_, body):
        if status_of_first != 200 and b"first" in body:
            return status_of_first, ""
        taken.append(json.loads(body))
        return 200, ""

    with http_server(answer) as url:
        monkeypatch.setenv("SLABWATCH_WEBHOOK_URL", url)
        yield taken


def mail():
    return send_mail("site@example.invalid", "Subject", "Body", "1")


def test_with_no_login_an_unverified_certificate_warns_and_the_mail_goes_encrypted(relay):
    with relay(tls_context=server_context()) as received:
        assert "cannot be verified" in mail()
    assert [bool(tls) for _, tls in received] == [True]


@pytest.mark.parametrize(("tls", "cause"), [(server_context(), "certificate verify"), (None, "STARTTLS")])
def test_a_password_goes_only_to_a_verified_server(relay, tls, cause):
    with relay("me:secret@", "secret", tls_context=tls), pytest.raises(SlabwatchError, match=cause):
        mail()


@pytest.mark.parametrize(
    ("written", "password", "lacking"),
    [("a/b#c?d@e:[f] %", None, []), ("a%40b", "a@b", []), ("sälä€", None, []), ("sälä€", None, ["PLAIN"])],
)
def test_a_password_may_hold_any_character(relay, trusted, written, password, lacking):
    options = {"tls_context": server_context(), "auth_required": True, "auth_exclude_mechanism": lacking}
    with relay(f"me@example.invalid:{written}@", password or written, **options) as received:
        assert mail() is None
    assert len(received) == 1


def test_each_recipient_gets_their_language_and_a_link_and_a_bounce_its_reason(relay, tmp_path, monkeypatch):
    monkeypatch.setenv(
        "SLABWATCH_MAIL_TO", "a@x.invalid; gone@x.invalid;Site office <b@x.invalid> (fi), c@x.invalid"
    )
    monkeypatch.setenv("SLABWATCH_URL", "https://slabs.example.invalid/")
    monkeypatch.setenv("SLABWATCH_LANGUAGE", "sv")
    with relay() as received:
        (note,) = record_failure(SiteFolder(write_site(tmp_path / "my house")), "cause")
    assert '"550 5.1.1 No such person"' in note.text
    swedish, finnish = "my house: körningen behöver ses över", "my house: ajo vaatii huomiota"
    assert [(sent["To"][0], sent["Subject"]) for sent, _ in received] == [
        ("a", swedish),
        ("b", finnish),
        ("c", swedish),
    ]
    assert "https://slabs.example.invalid/sites/my%20house/floor.fi.html" in received[1][0].get_content()


def test_teams_slack_and_ntfy_each_get_their_own_form(tmp_path, trusted, monkeypatch):
    posted, folder = {}, SiteFolder(write_site(tmp_path / "house"))

    def answer(path, body):
        posted[path.split("/")[1]] = json.loads(body)
        return 200, "ok"

    with http_server(answer) as plain, http_server(answer, server_context()) as secure:
        monkeypatch.setattr(NotifySlack, "webhook_url", f"{plain}/slack")
        urls = [
            secure.replace("http", "workflows") + "/flow1/signature1",
            "slack://T1AAAAAAA/B2BBBBBBB/CCCCCCCCCCCCCCCCCCCCCCCC",
            plain.replace("http", "ntfy") + "/slabs",
        ]
        monkeypatch.setenv("SLABWATCH_NOTIFY_URLS", " ".join(urls))
        assert record_failure(folder, "<!channel> [x](y)") == []
    (card,) = posted["workflows"]["attachments"]
    assert card["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert "The run failed" in json.dumps(card)
    assert "The run failed" in json.dumps(posted["slack"])
    assert (posted[""]["topic"], posted[""]["title"]) == ("slabs", "house: the run needs attention")
    assert "<!channel>" not in json.dumps(posted)


def test_what_a_run_by_hand_finds_waits_for_the_service(tmp_path, monkeypatch):
    folder = SiteFolder(write_site(tmp_path))
    with webhook(monkeypatch) as taken:
        record_failure(folder, "first")
        forget_conditions(folder)
        with monkeypatch.context() as by_hand:
            by_hand.delenv("SLABWATCH_WEBHOOK_URL")
            record_failure(folder, "second")
            assert (len(taken), has_deliverable(folder)) == (1, False)
        assert has_deliverable(folder)
        record_failure(folder, "second")
    assert [notice["text"].split()[-1] for notice in taken] == ["first", "second"]


def test_the_doctor_names_each_fault_and_sends_a_test(relay, tmp_path, cli, monkeypatch):
    with http_server(lambda *_: (400, "No such station")) as weather, relay() as received:
        rest = f'[sources.weather]\nservice = "fmi"\nstation = 1\nurl = "{weather}"'
        write_site(tmp_path / "a", rest=f'{rest}\n[notices]\nemail = "a@x.invalid; b@x.invalid (fi)"')
        intake_of(write_site(tmp_path / "b"))
        next((tmp_path / "b" / "store" / "files").glob("*.zst")).write_bytes(b"rot")
        (write_site(tmp_path / "c") / "site.toml").write_text("name = ")
        result = cli("doctor", tmp_path)
    faults = [line[8:].split(": ")[:2] for line in result.out.splitlines() if line.startswith("FAULT")]
    assert faults == [["a", "the weather from fmi:1"], ["b", "the store"], ["c", "site.toml"]]
    assert result.status == 1
    assert "No such station" in result.out
    assert [sent["Subject"] for sent, _ in received] == [
        "slabwatch: a test notice",
        "slabwatch: testi-ilmoitus",
    ]


def forget_conditions(folder):
    with acting(folder) as act:
        act.add(EntryKind.OUTBOX, "active", [])


def fail(folder, cause):
    """Raise a notice, whatever has been raised before."""
    forget_conditions(folder)
    return record_failure(folder, cause)


def notices_to_pass_on(folder):
    """Return the overview's tasks about refused notices."""
    return [task.words["en"] for task in standing(folder).tasks if task.kind == "unsent"]


@pytest.mark.parametrize("status", [429, 500])
def test_a_notice_that_a_webhook_may_take_later_waits_and_holds_back_no_other(tmp_path, monkeypatch, status):
    folder = SiteFolder(write_site(tmp_path))
    with webhook(monkeypatch, status_of_first=status) as taken:
        fail(folder, "first")
        fail(folder, "second")
    assert (len(taken), has_deliverable(folder)) == (1, True)
    assert notices_to_pass_on(folder) == []


@pytest.mark.parametrize("status", [400, 413])
def test_a_notice_that_a_webhook_will_never_take_is_left_to_a_person(tmp_path, monkeypatch, status):
    folder = SiteFolder(write_site(tmp_path))
    with webhook(monkeypatch, status_of_first=status) as taken:
        fail(folder, "first")
        fail(folder, "second")
    assert (len(taken), has_deliverable(folder)) == (1, False)
    (task,) = notices_to_pass_on(folder)
    assert str(status) in task
    assert "first" in task
    assert "SLABWATCH_WEBHOOK_URL" not in task  # a page names no variable


def test_a_failure_is_stored_with_its_key(tmp_path):
    folder = SiteFolder(write_site(tmp_path))
    record_failure(folder, Message("run/over_time_limit", seconds=60))
    failure = read_outbox(folder).failure
    assert (failure.key, failure.values) == ("run/over_time_limit", {"seconds": 60})


def test_a_mail_that_is_refused_for_good_is_set_aside(relay, tmp_path, monkeypatch):
    folder = SiteFolder(write_site(tmp_path))
    monkeypatch.setenv("SLABWATCH_MAIL_TO", "a@x.invalid")
    with relay() as received:
        assert "554" in fail(folder, "unwelcome")[0].text
        assert fail(folder, "second") == []
    assert (len(received), len(read_outbox(folder).set_aside), has_deliverable(folder)) == (1, 1, False)


def test_one_failing_target_of_an_address_gives_the_others_no_repeat(tmp_path, monkeypatch):
    folder, topics = SiteFolder(write_site(tmp_path)), []

    def answer(_, body):
        topics.append(json.loads(body)["topic"])
        if topics[-1] == "bad" and topics.count("bad") < 3:
            return 503, "{}"
        return 200, "{}"

    with http_server(answer) as url:
        monkeypatch.setenv("SLABWATCH_NOTIFY_URLS", url.replace("http", "ntfy") + "/good/bad")
        for _ in range(4):
            record_failure(folder, "cause")
    assert (topics.count("good"), topics.count("bad")) == (1, 3)


def test_a_notice_from_before_any_channel_was_set_goes_to_the_first_that_is(tmp_path, monkeypatch):
    folder = SiteFolder(write_site(tmp_path))
    record_failure(folder, "first")
    with webhook(monkeypatch) as taken:
        assert has_deliverable(folder)
        for _ in range(2):
            record_failure(folder, "first")
    assert len(taken) == 1


def test_a_teams_address_of_the_present_form_is_known():
    flow = "powerautomate/automations/direct/workflows/" + "0a" * 16 + "/triggers/manual/paths/invoke"
    url = f"https://default1.ab.environment.api.powerplatform.com:443/{flow}?api-version=1&sv=1.0&sig=abc_1"
    assert apprise.Apprise.instantiate(url) is not None  # nothing is sent
