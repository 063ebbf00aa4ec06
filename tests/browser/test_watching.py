import pytest

from sim.models.catalogue import MODELS
from tests.browser.actions import curve, expect, from_player, press
from tests.browser.conftest import PHONE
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
    start, curtain = [picture(page, layer) for layer in ("news", "health")], page.locator("#curtain").bounding_box()
    page.fill("#scrubber", "20")
    assert all(picture(page, layer) != first for layer, first in zip(("news", "health"), start, strict=True))
    assert page.locator("#curtain").bounding_box()["x"] > curtain["x"]
    page.get_by_role("button", name="One step back").click()
    expect(page.locator("#frame-number")).to_have_text("Step 19")
    assert requests == []


def test_the_curtain_covers_a_chart_that_is_drawn_after_the_film(visit):
    page, held = visit("view=gallery"), []
    page.route("**/plotly.min.js*", lambda route: held.append(route))
    page.goto(page.url.split("?")[0] + "?lesson=one-outbreak", wait_until="commit")
    page.wait_for_function("document.body?.dataset.film === 'network'")
    assert held
    page.fill("#scrubber", "0")
    held[0].continue_()
    chart = settled(page).locator("#figure-0 .nsewdrag").first.bounding_box()
    assert page.locator("#curtain").bounding_box()["x"] == pytest.approx(chart["x"], abs=2)


def test_the_browser_decodes_the_very_run_of_the_curves(visit):
    page = visit("model=mobility&view=watch")
    ill = "film.everyone.filter((who) => film.stateOf('health', who, step)[0] === 'infected').length / film.people"
    plotted = curve(page, "Ill now (shaded)")
    counted = from_player(page, f"Array.from({{ length: film.frames }}, (_, step) => {ill})")
    assert counted == plotted


def test_pointing_tapping_and_keys_show_a_person(visit):
    page = visit("model=adoption&view=watch&n=400", reduced_motion="reduce", has_touch=True)
    expect(page.locator("#curtain")).to_be_hidden()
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
    expect(page.locator("#legend-news")).to_contain_text("Ignores the news")
    expect(page.locator("#legend-health")).to_contain_text("First case")


def test_a_phone_shows_one_large_layer_at_a_time(visit):
    page = visit("view=watch", viewport=PHONE)
    for layer, tab in ("news", "Friends: carry news"), ("health", "Contacts: carry disease"):
        expect(press(page, tab).locator("#screens canvas:visible")).to_have_id(f"canvas-{layer}")
        assert min(page.locator(f"#canvas-{layer}").bounding_box()[side] for side in ("width", "height")) > 280
