"""One browser tab without the browser: it sends the requests that the page sends, in the same order."""

import json
import math
import re
import secrets
import time
from collections.abc import Iterator
from typing import Any

import requests

from callbacks.wiring import POLL_INTERVAL_MS

Message = dict[str, Any]
# As in assets/40-result.js.
SILENCE_SECONDS, QUIET_RETRIES, ASK_AGAIN_SECONDS = 6, 2, 12.5


class Tab:
    def __init__(self, url: str, browser: "Tab | None" = None, assets: bool = False) -> None:
        self.url, self.name, self.number, self.link = url, secrets.token_hex(8), 0, ""
        self.session, self.previews = requests.Session(), 0
        # When the student stops waiting, as a poll does not hold up a browser's next request.
        self.moves_on = math.inf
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
        news = page.get("news", {"error": page.get("refusal") or page.get("failure"), "final": True})
        if "job" in page:
            self.start(page["job"])
        while not news.get("final") or news.get("owed"):
            yield news | {"final": False}
            if news.get("owed"):
                time.sleep(max(0, min(ASK_AGAIN_SECONDS, self.moves_on - time.monotonic())))
                if time.monotonic() >= self.moves_on:
                    return
                self.number += 1
                self.start(self.link)
            news = self.poll()
        yield news

    def stream(self, link: str | None = None, seconds: float = 120, **changes: object) -> Iterator[Message]:
        """Every message until the final one. Like the page, it quietly asks again after a broken connection."""
        deadline = time.monotonic() + seconds
        for _ in range(1 + QUIET_RETRIES):
            try:
                for message in self._attempt(link, changes):
                    yield message
                    if time.monotonic() > deadline and not message.get("final"):
                        raise TimeoutError(f"No result within {seconds} s.")
                return
            except requests.RequestException:
                if time.monotonic() >= self.moves_on:
                    return
                time.sleep(SILENCE_SECONDS)
        yield {"error": "The connection to the server was lost.", "final": True}

    def result(self, link: str | None = None, **changes: object) -> Message:
        return list(self.stream(link, **changes))[-1]  # type: ignore[arg-type]

    def preview(self, key: str, link: str | None = None) -> Iterator[Message]:
        """Every answer until the final one, as assets/modules/previews.js asks for them."""
        self.previews += 1
        request = {"tab": f"{self.name}p", "number": self.previews, "link": self.link if link is None else link}
        while True:
            yield (news := self.session.post(f"{self.url}_preview/{key}", json=request, timeout=30).json())
            if news.get("final", True):
                return
