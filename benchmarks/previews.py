"""Live sliders: how soon a preview is there, how closely the chart follows the finger, and how true it is."""

from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Page

import sim
from benchmarks.report import verdict
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.preview import Preview
from sim.models.catalogue import MODELS
from sim.models.record import ScenarioRecord
from sim.scenario import face_of
from tests.harness.browser import settled

TWO_FRAMES_MS = 2000 / 60
CHECKED_STOPS = 20
# Beside β, a slider of each model's own mechanism.
SECOND_SLIDERS = {
    "omega": "gamma", "response": "alpha", "confirmation": "alpha_a", "mobility": "jump", "adoption": "info_k",
    "sandbox": "media",
}  # fmt: skip

# Touches a slider, and notes when the page has all of its simulated stops.
_READY = """(id) => new Promise((resolve) => {
    const plain = window.fetch, began = performance.now();
    window.fetch = async (...request) => {
        const answer = await plain(...request);
        if (request[0].startsWith("_picture/")) {
            answer.clone().json().then((sent) => sent.progress === 1 && resolve(performance.now() - began));
        }
        return answer;
    };
    document.getElementById(id).focus();
})"""
# A message that is posted in an animation frame arrives once that frame has been painted.
_LAGS = """() => {
    window.lags = [];
    let moved;
    for (const type of ["pointerdown", "pointermove"]) addEventListener(type, (e) => (moved = e.timeStamp), true);
    addEventListener("input", () => {
        const began = moved, channel = new MessageChannel(), lag = () => performance.now() - began;
        channel.port1.onmessage = () => lags.push(document.body.dataset.live === "preview" ? lag() : 1e9);
        requestAnimationFrame(() => channel.port2.postMessage(0));
    });
}"""


def _sliders(model: str) -> list[str]:
    return ["beta", SECOND_SLIDERS[model]]


def _drag_lags(page: Page, key: str) -> list[float]:
    slider = page.locator(f"#slider-{key}")
    slider.hover()
    box = slider.bounding_box()
    assert box
    page.evaluate(_LAGS)
    page.mouse.down()
    for share in [*np.linspace(0.5, 0.95, 20), *np.linspace(0.95, 0.1, 40)]:
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    lags = page.evaluate("lags")
    page.mouse.up()
    return lags


def _close_stops(model: str, key: str) -> list[bool]:
    scenario = ScenarioRecord.of(model)
    preview = Preview(scenario, key)
    stops = finish(preview.stream(on_threads)).stops
    places = np.unique(np.linspace(0, len(preview.scenarios) - 1, CHECKED_STOPS).round().astype(int))
    blended = np.interp(places + stops[0].place, [stop.place for stop in stops], [stop.facts.size for stop in stops])
    finished = sim.sweep(face_of(scenario), key, [preview.scenarios[place][key] for place in places]).mean[0]
    return (np.abs(blended - finished) <= 0.05).tolist()


def rows(page: Page, url: str, unit: float) -> Iterator[list[str]]:
    """Each row is the worse of two sliders, or counts both."""
    for model in MODELS:
        waits, lags = [], []
        for key in _sliders(model):
            page.goto(f"{url}?model={model}&seed=2")
            waits.append(settled(page).evaluate(_READY, f"slider-{key}"))
            lags += _drag_lags(page, key)
            settled(page)
        wait, lag = max(waits), np.percentile(lags, 95)
        close = np.mean([each for key in _sliders(model) for each in _close_stops(model, key)])
        yield [
            f"`{model}`: touch to preview",
            f"{wait:.0f} ms",
            f"{wait / unit:.1f} units",
            verdict("25", wait <= 25 * unit),
        ]
        yield [
            f"`{model}`: input to paint, 95th percentile",
            f"{lag:.0f} ms",
            "",
            verdict("two frames", lag <= TWO_FRAMES_MS),
        ]
        yield [f"`{model}`: stops with a preview within 0.05", "", f"{close:.0%}", verdict("90%", close >= 0.9)]
