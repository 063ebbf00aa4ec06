"""`make load`: classes of 60 and 200 against a real gunicorn on loopback. Every phase is bounded in count and time."""

import argparse
import contextlib
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.builds import in_each_build
from benchmarks.report import Report, collected, side_by_side, verdict
from docs.generator.sections import write_section
from tests.harness.client import Message, Tab
from tests.harness.server import Server, serving, wait_until

CLIENTS, MOVES, PAUSE_SECONDS, PATIENCE_SECONDS = 60, 5, 10, 180
LECTURE, LESSON = 200, "lesson=threshold"
HEATMAPS = "preset=chen-fig6&cell_runs=100", "preset=feng-fig3&cell_runs=10"
SLIDERS = {"beta": (0.12, 0.6), "lambda": (0.05, 1), "gamma": (0.3, 0.9), "omega": (0, 0.5), "delta": (0.01, 0.3)}
NO_FAULT, NO_HANG, ONCE = "no failure", "nobody hangs", "one computation"
Move = Callable[[np.random.Generator, int], dict[str, float]]


@dataclass
class Tally:
    # From each request to its first simulated curve, and to its finished picture. What never came counts as endless.
    waits: list[float] = field(default_factory=list)
    finishes: list[float] = field(default_factory=list)
    # Messages that offered a retry, and requests that ended with nothing at all.
    errors: list[str] = field(default_factory=list)
    # How many also got the refined theory, which has only the cores that nobody else wants.
    refined: int = 0
    hung: int = 0
    jobs: int = 0
    memory: int = 0

    def follow(self, tab: Tab, link: str | None = None, within: float = PATIENCE_SECONDS, **changes: object) -> None:
        """Follows one request to its end, or until the next is due after `within` seconds."""
        began, wait, finish = time.monotonic(), math.inf, math.inf
        tab.moves_on = began + within
        try:
            for message in tab.stream(link, PATIENCE_SECONDS, **changes):
                if (elapsed := time.monotonic() - began) > within:
                    break
                self.errors += [message["error"]] if "error" in message else []
                if _is_simulated(message):
                    wait, finish = min(wait, elapsed), min(finish, elapsed if message["progress"] == 1 else math.inf)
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


def _percentile(seconds: list[float], share: int) -> float:
    return float(np.percentile(seconds, share, method="inverted_cdf"))


@contextlib.contextmanager
def _measured(server: Server) -> Iterator[Tally]:
    """Memory is the sum of every process's proportional share, so that shared libraries count once."""
    tally, over = Tally(), threading.Event()

    def sample() -> None:
        while not over.wait(1):
            with contextlib.suppress(psutil.Error):
                infos = [member.memory_full_info() for member in server.family()]
                tally.memory = max(tally.memory, sum(getattr(info, "pss", info.rss) for info in infos))

    threading.Thread(target=sample, daemon=True).start()
    yield tally
    over.set()


def _together(count: int, act: Callable[[int], None]) -> None:
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(act, range(count)))


def _explore(rng: np.random.Generator, number: int) -> dict[str, float]:
    key = list(SLIDERS)[number % len(SLIDERS)]
    return {key: round(rng.uniform(*SLIDERS[key]), 5)}


def _learn(rng: np.random.Generator, number: int) -> dict[str, float]:
    return {"beta": round(rng.uniform(0.02, 0.12), 7)}


def _lone_client(server: Server, link: str, move: Move) -> Tally:
    tab, rng = Tab(server.url), np.random.default_rng(0)
    tab.result(link)
    with _measured(server) as tally:
        for number in range(20):
            tally.follow(tab, None, PATIENCE_SECONDS, **move(rng, number))
    return tally


def _one_preset(server: Server) -> Tally:
    with _measured(server) as tally:
        _together(CLIENTS, lambda _: tally.follow(Tab(server.url, assets=True), "preset=feng-fig4"))
    return tally


def _class(
    server: Server, seed: int, spread: float, lesson: bool = False, mishap: Callable[[], None] | None = None
) -> Tally:
    """The clients' first moves are spread evenly over `spread` seconds. Outside a lesson, heatmaps run too."""
    clients, link, move = (LECTURE, LESSON, _learn) if lesson else (CLIENTS, "", _explore)
    tabs, over = [Tab(server.url) for _ in range(clients)], threading.Event()
    for tab in tabs:
        tab.result(link)

    def keep_a_heatmap_running(index: int) -> None:
        tab, attempt = Tab(server.url), 0
        while not over.is_set():
            attempt += 1
            for _ in tab.stream(f"{HEATMAPS[index]}&seed={100 * seed + attempt}", 600):
                if over.is_set():
                    return

    def student(index: int) -> None:
        rng = np.random.default_rng([seed, index])
        for number in range(MOVES):
            time.sleep(max(0, start + spread * index / clients + number * PAUSE_SECONDS - time.monotonic()))
            tally.follow(tabs[index], None, PAUSE_SECONDS, **move(rng, index + number))

    with _measured(server) as tally, ThreadPoolExecutor(2) as heatmaps:
        running = [heatmaps.submit(keep_a_heatmap_running, index) for index in range(0 if lesson else 2)]
        start = time.monotonic() + 2
        if mishap:
            threading.Timer(15, mishap).start()
        try:
            _together(clients, student)
        finally:
            over.set()
    tally.hung += sum(future.exception() is not None for future in running)
    return tally


