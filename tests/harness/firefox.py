"""Drives the system's Firefox through Marionette, which is built into it. Playwright needs a build of its own."""

import contextlib
import json
import shutil
import socket
import tempfile
from pathlib import Path

from tests.harness.server import free_port, started, wait_until

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")


class Firefox:
    def __init__(self, connection):
        self._stream = connection.makefile("rwb")
        self._receive()
        self.send("NewSession", capabilities={})

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, answer = self._receive()
        assert not error, error
        return (answer or {}).get("value")

    def evaluate(self, expression):
        return self.send("ExecuteScript", script=f"return {expression}", args=[])

    def element(self, selector):
        (reference,) = self.send("FindElement", using="css selector", value=selector).values()
        return reference


@contextlib.contextmanager
def firefox():
    port = free_port()

    def connect():
        with contextlib.suppress(OSError):
            return socket.create_connection(("127.0.0.1", port), timeout=120)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        Path(profile, "user.js").write_text(f'user_pref("marionette.port", {port});')
        options = "--headless", "--marionette", "--no-remote", "--window-size=1366,768", "--profile", profile
        with started([FIREFOX, *options]), wait_until(connect, 120) as connection:
            yield Firefox(connection)
