"""A browser in a live class, without the browser."""

import time
from typing import Any

import requests

from tests.harness.client import Message, Tab


class Member(Tab):
    view: Message

    def post(self, route: str, **fields: Any) -> requests.Response:
        response = self.session.post(f"{self.url}_room/{route}", json=fields, timeout=30)
        if response.status_code == 200:
            self.view = response.json()
        return response

    def start_class(self, link: str = "v=1") -> str:
        self.post("start").raise_for_status()
        self.ask(link)
        return self.view["code"]

    def join(self, code: str) -> "Member":
        self.post("join", code=code).raise_for_status()
        return self

    def attempt(self, command: str, **fields: Any) -> requests.Response:
        while (response := self.post("do", do=command, **fields)).status_code == 202:
            pass
        return response

    def do(self, command: str, **fields: Any) -> Message:
        response = self.attempt(command, **fields)
        assert response.ok, response.text
        return self.view

    def look(self) -> Message:
        self.post("poll").raise_for_status()
        return self.view

    def wait(self) -> Message:
        """One poll, as assets/modules/room.js makes it."""
        time.sleep(self.view.get("pause", 0.2))
        self.post("poll", mark=self.view["mark"]).raise_for_status()
        return self.view

    @property
    def place(self) -> str:
        return f"room={self.view['code']}"
