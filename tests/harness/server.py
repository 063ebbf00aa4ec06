"""Starts real Forewarn processes on loopback, for benchmarks and tests."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
import requests

from tests.harness.paths import ROOT

FOREWARN = sys.executable, str(ROOT / "app.py")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition: Callable[[], Any], seconds: float = 60) -> Any:
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still not true after {seconds} s: {condition}")
        time.sleep(0.05)
    return outcome


@dataclass
class Server:
    process: psutil.Popen
    folder: Path
    url: str

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text()

    def family(self) -> list[psutil.Process]:
        return [self.process, *self.process.children(recursive=True)]

    def computers(self) -> list[psutil.Process]:
        found = []
        for member in self.family():
            with contextlib.suppress(psutil.Error):
                found += [member] * ("callbacks.jobs.process" in member.cmdline())
        return found

    def computing(self) -> list[psutil.Process]:
        return [each for each in self.computers() if each.status() == psutil.STATUS_RUNNING]

    def healthy(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"The server stopped:\n{self.log}")
        try:
            return requests.get(f"{self.url}healthz", timeout=5).ok
        except requests.RequestException:
            return False


@contextlib.contextmanager
def started(command: Sequence[str], url: str = "", **settings: object) -> Iterator[Server]:
    """Runs the command with private folders; `settings` are named without their FOREWARN_."""
    with tempfile.TemporaryDirectory() as name, Path(name, "log").open("w") as log:
        values = {"cache_dir": Path(name, "cache"), "data_dir": Path(name, "data")} | settings
        environment = os.environ | {f"FOREWARN_{key.upper()}": str(value) for key, value in values.items()}
        process = psutil.Popen(command, env=environment, stdout=log, stderr=subprocess.STDOUT, cwd=name)
        server = Server(process, Path(name), url)
        try:
            if url:
                wait_until(server.healthy, 300)
            yield server
        finally:
            with contextlib.suppress(psutil.Error):
                family = server.family()
                process.terminate()
                for survivor in psutil.wait_procs(family, 10)[1]:
                    survivor.kill()


def serving(forewarn: Sequence[str] = FOREWARN, port: int = 0, **settings: object) -> Any:
    port = port or free_port()
    url = f"http://127.0.0.1:{port}{settings.get('url_prefix', '')}/"
    return started([*forewarn, "serve", "--port", str(port)], url, **settings)
