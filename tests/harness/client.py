"""One browser tab without the browser: it sends the requests that the page sends, in the same order."""

import json
import math
import re
import secrets
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from urllib.parse import urlsplit

import requests

from callbacks.wiring import POLL_INTERVAL_MS

Message = dict[str, Any]
# After a broken connection, as in assets/modules/connection.js. The page never gives up, and this does.
RETRY_PAUSES = [min(0.5 * 1.6**attempt, 8) for attempt in range(7)]


@contextmanager
def idle_connections(url: str, count: int = 5, header: str = "keep-alive") -> Iterator[list[bytes]]:
    """A browser loads a page over six connections, and then leaves five idle. Gives each one's response.

    Like a sleeping phone, this does not close them when the server asks it to.
    """
    address, responses = urlsplit(url), []
    request = f"HEAD {address.path}assets/icon.svg HTTP/1.1\r\nHost: {address.netloc}\r\nConnection: {header}\r\n\r\n"
    with ExitStack() as stack:
        for _ in range(count):
            connection = stack.enter_context(socket.create_connection((address.hostname, address.port), 60))
            connection.sendall(request.encode())
            responses.append(connection.recv(4096))
        yield responses


class Tab:
    def __init__(self, url: str, browser: "Tab | None" = None, assets: bool = False) -> None:
        self.url, self.name, self.number, self.link = url, secrets.token_hex(8), 0, ""
        self.session, self.previews = requests.Session(), 0
        # Looking for a proxy before each request would take cores from the server under test.
        self.session.trust_env = False
        # When the student stops waiting, as a poll does not hold up a browser's next request.
        self.moves_on = math.inf
        self.failed_requests: list[str] = []
        if browser:
            self.session.cookies = browser.session.cookies
        page = self._get("").text
        config = re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page, re.DOTALL)
        assert config
        self._signature = {"endId": json.loads(config[1])["end_id"]}
        self._shown: dict[str, str] = {}
        self._handles: dict[str, str] = {}
        for path in re.findall(r'(?:src|href)="(/[^"]+)"', page) if assets else ():
            self._get(path[1:])
        for path in (
            "_dash-layout",
            "_dash-dependencies",
            "_dash-component-suites/plotly/package_data/plotly.min.js",
        ) * assets:
            self._get(path)

    def _get(self, path: str) -> requests.Response:
        response = self.session.get(self.url + path, timeout=60)
        response.raise_for_status()
        return response

    def call(self, source: str, target: str, value: Any, **arguments: str) -> requests.Response:
        name, _, prop = target.partition(".")
        body = {
            "output": target,
            "outputs": {"id": name, "property": prop},
            "inputs": [{"id": source, "property": "data", "value": value}],
            "changedPropIds": [f"{source}.data"],
        }
        parameters = self._signature | arguments
        patience = min(30, max(self.moves_on - time.monotonic(), 0.001))
        response = self.session.post(
            f"{self.url}_dash-update-component", json=body, params=parameters, timeout=patience
        )
        response.raise_for_status()
        return response

    def ask(self, link: str | None = None, **changes: object) -> Message:
        """The normal callback's answer."""
        self.number += 1
        edits = {key: str(value) for key, value in changes.items()}
        request = {"tab": self.name, "number": self.number, "link": self.link if link is None else link}
        answer = self.call("request", "page.data", request | {"changes": edits, "shown": self._shown})
        page = answer.json()["response"]["page"]["data"]
        self._shown |= {name: region["mark"] for name, region in page.get("regions", {}).items()}
        self.link = page.get("link", self.link)
        return page

    def start(self, link: Any) -> None:
        old = {"oldJob": self._handles["job"]} if self._handles else {}
        answer = self.call(
            "job", "job-result.data", {"tab": self.name, "number": self.number, "link": link}, **old
        ).json()
        self._handles = {key: answer[key] for key in ("cacheKey", "job")}

    def poll(self) -> Message:
        time.sleep(POLL_INTERVAL_MS / 1000)
        response = self.call("job", "job-result.data", None, **self._handles)
        if response.status_code == 204:
            raise requests.ConnectionError("The server no longer knows this job.")
        answer = response.json()
        if "response" in answer:
            self._handles = {}
            return answer["response"]["job-result"]["data"]
        return answer["progress"]["job-progress.data"]

    def cancel(self) -> None:
        self.call("job-cancel", "job-cancel.id", self.number, cancelJob=self._handles["job"])

    def _attempt(self, link: str | None, changes: dict[str, object]) -> Iterator[Message]:
        page = self.ask(link, **changes)
        progress = page.get("progress", {"error": page.get("refusal") or page.get("failure"), "final": True})
        if "job" in page:
            self.start(page["job"])
        while not progress.get("final"):
            yield progress
            progress = self.poll()
        yield progress

    def stream(self, link: str | None = None, seconds: float = 120, **changes: object) -> Iterator[Message]:
        """Every message until the final one. Like the page, it quietly asks again after a broken connection."""
        deadline = time.monotonic() + seconds
        for pause in RETRY_PAUSES:
            try:
                for message in self._attempt(link, changes):
                    yield message
                    if time.monotonic() > deadline and not message.get("final"):
                        raise TimeoutError(f"No result within {seconds} s.")
                return
            except requests.RequestException as error:
                if time.monotonic() >= self.moves_on:
                    return
                self.failed_requests.append(type(error).__name__)
                time.sleep(pause)
        yield {"error": "The connection to the server was lost.", "final": True}

    def result(self, link: str | None = None, **changes: object) -> Message:
        return list(self.stream(link, **changes))[-1]  # type: ignore[arg-type]

    def preview(self, key: str, link: str | None = None) -> Iterator[Message]:
        """Every answer until the final one, as assets/modules/previews.js asks for them."""
        self.previews += 1
        request = {"tab": f"{self.name}p", "number": self.previews, "link": self.link if link is None else link}
        while True:
            yield (progress := self.session.post(f"{self.url}_picture/{key}", json=request, timeout=30).json())
            if progress.get("final", True):
                return
