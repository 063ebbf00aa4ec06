"""The chart follows the finger."""

import contextlib
import json
import re

import numpy as np
import pytest

from layouts.text import live
from sim.models.catalogue import MODELS
from tests.browser.actions import chart_words, curve, drag, expect, keys, numbers, press, show
from tests.browser.conftest import LAPTOP, PHONE
from tests.harness.browser import settled

pytestmark = pytest.mark.slow
SMALL = "n=1000&infected=0.01"
NO_NEWS = "model=sandbox&disease=sir&beta=0.08&mu=0.3&lambda=0&delta=1&gamma=1&n=1000&contact_net=er&contact_k=8"


def overlay(page):
    return page.evaluate("document.getElementById('overlay').toDataURL()")


def axis(page, name="x"):
    return page.evaluate(f"document.querySelector('#figure-0 .js-plotly-plot').layout.{name}axis.range")


def size(page):
    return page.inner_text("#summary [data-value=size]")


def asked_for_results(page):
    asked = []
    page.on("request", lambda request: "_dash-update" in request.url and asked.append(request.url))
    return asked


@contextlib.contextmanager
def holding(page, key, touch=False):
    """Gives a function that moves the finger, or the mouse, to a share of the slider."""
    slider = page.locator(f"#slider-{key}")
    slider.scroll_into_view_if_needed()
    box, session = slider.bounding_box(), page.context.new_cdp_session(page)

    def send(kind, share):
        point = {"x": box["x"] + box["width"] * share, "y": box["y"] + box["height"] / 2}
        if touch:
            session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point] * (kind != "End")})
            return
        page.mouse.move(**point)
        {"Start": page.mouse.down, "End": page.mouse.up}.get(kind, lambda: None)()

    places = [int(slider.input_value()) / int(slider.get_attribute("max")) * 0.94 + 0.03]
    send("Start", places[0])

    def move(share):
        for place in (places[-1] + share) / 2, share:
            send("Move", place)
        places.append(share)
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    yield move
    send("End", places[-1])


@pytest.mark.parametrize(
    ("model", "viewport"), [*((model, LAPTOP) for model in MODELS), ("omega", PHONE)], ids=[*MODELS, "phone"]
)
def test_the_picture_moves_while_the_pointer_is_down_and_ends_as_its_links(visit, model, viewport):
    page = visit(f"model={model}&n=900&infected=0.02&runs=8&steps=1000", viewport=viewport, has_touch=viewport == PHONE)
    first, held, asked = size(page), axis(page), asked_for_results(page)
    with holding(page, "beta", touch=viewport == PHONE) as move:
        move(0.75)
        expect(page.locator("body")).to_have_attribute("data-live", "preview")
        high = overlay(page), size(page)
        move(0.1)
        assert (overlay(page) != high[0], float(size(page)[:-1]) < float(high[1][:-1])) == (True, True)
        for part in "#figure-0", "#slider-beta", "#strip", "#summary":
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        assert (asked, axis(page)) == ([], held)
    expect(settled(page).locator("body")).to_have_attribute("data-live", "")
    afresh = visit(page.url, viewport=viewport)
    assert (curve(page), numbers(page), axis(page)) == (curve(afresh), numbers(afresh), held)
    assert chart_words(page) - chart_words(afresh) >= {f"{'Was' if viewport == PHONE else 'Before:'} {first}"}


def test_a_held_key_moves_the_chart_and_the_mark_and_asks_once_on_release(visit):
    page = visit(SMALL)
    mark, asked = page.locator("#zones i").last.bounding_box()["x"], asked_for_results(page)
    page.focus("#slider-gamma")
    for _ in range(30):
        page.keyboard.down("ArrowLeft")
    expect(page.locator("body")).to_have_attribute("data-live", "preview")
    expect(page.locator("#number-threshold [data-value]")).to_have_text(re.compile(r"^0\.1\d$"))
    assert (page.locator("#zones i").last.bounding_box()["x"] > mark, asked) == (True, [])
    page.keyboard.up("ArrowLeft")
    assert keys(settled(page))["gamma"] == "0.2"


def test_the_preview_stays_undimmed_until_the_result_is_drawn(visit):
    page = visit(SMALL)
    with holding(page, "gamma") as move:
        move(0.2)
        expect(page.locator("body")).to_have_attribute("data-live", "preview")
        page.evaluate("""() => {
            const plot = document.querySelector("#figure-0 .js-plotly-plot");
            const peak = () => Math.max(...plot.data.find((trace) => trace.name === "Ill now").y);
            const old = peak();
            window.flashes = 0;
            (function look() {
                const { live, stale } = document.body.dataset;
                flashes += live !== "preview" && (stale === "yes" || peak() === old);
                requestAnimationFrame(look);
            })();
        }""")
    expect(settled(page).locator("body")).to_have_attribute("data-live", "")
    assert page.evaluate("flashes") == 0


