"""`make load`: classes of 60 to 250 against a real gunicorn on loopback. Every phase is bounded in count and time."""

import argparse
import math
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks import classes
from benchmarks.builds import in_each_build
from benchmarks.report import Report, collected, for_manual, side_by_side, verdict
from benchmarks.tally import (
    IN_BUDGET,
    MEMORY_MB,
    NO_FAULT,
    PATIENCE_SECONDS,
    Tally,
    measured,
    memory_of,
    percentile,
    together,
)
from docs.generator.sections import write_section
from tests.harness.client import Tab, idle_connections
from tests.harness.server import Server, serving, wait_until

CLIENTS, MOVES, PAUSE_SECONDS, REST_SECONDS = 60, 5, 10, 45
LECTURE, FULL_HALL, LESSON = 200, 250, "lesson=threshold"
HEATMAPS = ["preset=chen-fig6&cell_runs=100"], ["preset=feng-fig3&cell_runs=10"]
SLIDERS = {"beta": (0.12, 0.6), "lambda": (0.05, 1), "gamma": (0.3, 0.9), "omega": (0, 0.5), "delta": (0.01, 0.3)}
# For each model, as many people or as many steps as the default limits allow.
HEAVIEST = (
    "model=omega&n=100000&steps=20000&mu=0.001",
    "model=mobility&runs=200&steps=20000",
    "model=response&n=100000&info_k=20&contact_k=20&steps=10000",
    "model=confirmation&n=100000&view=sweep&x=correlation",
    "model=adoption&n=99856&steps=20000&runs=100",
    "model=sandbox&n=2000&runs=200&steps=20000",
    "model=mobility&n=100000&radius=2.5&info_k=20&steps=20000&runs=16",
    "model=sandbox&n=100000&info_k=20&contact_k=5&view=threshold",
    # Three that count as quick and yet hold much, and the first again.
    *(f"model=mobility&runs=200&steps=20000&network_seed={seed}" for seed in (2, 3)),
    "model=omega&n=50&runs=200&steps=20000",
    "model=omega&n=100000&steps=20000&mu=0.001",
)
NO_HANG, ONCE = "nobody hangs", "one computation"
IN_MANUAL = r"^(One |\d+ (explorers|learners|beside|at one)|The same)|missed"
Move = Callable[[np.random.Generator, int], dict[str, float]]


def _explore(rng: np.random.Generator, number: int) -> dict[str, float]:
    key = list(SLIDERS)[number % len(SLIDERS)]
    return {key: round(rng.uniform(*SLIDERS[key]), 5)}


def _learn(rng: np.random.Generator, number: int) -> dict[str, float]:
    return {"beta": round(rng.uniform(0.02, 0.12), 7)}


def _lone_client(server: Server, link: str, move: Move) -> Tally:
    tab, rng = Tab(server.url), np.random.default_rng(0)
    tab.result(link)
    with measured(server) as tally:
        for number in range(20):
            tally.follow(tab, None, PATIENCE_SECONDS, **move(rng, number))
    return tally


def _one_preset(server: Server) -> Tally:
    with measured(server) as tally:
        together(CLIENTS, lambda _: tally.follow(Tab(server.url, assets=True), "preset=feng-fig4"))
    return tally


