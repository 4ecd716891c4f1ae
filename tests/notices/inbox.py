"""A mail server on loopback, which a test can take down and bring back."""

from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


class Inbox:
    def __init__(self, port):
        self.port = port
        self.url = f"smtp://127.0.0.1:{port}"
        self._received = []
        self._server = None

    def start(self):
        self._server = Controller(self, "127.0.0.1", self.port, server_hostname="localhost")
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()
        self._server = None

    def take(self):
        """Return the mails that have come since the last call."""
        mails, self._received = self._received, []
        return mails

    async def handle_DATA(self, server, session, envelope):
        self._received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"