def test_without_a_preview_the_chart_dims_and_a_slider_put_back_changes_nothing(visit):
    page = visit(SMALL)
    page.route("**/_picture/*", lambda route: route.fulfill(body=json.dumps({"error": "no", "final": True})))
    before = page.url, numbers(page)
    with holding(page, "gamma") as move:
        move(0.2)
        expect(page.locator("#figure-0-frame")).to_have_css("opacity", "0.45")
        move(0.5)
    expect(page.locator("#figure-0-frame")).to_have_css("opacity", "1")
    assert (page.url, numbers(page)) == before


def test_a_lessons_slider_is_ready_before_it_is_shown(visit):
    page = visit("lesson=awareness")
    page.wait_for_function("performance.getEntriesByType('resource').some((e) => e.name.endsWith('_picture/gamma'))")
    expect(page.locator("#slider-gamma")).to_be_hidden()


def test_the_link_names_the_curves_and_what_is_hidden_stays_hidden(visit):
    page, always = visit(SMALL), {"Share of people", "Ill at one time", "Caught it so far", "Ill now"}
    assert chart_words(page) == always | {"Aware of the news", "If nobody took care", "Theory (dashed)"}
    press(press(show(page), "Recovered"), "If nobody took care")
    page.wait_for_url("**curves=infected,aware,theory,recovered**")
    expect(page.get_by_role("button", name="If nobody took care")).to_have_attribute("aria-pressed", "false")
    page.select_option("#pick-theories", "both")
    drag(settled(page), "gamma", 0.8)
    named = always | {"Recovered", "Aware of the news", "Refined theory", "Paper's theory"}
    assert {words for words in chart_words(page) if "Before" not in words} == chart_words(visit(page.url)) == named


@pytest.mark.parametrize(
    ("link", "named"),
    [
        (NO_NEWS, {"Caught it so far", "Theory (dashed)", "Ill at one time", "Ill now"}),
        (
            "model=response&n=300&curves=infected,no_awareness",
            {"recovery gives no immunity", "Ill now", "If nobody took care"},
        ),
        (f"{NO_NEWS}&curves=aware", {"Aware of the news"}),
    ],
)
def test_nothing_idle_is_drawn(visit, link, named):
    assert chart_words(visit(link)) == {"Share of people", *named}


def test_the_axes_fit_a_small_outbreak_and_grow_only_for_one_that_would_not_fit(visit):
    page = visit("model=mobility&runs=8")
    assert 0.3 < (fitted := axis(page, "y"))[1] < 0.45
    assert axis(drag(page, "vaccinate", 0.9), "y") == fitted
    assert axis(drag(page, "jump", 0.9), "y")[1] > 0.9


def test_a_number_reads_the_same_during_a_drag_as_after_it(visit):
    values = [0, 0.03456, 0.125, 0.0995, 0.09949, 0.995, 0.9995, 1, 9.95, 12.5, *np.geomspace(1e-6, 30, 500).tolist()]
    written = visit(SMALL).evaluate(
        "([names, values]) => import('./assets/modules/format.js')"
        ".then(({ live }) => names.map((name) => values.map((value) => live(name, value))))",
        [names := ["size", "betaC", "r0"], values],
    )
    assert written == [[live(name, value).children for value in values] for name in names]
    assert written[1][1] == "0.035"


def test_an_outbreak_that_outlasts_the_axis_offers_a_longer_one(visit):
    page = visit(f"{SMALL}&beta=0.9")
    short = axis(page)
    assert axis(drag(page, "beta", 0.55)) == short
    page.get_by_role("button", name="It goes on").click()
    page.wait_for_function(f"document.querySelector('#figure-0 .js-plotly-plot').layout.xaxis.range[1] > {short[1]}")
    assert axis(page) == axis(visit(page.url))


def test_a_redrawing_before_the_answer_leaves_the_slider_where_it_is(visit):
    assert (
        visit(SMALL).evaluate("""async () => {
        const slider = document.getElementById("slider-gamma");
        slider.value -= 1;
        for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type, { bubbles: true }));
        // As when a preview's strip arrives.
        slider.after(document.createElement("span"));
        await null;
        return slider.getAttribute("aria-valuetext");
    }""")
        == "0.49"
    )
