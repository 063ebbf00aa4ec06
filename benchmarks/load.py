"""`make load`: a class of 60 against a real gunicorn on loopback. Every phase is bounded in count and time."""

import argparse
import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.report import hardware, verdict
from docs.generator.sections import table, write_section
from tests.harness.client import Tab
from tests.harness.server import Server, serving, wait_until

CLIENTS, MOVES, PAUSE_SECONDS, PATIENCE_SECONDS = 60, 5, 10, 180
HEATMAPS = "preset=chen-fig6&cell_runs=100", "preset=feng-fig3&cell_runs=10"
SLIDERS = {"beta": (0.12, 0.6), "lambda": (0.05, 1), "gamma": (0.3, 0.9), "omega": (0, 0.5), "delta": (0.01, 0.3)}


@dataclass
class Tally:
    waits: list[float] = field(default_factory=list)
    finishes: list[float] = field(default_factory=list)
    # Messages that offered a retry, and requests that ended with nothing at all.
    errors: list[str] = field(default_factory=list)
    hung: int = 0
    memory: int = 0

    def follow(self, tab: Tab, link: str | None = None, within: float = PATIENCE_SECONDS, **changes: object) -> None:
        """Follows one request to its end, or for `within` seconds once it has shown a curve."""
        began, seen = time.monotonic(), False
        try:
            for message in tab.stream(link, PATIENCE_SECONDS, **changes):
                elapsed = time.monotonic() - began
                self.errors += [message["error"]] if "error" in message else []
                if "figures" in message:
                    self.waits += [elapsed] * (not seen)
                    self.finishes += [elapsed] * message.get("final", False)
                    seen = True
                if seen and elapsed > within:
                    return
        except TimeoutError:
            self.hung += 1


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


def _move(rng: np.random.Generator, number: int) -> dict[str, float]:
    key = list(SLIDERS)[number % len(SLIDERS)]
    return {key: round(rng.uniform(*SLIDERS[key]), 5)}


def _lone_client(server: Server) -> Tally:
    tab, rng = Tab(server.url), np.random.default_rng(0)
    tab.result("")
    with _measured(server) as tally:
        for number in range(15):
            tally.follow(tab, None, PATIENCE_SECONDS, **_move(rng, number))
    return tally


def _one_preset(server: Server) -> Tally:
    with _measured(server) as tally:
        _together(CLIENTS, lambda _: tally.follow(Tab(server.url, assets=True), "preset=feng-fig4"))
    return tally


def _busy_class(server: Server, seed: int, spread: float, mishap: Callable[[], None] | None = None) -> Tally:
    """The clients' first moves are spread evenly over `spread` seconds."""
    tabs, over = [Tab(server.url) for _ in range(CLIENTS)], threading.Event()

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
            time.sleep(max(0, start + spread * index / CLIENTS + number * PAUSE_SECONDS - time.monotonic()))
            within = PAUSE_SECONDS if number < MOVES - 1 else PATIENCE_SECONDS
            tally.follow(tabs[index], None, within, **_move(rng, index + number))

    with _measured(server) as tally, ThreadPoolExecutor(2) as heatmaps:
        running = [heatmaps.submit(keep_a_heatmap_running, index) for index in range(2)]
        start = time.monotonic() + 2
        if mishap:
            threading.Timer(15, mishap).start()
        try:
            _together(CLIENTS, student)
        finally:
            over.set()
    tally.hung += sum(future.exception() is not None for future in running)
    return tally


def _kill_job_then_worker(server: Server) -> None:
    wait_until(server.computing)[0].kill()
    time.sleep(10)
    server.process.children()[0].kill()


def _row(name: str, tally: Tally) -> list[str]:
    waits = [f"{np.percentile(tally.waits, share):.2f} s" for share in (50, 95)]
    finished = f"{len(tally.finishes)}, median {np.median(tally.finishes):.1f} s"
    return [name, str(len(tally.errors)), str(tally.hung), *waits, finished, f"{tally.memory / 1e9:.2f} GB"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    arguments = parser.parse_args()
    with serving() as server:
        lone, before = _lone_client(server), server.log.count("Computing")
        preset = _one_preset(server)
        computations = server.log.count("Computing") - before
        busy, at_once = _busy_class(server, 1, PAUSE_SECONDS), _busy_class(server, 2, 0)
        broken = _busy_class(server, 3, PAUSE_SECONDS, lambda: _kill_job_then_worker(server))
    phases = {
        "A lone client, 15 moves": lone,
        "60 open one preset, with all assets": preset,
        "60 × 5 moves, spread over the 10 s": busy,
        "60 × 5 moves, all at the same instant": at_once,
        "Spread, with a job and the gunicorn worker killed": broken,
    }
    head = ["Phase", "Failures", "Hung", "Median wait", "95th percentile", "Finished", "Peak memory"]
    ratios = [np.percentile(tally.waits, 95) / np.percentile(lone.waits, 95) for tally in (busy, at_once)]
    memory = max(tally.memory for tally in phases.values())
    targets = {
        f"One preset: {computations} computation, no failure": computations == 1 and not (preset.errors or preset.hung),
        "Slider moves: no failure": not (busy.errors or busy.hung or at_once.errors or at_once.hung),
        f"Spread moves wait {ratios[0]:.1f} times a lone client's 95th percentile (at most 10)": ratios[0] <= 10,
        f"Simultaneous moves wait {ratios[1]:.1f} times that (at most 10)": ratios[1] <= 10,
        "Memory under 2 GB": memory < 2e9,
        "No client hangs after the kills": not broken.hung,
    }
    verdicts = "\n".join(f"- {verdict(target, met)}" for target, met in targets.items())
    report = f"{table(head, (_row(*phase) for phase in phases.items()))}\n\n{verdicts}\n\nMeasured on {hardware()}."
    print(report, *{f"Message shown: {error}" for tally in phases.values() for error in tally.errors}, sep="\n")
    if arguments.write:
        write_section("performance.md", "load", report)
    # Speed depends on the machine, so only faults fail the command.
    return int(computations != 1 or any(t.hung or (t.errors and t is not broken) for t in phases.values()))


if __name__ == "__main__":
    sys.exit(main())
