import pytest

from sim.models.catalogue import MODELS
from tests.browser.actions import expect
from tests.harness.browser import settled

pytestmark = pytest.mark.slow


def picture(page, layer="health"):
    return page.evaluate(f"document.getElementById('canvas-{layer}').toDataURL()")


@pytest.mark.parametrize("model", MODELS)
def test_playback_advances_without_requests_and_the_scrubber_changes_the_picture(visit, model):
    page, requests = visit(f"model={model}&view=watch"), []
    # Chromium asks for the tab's icon at a time of its own choosing.
    page.on("request", lambda request: "icon.svg" in request.url or requests.append(request.url))
    page.wait_for_function("document.getElementById('scrubber')?.value >= 3")
    page.fill("#scrubber", "0")
    expect(page.locator("#play")).to_have_text("Play")
    start, cursor = [picture(page, layer) for layer in ("news", "health")], page.locator("#cursor").bounding_box()
    page.fill("#scrubber", "20")
    assert all(picture(page, layer) != first for layer, first in zip(("news", "health"), start, strict=True))
    assert page.locator("#cursor").bounding_box()["x"] > cursor["x"]
    page.get_by_role("button", name="One step back").click()
    expect(page.locator("#frame-number")).to_have_text("Step 19")
    assert requests == []


def test_the_cursor_finds_a_chart_that_is_drawn_after_the_film(visit):
    page, held = visit("view=gallery"), []
    page.route("**/plotly.min.js*", lambda route: held.append(route))
    page.goto(page.url.split("?")[0] + "?lesson=one-outbreak", wait_until="commit")
    page.wait_for_function("document.body?.dataset.film === 'network'")
    assert held
    held[0].continue_()
    chart = settled(page).locator("#figure-1 .nsewdrag").first.bounding_box()
    assert page.locator("#cursor").bounding_box()["x"] == pytest.approx(chart["x"], abs=2)


def test_the_browser_decodes_the_very_run_of_the_curves(visit):
    page = visit("model=mobility&view=watch")
    counted, plotted = page.evaluate("""async () => {
        const film = await forewarn.Film.load(forewarn.picture.film);
        const ill = (frame) => film.everyone.filter((who) => film.stateOf("health", who, frame)[0] === "infected");
        const curve = forewarn.picture.figures[1].data.find((trace) => trace.name === "Infected").y;
        return [curve.map((_, frame) => ill(frame).length / film.people), curve];
    }""")
    assert counted == plotted


def test_pointing_tapping_and_keys_show_a_person(visit):
    page = visit("model=adoption&view=watch&n=400", reduced_motion="reduce", has_touch=True)
    expect(page.locator("#frame-number")).to_have_text("Step 0")
    expect(page.locator("#play")).to_have_text("Play")
    unmarked = picture(page, "news")
    page.tap("#canvas-health")
    expect(page.locator("#person")).to_contain_text("4 contacts")
    assert picture(page, "news") != unmarked
    page.press("#canvas-news", "Escape")
    page.press("#canvas-news", "ArrowRight")
    expect(page.locator("#person strong")).to_have_text("Person 1")
    page.hover("#canvas-news")
    expect(page.locator("#person strong")).not_to_have_text("Person 1")


def test_a_large_network_is_scaled_down_and_ignorers_are_in_the_legend(visit):
    page = visit("view=watch")
    expect(page.locator("#remark")).to_contain_text("these are 64 people")
    expect(page.locator("#legend-news")).to_contain_text("Ignores it")
    expect(page.locator("#legend-health")).to_contain_text("First case")