def _class(
    server: Server,
    seed: int,
    spread: float,
    learners: int = 0,
    beside: Sequence[Sequence[str]] = HEATMAPS,
    meanwhile: Callable[[], None] | None = None,
    previews: bool = False,
) -> Tally:
    """The clients' first moves are spread evenly over `spread` seconds. Each browser `beside` keeps its tabs busy.

    The class explores, unless it is that many `learners` in a lesson. With `previews`, each also touches a slider.
    """
    clients, link, move = (learners, LESSON, _learn) if learners else (CLIENTS, "", _explore)
    tabs, over = [Tab(server.url) for _ in range(clients)], threading.Event()
    for tab in tabs:
        tab.result(link)

    def keep_running(tab: Tab, heavy: str) -> None:
        attempt = 0
        while not over.is_set():
            attempt += 1
            for message in tab.stream(f"{heavy}&seed={100 * seed + attempt}", 600):
                tally.errors += [message["error"]] if "error" in message else []
                if over.is_set():
                    return
                time.sleep(PAUSE_SECONDS * ("error" in message))

    def touch(tab: Tab, slider: str) -> None:
        for message in tab.preview(slider):
            tally.errors += [message["error"]] if "error" in message else []
            if over.is_set():
                return

    def student(index: int) -> None:
        rng, first_move = np.random.default_rng([seed, index]), start + spread * index / clients
        time.sleep(max(0, first_move - 1 - time.monotonic()))
        with idle_connections(server.url):
            for number in range(MOVES):
                time.sleep(max(0, first_move + number * PAUSE_SECONDS - time.monotonic()))
                change = move(rng, index + number)
                if previews:
                    running.append(others.submit(touch, tabs[index], *change))
                tally.follow(tabs[index], None, PAUSE_SECONDS, **change)

    with measured(server) as tally, ThreadPoolExecutor(4 * clients) as others:
        browsers = [(Tab(server.url), links) for links in beside]
        running = [
            others.submit(keep_running, Tab(server.url, first), each) for first, links in browsers for each in links
        ]
        start = time.monotonic() + 2
        if meanwhile:
            threading.Timer(15, meanwhile).start()
        try:
            together(clients, student)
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
        for message in tabs[index].preview("gamma"):
            tally.errors += [message["error"]] if "error" in message else []
            wait = min(wait, time.monotonic() - began if message.get("progress") == 1 else math.inf)
        tally.waits.append(wait)
        tally.finishes.append(time.monotonic() - began)
        tally.refined += "stops" in message

    with measured(server) as tally:
        together(clients, touch)
    tally.jobs = server.log.count("Computing") - before
    return tally


def _visit(server: Server, seed: int, waits: list[float]) -> None:
    """Another browser uploads the sample file, and then opens a preset as far as its first picture."""
    tab, began = Tab(server.url), time.monotonic()
    sample = tab.session.get(f"{server.url}assets/sample-network.csv").content + f"#{seed}".encode()
    tab.session.post(f"{server.url}_upload/network", files={"info": sample}, timeout=60).raise_for_status()
    waits.append(time.monotonic() - began)
    if any("figures" in message for message in tab.stream(f"preset=feng-fig3&seed={seed}", 60)):
        waits.append(time.monotonic() - began - waits[0])
    tab.cancel()


def _at_rest(server: Server, when: str, seconds: float) -> tuple[list[str], int]:
    time.sleep(seconds)
    return [f"At rest, {when}", "", "", "", f"{(memory := memory_of(server)) / 1e9:.2f} GB"], memory


def _beside_a_heavy_browser(server: Server, calm: Tally) -> Iterator[list[str]]:
    row, resting = _at_rest(server, "after the class", REST_SECONDS)
    yield [*row, ""]
    for seed, links in enumerate([HEAVIEST[:4], HEAVIEST[4:8], HEAVIEST[8:]], start=6):
        waits: list[float] = []
        busy = _class(server, seed, PAUSE_SECONDS, beside=[links], meanwhile=partial(_visit, server, seed, waits))
        ratio = percentile(busy.waits, 95) / percentile(calm.waits, 95)
        upload, preset = [*waits, math.inf, math.inf][:2]
        yield _row(
            f"60 beside the heaviest tabs, set {seed - 5}",
            busy,
            (IN_BUDGET, busy.memory <= MEMORY_MB * 2**20),
            (f"95th-percentile wait {ratio:.1f}× that without them (at most 2)", ratio <= 2),
            (f"an upload in {upload:.2f} s, a preset's first picture in {preset:.1f} s (at most 5)", preset <= 5),
            _sound(busy),
        )
    row, after = _at_rest(server, "after the heaviest tabs", REST_SECONDS)
    yield [*row, verdict("within 15% of the last rest", after <= 1.15 * resting)]


def _kill_job_then_worker(server: Server) -> None:
    wait_until(server.computing)[0].kill()
    time.sleep(10)
    server.process.children()[0].kill()


def _row(name: str, tally: Tally, *targets: tuple[str, bool]) -> list[str]:
    def seconds(values: list[float]) -> str:
        found = percentile(values, 50), percentile(values, 95)
        return "/".join(f"{value:.2f}" if math.isfinite(value) else "never" for value in found)

    for error, count in Counter([*tally.errors, *["No answer at all."] * tally.hung]).items():
        print(f"{count} × {error}", file=sys.stderr)
    return [
        name,
        seconds(tally.waits),
        seconds(tally.finishes),
        f"{tally.finished}/{tally.refined}/{len(tally.finishes)}",
        f"{tally.memory / 1e9:.2f} GB",
        "; ".join(verdict(*target) for target in targets),
    ]