def _touching(server: Server, clients: int, link: str) -> Tally:
    """They touch the same slider at the same instant, and wait for all of its simulated stops."""
    tabs, gate = [Tab(server.url) for _ in range(clients)], threading.Barrier(clients)
    for tab in tabs:
        tab.result(link)
    before = server.log.count("Computing")

    def touch(index: int) -> None:
        gate.wait()
        began, wait = time.monotonic(), math.inf
        for news in tabs[index].preview("gamma"):
            tally.errors += [news["error"]] if "error" in news else []
            wait = min(wait, time.monotonic() - began if news.get("progress") == 1 else math.inf)
        tally.waits.append(wait)
        tally.finishes.append(time.monotonic() - began)
        tally.refined += "stops" in news

    with _measured(server) as tally:
        _together(clients, touch)
    tally.jobs = server.log.count("Computing") - before
    return tally


def _kill_job_then_worker(server: Server) -> None:
    wait_until(server.computing)[0].kill()
    time.sleep(10)
    server.process.children()[0].kill()


def _row(name: str, tally: Tally, *targets: tuple[str, bool]) -> list[str]:
    def seconds(values: list[float], share: int) -> str:
        return f"{value:.2f} s" if math.isfinite(value := _percentile(values, share)) else "never"

    return [
        name,
        f"{seconds(tally.waits, 50)} / {seconds(tally.waits, 95)}",
        f"{tally.finished} of {len(tally.finishes)}, median {seconds(tally.finishes, 50)}; {tally.refined} refined",
        f"{len(tally.errors)} failed, {tally.hung} hung",
        f"{tally.memory / 1e9:.2f} GB",
        "; ".join(verdict(*target) for target in targets),
    ]


def _sound(tally: Tally) -> tuple[str, bool]:
    return NO_FAULT, not (tally.errors or tally.hung)


def _against(what: str, busy: list[float], lone: list[float], share: int, most: int) -> tuple[str, bool]:
    ratio = _percentile(busy, share) / _percentile(lone, share)
    return f"{what} {ratio:.1f}× a lone client's (at most {most})", ratio <= most


def _rows() -> Iterator[list[str]]:
    with serving() as server:
        lone, before = _lone_client(server, "", _explore), server.log.count("Computing")
        yield _row("A lone client, 20 moves", lone, _sound(lone))
        preset = _one_preset(server)
        once = server.log.count("Computing") == before + 1
        yield _row("60 open one preset, with all assets", preset, (ONCE, once), _sound(preset))
        busy = _class(server, 1, PAUSE_SECONDS)
        yield _row(
            "60 × 5 moves, spread over the 10 s",
            busy,
            ("all finish", busy.finished == len(busy.finishes)),
            _against("median finish", busy.finishes, lone.finishes, 50, 3),
            _against("95th-percentile wait", busy.waits, lone.waits, 95, 5),
            ("under 2 GB", busy.memory < 2e9),
            _sound(busy),
        )
        at_once = _class(server, 2, 0)
        waiting = _against("95th-percentile wait", at_once.waits, lone.waits, 95, 10)
        yield _row("60 × 5 moves, all at the same instant", at_once, waiting, _sound(at_once))
        learner = _lone_client(server, LESSON, _learn)
        yield _row("A lone client in a lesson, 20 moves", learner, _sound(learner))
        lecture = _class(server, 3, PAUSE_SECONDS, lesson=True)
        waiting = _against("95th-percentile wait", lecture.waits, learner.waits, 95, 5)
        yield _row("200 × 5 moves in that lesson, spread", lecture, waiting, _sound(lecture))
        alone, crowd = _touching(server, 1, "seed=2"), _touching(server, CLIENTS, "seed=3")
        yield _row("A lone client touches a slider: its preview", alone, _sound(alone))
        waiting = _against("longest wait", crowd.waits, alone.waits, 100, 10)
        yield _row("60 touch that slider at the same instant", crowd, (ONCE, crowd.jobs == 1), waiting, _sound(crowd))
        broken = _class(server, 4, PAUSE_SECONDS, mishap=lambda: _kill_job_then_worker(server))
        yield _row("60 spread, with a job and the gunicorn worker killed", broken, (NO_HANG, not broken.hung))


def measure() -> Report:
    figures = ["first simulated curve, median / 95th percentile", "Finished", "Faults", "Peak memory", "Targets"]
    return collected(["Phase"], figures, _rows())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--avx2", action="store_true", help="leave out the native build")
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    arguments = parser.parse_args()
    report = side_by_side(in_each_build(measure, arguments.avx2))
    print(report)
    if arguments.write:
        write_section("performance.md", "load", report)
    # Speed depends on the machine, so only faults fail the command.
    return int(any(verdict(fault, False) in report for fault in (NO_FAULT, NO_HANG, ONCE)))


if __name__ == "__main__":
    sys.exit(main())
