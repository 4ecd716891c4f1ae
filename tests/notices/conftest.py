import pytest

from tests.notices.inbox import Inbox


@pytest.fixture
def inbox(free_port, monkeypatch):
    server = Inbox(free_port)
    monkeypatch.setenv("SLABWATCH_SMTP_URL", server.url)
    server.start()
    yield server
    server.stop()
