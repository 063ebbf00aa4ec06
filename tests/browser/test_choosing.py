"""Giving people roles in Watch, and playing a challenge."""

import pytest

from tests.browser.actions import expect, keys, press
from tests.browser.conftest import PHONE
from tests.harness.browser import settled

pytestmark = pytest.mark.slow


def tap(page, person):
    canvas = page.locator("#canvas-health")
    x, y = page.evaluate(
        "who => forewarn.Film.load(forewarn.picture.film).then(film => [0, 1].map(axis => film.at(who - 1, axis, 0)))",
        person,
    )
    box = canvas.bounding_box()
    side = min(box["width"], box["height"])
    canvas.tap(position={"x": box["width"] / 2 + side * (x - 0.5), "y": box["height"] / 2 + side * (y - 0.5)})
    expect(page.locator("#person strong")).to_have_text(f"Person {person}")


def test_a_challenge_by_touch_and_by_keyboard_and_its_link_give_one_score(visit):
    phone = visit("challenge=first-cases", viewport=PHONE, has_touch=True)
    for left, person in (3, 2), (2, 4), (1, 6):
        expect(phone.locator("#summary")).to_contain_text(f"Choose {left} ")
        tap(phone, person)
        phone.tap("#roles button")
    expect(phone.locator("#summary")).to_contain_text("You score")
    score = settled(phone).inner_text("#summary")
    assert phone.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    laptop = visit("challenge=first-cases")
    expect(laptop.locator("#frame-number")).to_have_text("Step 0")
    laptop.focus("#canvas-news")
    for key in ["ArrowRight", "ArrowRight", "Enter"] * 3:
        laptop.keyboard.press(key)
    expect(laptop.locator("#summary")).to_have_text(score)
    assert keys(laptop) == {"v": "1", "challenge": "first-cases", "first_cases": "2,4,6"}
    expect(laptop.locator("#frame-number")).not_to_have_text("Step 0")
    for key in "ArrowRight", "Enter":
        laptop.keyboard.press(key)
    expect(laptop.locator("#message")).to_contain_text("allows 3 people")
    expect(visit(phone.url).locator("#summary")).to_have_text(score)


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
    friend = page.evaluate("forewarn.Film.load(forewarn.picture.film).then(film => film.linked.news[6][0] + 1)")
    tap(page, friend)
    page.fill("#scrubber", "1")
    expect(page.locator("#person")).to_contain_text("Heard from Person 7 in step 1.")
    assert "first_cases" not in keys(press(page, "Clear first cases"))


def test_nobody_is_clipped_at_the_edge(visit):
    page = visit("model=sandbox&n=30&view=watch&infected=0.9", reduced_motion="reduce")
    expect(page.locator("#frame-number")).to_have_text("Step 0")
    assert page.evaluate("""() => [...document.querySelectorAll(".screens canvas")].map((canvas) => {
        const last = canvas.width - 1, pen = canvas.getContext("2d");
        const edges = [[0, 0, 1, last], [last, 0, 1, last], [0, 0, last, 1], [0, last, last, 1]];
        return new Set(edges.flatMap((edge) => [...new Uint32Array(pen.getImageData(...edge).data.buffer)])).size;
    })""") == [1, 1]