def _sound(tally: Tally) -> tuple[str, bool]:
    return NO_FAULT, not (tally.errors or tally.hung)


def _against(what: str, busy: list[float], lone: list[float], share: int, most: int) -> tuple[str, bool]:
    ratio = percentile(busy, share) / percentile(lone, share)
    return f"{what} {ratio:.1f}× a lone client's (at most {most})", ratio <= most


def _keeps_up(busy: Tally, lone: Tally) -> list[tuple[str, bool]]:
    return [
        ("all finish", busy.finished == len(busy.finishes)),
        _against("95th-percentile wait", busy.waits, lone.waits, 95, 5),
        _against("95th-percentile finish", busy.finishes, lone.finishes, 95, 5),
        (IN_BUDGET, busy.memory <= MEMORY_MB * 2**20),
        _sound(busy),
    ]


def _rows() -> Iterator[list[str]]:
    with serving(memory_mb=MEMORY_MB) as server:
        yield [*_at_rest(server, "just started", 0)[0], ""]
        lone = _lone_client(server, "", _explore)
        yield _row("One explorer", lone, _sound(lone))
        calm = _class(server, 5, PAUSE_SECONDS, beside=())
        yield _row("60 explorers", calm, *_keeps_up(calm, lone))
        yield from _beside_a_heavy_browser(server, calm)
        before, preset = server.log.count("Computing"), _one_preset(server)
        once = server.log.count("Computing") == before + 1
        yield _row("60 open one preset, with all assets", preset, (ONCE, once), _sound(preset))
        busy = _class(server, 1, PAUSE_SECONDS)
        median = _against("median finish", busy.finishes, lone.finishes, 50, 3)
        yield _row("60 beside two heatmaps", busy, median, *_keeps_up(busy, lone))
        previewing = _class(server, 9, PAUSE_SECONDS, previews=True)
        yield _row("The same, asking for previews", previewing, *_keeps_up(previewing, lone))
        at_once = _class(server, 2, 0)
        waiting = _against("95th-percentile wait", at_once.waits, lone.waits, 95, 10)
        yield _row("60 at one instant, beside two heatmaps", at_once, waiting, _sound(at_once))
        learner = _lone_client(server, LESSON, _learn)
        yield _row("One learner", learner, _sound(learner))
        for seed, learners in (3, LECTURE), (10, FULL_HALL):
            lecture = _class(server, seed, PAUSE_SECONDS, learners, beside=())
            yield _row(f"{learners} learners", lecture, *_keeps_up(lecture, learner))
        alone, crowd = _touching(server, 1, "seed=2"), _touching(server, CLIENTS, "seed=3")
        yield _row("A lone client touches a slider: its preview", alone, _sound(alone))
        waiting = _against("longest wait", crowd.waits, alone.waits, 100, 10)
        yield _row("60 touch that slider at the same instant", crowd, (ONCE, crowd.jobs == 1), waiting, _sound(crowd))
        broken = _class(server, 4, PAUSE_SECONDS, meanwhile=lambda: _kill_job_then_worker(server))
        yield _row("60 while a job and the web worker are killed", broken, (NO_HANG, not broken.hung))


def measure() -> Report:
    figures = ["first curve (s)", "Finished (s)", "Finished/refined/moves", "Peak memory", "Targets"]
    return collected(["Phase"], figures, _rows())


def measure_class() -> Report:
    with serving(memory_mb=MEMORY_MB) as server:
        return collected(["What"], ["seconds", "Peak memory", "Targets"], classes.rows(server))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--avx2", action="store_true", help="leave out the native build")
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    tables = {"load": (measure, IN_MANUAL), "class": (measure_class, "")}
    parser.add_argument("--only", choices=tables, help="measure one table")
    arguments, report = parser.parse_args(), ""
    for name in [arguments.only] if arguments.only else tables:
        reports = in_each_build(tables[name][0], arguments.avx2)
        print(printed := side_by_side(reports))
        report += printed
        if arguments.write:
            write_section("performance.md", name, for_manual(reports, tables[name][1]))
    # Speed depends on the machine, so only faults fail the command.
    return int(
        any(verdict(fault, False) in report for fault in (NO_FAULT, NO_HANG, ONCE, IN_BUDGET, classes.COUNTS_ONCE))
    )


if __name__ == "__main__":
    sys.exit(main())
