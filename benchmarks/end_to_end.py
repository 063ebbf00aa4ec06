"""Delays as a student feels them: in Chromium, uncached, timed inside the page."""

import sys
import time
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Page

from benchmarks import previews
from benchmarks.report import Report, collected, verdict
from sim.models.catalogue import MODELS
from tests.harness.browser import chromium_page, settled
from tests.harness.client import Tab
from tests.harness.paths import ROOT
from tests.harness.server import free_port, serving, started

MOVES = 7

_ROUND_TRIP = """() => new Promise((resolve) => {
    const began = performance.now();
    new MutationObserver(() => resolve(performance.now() - began))
        .observe(document.getElementById("answer"), { childList: true, characterData: true, subtree: true });
    document.getElementById("go").click();
})"""
# Changes a control, and notes when Plotly has drawn the first new picture and the final one.
_DELAYS = """([id, value]) => new Promise((resolve) => {
    const control = document.getElementById(id);
    const { dataset } = document.body, before = forewarn.picture;
    let first;
    const observer = new MutationObserver(() => {
        const picture = forewarn.picture;
        if (!picture || picture === before || dataset.drawn !== "yes") return;
        first ??= performance.now() - began;
        if (picture.progress < 1) return;
        observer.disconnect();
        resolve([first, performance.now() - began]);
    });
    observer.observe(document.body, { attributeFilter: ["data-drawn"] });
    const began = performance.now();
    if (value === null) return control.click();
    control.value = control.type === "range" ? Number(control.value) + value : value;
    control.dispatchEvent(new Event("change", { bubbles: true }));
})"""


def _unit(page: Page) -> float:
    port, root = free_port(), ROOT
    options = [f"--bind=127.0.0.1:{port}", "--threads=4", f"--pythonpath={root}", "--no-control-socket"]
    with started(
        [sys.executable, "-m", "gunicorn", *options, "benchmarks.trivial:server"], f"http://127.0.0.1:{port}/"
    ) as app:
        page.goto(app.url)
        page.wait_for_selector("#answer:has-text('0')")
        trips = []
        for _ in range(21):
            page.wait_for_timeout(400)
            trips.append(page.evaluate(_ROUND_TRIP))
        return float(np.median(trips))


def _delays(page: Page, control: str, value: object = None) -> list[float]:
    page.wait_for_timeout(300)
    return page.evaluate(_DELAYS, [control, value])


def _heatmap_seconds(cores: int) -> float:
    with serving(cores=cores) as server:
        tab, seconds = Tab(server.url), []
        for seed in range(3):
            began = time.monotonic()
            next(each for each in tab.stream(f"view=heatmap&seed={seed}") if each.get("progress") == 1)
            seconds.append(time.monotonic() - began)
        return float(np.median(seconds))


def _rows() -> Iterator[list[str]]:
    with chromium_page() as page:
        unit = _unit(page)
        yield ["The unit: a trivial callback's round trip", f"{unit:.0f} ms", "", ""]

        def row(what: str, delay: float, target: int) -> list[str]:
            return [what, f"{delay:,.0f} ms", f"{delay / unit:.1f} units", verdict(str(target), delay <= target * unit)]

        with serving() as server:
            page.goto(server.url)
            loaded = settled(page).evaluate(
                "performance.getEntries().reduce((sum, e) => sum + (e.transferSize || 0), 0)"
            )
            yield ["First page load", "", f"{loaded / 1e6:.2f} MB", verdict("2.5 MB", loaded < 2.5e6)]
            yield row("Ω by betweenness, the first time", _delays(page, "pick-omega_by", "betweenness_high")[1], 60)
            for model in MODELS:
                page.goto(f"{server.url}?model={model}")
                first, finished = np.median([_delays(settled(page), "slider-beta", -1) for _ in range(MOVES)], axis=0)
                yield row(f"`{model}`: slider to first simulated curve", first, 10)
                yield row(f"`{model}`: slider to finished series", finished, 25)
                page.goto(f"{server.url}?model={model}")
                first, finished = _delays(settled(page), "tab-heatmap")
                yield row(f"`{model}`: first coarse heatmap", first, 30)
                yield row(f"`{model}`: finished heatmap", finished, 200)
            yield from previews.rows(page, server.url, unit)
    one, two = _heatmap_seconds(1), _heatmap_seconds(2)
    yield ["A heatmap on two cores against one", f"{two:.1f} s", f"{one / two:.2f}×", verdict("1.7×", one / two >= 1.7)]


def measure() -> Report:
    return collected(["What"], ["time", "Measure", "Target"], _rows())
