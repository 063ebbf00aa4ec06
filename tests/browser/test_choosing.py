"""Giving people roles in Watch, and playing a challenge."""

import pytest

from sim.links.presets import CHALLENGES
from tests.browser.actions import expect, follow, from_player, keys, press, tap
from tests.browser.conftest import PHONE, PROJECTOR
from tests.harness.browser import settled

pytestmark = pytest.mark.slow


def test_a_challenge_by_touch_and_by_keyboard_and_its_link_give_one_score(visit):
    phone = visit("challenge=first-cases", viewport=PHONE, has_touch=True, reduced_motion="reduce")
    for words, person in ("Choose 3 people", 9), ("Choose 2 more", 9), ("Choose 3 people", 2), ("2 more", 4), ("1", 6):
        expect(phone.locator("#summary")).to_contain_text(words)
        tap(phone, person)
    expect(phone.locator("#picks")).to_have_text("●●●")
    expect(settled(phone).locator("#plot")).to_be_hidden()
    phone.tap("#start")
    expect(phone.locator("#summary")).to_contain_text("Over 512 outbreaks")
    score = settled(phone).inner_text("#summary")
    expect(phone.locator("#best")).to_have_text(f"Your best so far: {round(phone.evaluate('forewarn.picture.score'))}")

    laptop = visit("challenge=first-cases")
    expect(laptop.locator("#screen-news")).to_be_hidden()
    laptop.focus("#canvas-health")
    # The server's answer to the third pick comes only after the fourth has been turned down.
    network = laptop.context.new_cdp_session(laptop)
    slow = {"offline": False, "latency": 700, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.enable")
    network.send("Network.emulateNetworkConditions", slow)
    for key in ["ArrowRight", "ArrowRight", "Enter"] * 4:
        laptop.keyboard.press(key)
    laptop.wait_for_function("forewarn.page.values.first_cases === '2,4,6'")
    expect(laptop.locator("#message")).to_contain_text("You have chosen 3", timeout=3000)
    network.send("Network.emulateNetworkConditions", slow | {"latency": 0})
    assert keys(settled(laptop)) == {"v": "1", "challenge": "first-cases", "first_cases": "2,4,6"}
    laptop.press("#start", "Enter")
    expect(laptop.locator("#summary")).to_contain_text("So far")
    expect(laptop.locator("#summary")).to_have_text(score)
    handed_in = visit(phone.url)
    expect(handed_in.locator("#summary")).to_have_text(score)
    expect(handed_in.locator("#best")).to_be_empty()


@pytest.mark.parametrize("viewport", [PROJECTOR, PHONE], ids=["projector", "phone"])
def test_every_challenge_can_be_played_and_shows_its_rivals_only_on_request(visit, viewport):
    page = visit("view=gallery", viewport=viewport, has_touch=True, reduced_motion="reduce")
    for name, challenge in CHALLENGES.items():
        follow(page, f"challenge={name}")
        expect(settled(page).locator("#screens canvas:visible")).to_have_count(
            1 if viewport == PHONE else len(challenge.layers)
        )
        for person in range(11, 11 + challenge.budget):
            tap(page, person)
        for part in "#screens", "#start":
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        press(page, "Start the outbreak")
        expect(page.locator("#rivals .chip")).to_have_count(0)
        press(page, "Show me the rivals' picks")
        expect(page.locator("#rivals .chip")).to_have_count(5)
        assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]


def test_a_role_keeps_the_network_on_show_and_the_card_tells_the_story(visit):
    page = visit("view=watch&omega=0&lambda=1", has_touch=True, reduced_motion="reduce")
    tap(page, 7)
    press(page, "First case")
    assert [keys(page)[key] for key in ("n", "first_cases")] == ["64", "7"]
    expect(page.locator("#person")).to_contain_text("a first case")
    press(page, "Immune")
    expect(page.locator("#message")).to_contain_text("cannot be both immune and a first case")
    expect(page.get_by_role("button", name="Immune")).to_have_attribute("aria-pressed", "false")
    press(page, "Dismiss")
    friend = from_player(page, "film.linked.news[6][0] + 1")
    tap(page, friend)
    page.fill("#scrubber", "1")
    expect(page.locator("#person")).to_contain_text("Heard from Person 7 in step 1.")
    assert "first_cases" not in keys(press(page, "Clear first cases"))


def test_nobody_is_clipped_at_the_edge(visit):
    page = visit("model=sandbox&n=30&view=watch&infected=0.9", reduced_motion="reduce")
    page.fill("#scrubber", "0")
    assert page.evaluate("""() => [...document.querySelectorAll("#screens canvas")].map((canvas) => {
        const right = canvas.width - 1, bottom = canvas.height - 1, pen = canvas.getContext("2d");
        const edges = [[0, 0, 1, bottom], [right, 0, 1, bottom], [0, 0, right, 1], [0, bottom, right, 1]];
        return new Set(edges.flatMap((edge) => [...new Uint32Array(pen.getImageData(...edge).data.buffer)])).size;
    })""") == [1, 1]
