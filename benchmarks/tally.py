"""What the load test's clients have seen, and what the server took meanwhile."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import psutil

from tests.harness.client import Message, Tab
from tests.harness.server import Server

PATIENCE_SECONDS = 180
# What a machine with the manual's 2 GB gets by default.
MEMORY_MB = 1536
NO_FAULT, IN_BUDGET = "no failure", "within the budget"


@dataclass
class Tally:
    # From each request to its first simulated curve, and to all its runs and its threshold. Never counts as endless.
    waits: list[float] = field(default_factory=list)
    finishes: list[float] = field(default_factory=list)
    # Messages that offered a retry, and requests that the page would have sent again.
    errors: list[str] = field(default_factory=list)
    # How many also got the refined curve, which may wait.
    refined: int = 0
    hung: int = 0
    jobs: int = 0
    memory: int = 0

    def follow(self, tab: Tab, link: str | None = None, within: float = PATIENCE_SECONDS, **changes: object) -> None:
        """Follows one request to its end, or until the next is due after `within` seconds."""
        began, wait, finish = time.monotonic(), math.inf, math.inf
        tab.moves_on, tab.failed_requests = began + within, self.errors
        try:
            for message in tab.stream(link, PATIENCE_SECONDS, **changes):
                if (elapsed := time.monotonic() - began) > within:
                    break
                self.errors += [message["error"]] if "error" in message else []
                if _is_simulated(message):
                    is_whole = message["progress"] == 1 and "marks" in message
                    wait, finish = min(wait, elapsed), min(finish, elapsed if is_whole else math.inf)
                    self.refined += message["final"]
        except TimeoutError:
            self.hung += 1
        self.waits.append(wait)
        self.finishes.append(finish)

    @property
    def finished(self) -> int:
        return int(np.isfinite(self.finishes).sum())


def _is_simulated(message: Message) -> bool:
    """Theory is drawn as dashes, and a legend's entries hold no numbers."""
    traces = message["figures"][0]["data"] if "figures" in message else []
    return any(t.get("line", {}).get("dash") != "dash" and any(y is not None for y in t["y"]) for t in traces)


def percentile(seconds: list[float], share: int) -> float:
    return float(np.percentile(seconds, share, method="inverted_cdf"))


def memory_of(server: Server) -> int:
    """The sum of every process's proportional share, so that shared libraries count once."""
    return sum(getattr(info, "pss", info.rss) for info in (member.memory_full_info() for member in server.family()))


@contextlib.contextmanager
def measured(server: Server) -> Iterator[Tally]:
    tally, over = Tally(), threading.Event()

    def sample() -> None:
        is_last = False
        while not is_last:
            is_last = over.wait(1)
            with contextlib.suppress(psutil.Error):
                tally.memory = max(tally.memory, memory_of(server))

    (sampler := threading.Thread(target=sample, daemon=True)).start()
    yield tally
    over.set()
    sampler.join()


def together(count: int, act: Callable[[int], None]) -> None:
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(act, range(count)))
