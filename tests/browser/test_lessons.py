"""The lessons, their sheets, and a teacher's own course."""

import re

import pytest

from sim.links.presets import PRESETS, STEPS
from tests.browser.actions import chart_words, drag, expect, keys, press
from tests.browser.conftest import PHONE, PROJECTOR
from tests.harness.browser import settled
from tests.harness.paths import ROOT
from tests.harness.server import serving

pytestmark = pytest.mark.slow


def in_sight(page, *parts):
    for part in parts:
        expect(page.locator(part)).to_be_in_viewport(ratio=0.98, timeout=5000)


@pytest.mark.parametrize(("viewport", "rightly"), [(PROJECTOR, True), (PHONE, False)], ids=["projector", "phone"])
def test_the_path_leads_through_a_challenge_to_the_recap(visit, viewport, rightly):
    page = visit(viewport=viewport, reduced_motion="reduce")
    if viewport == PHONE:
        page.get_by_role("button", name="Menu").click()
    page.get_by_role("link", name="Lessons", exact=True).click()
    for lesson in STEPS:
        expect(page.locator("#picker h2")).to_contain_text(lesson.title)
        expect(settled(page).locator("#controls")).to_be_hidden()
        in_sight(page, "#asked", "#plot", *["#screens"] * bool(lesson.display.layers))
        expect(page.locator("#numbers > p")).to_have_count(len(lesson.display.numbers))
        layers = min(len(lesson.display.layers), 1 if viewport == PHONE else 2)
        expect(page.locator("#screens canvas:visible")).to_have_count(layers)
        answer = lesson.right if rightly else lesson.right - 1
        page.locator(".answer").nth(answer).click()
        expect(page.locator("#controls .control:visible")).to_have_count(len(lesson.controls))
        in_sight(page, "#plot", f".control[data-key={lesson.controls[0]}]")
        for label, _ in lesson.doing:
            expect(page.locator(".after-trying")).to_be_hidden()
            press(page, label)
        reply = page.locator("[data-reply]:visible")
        expect(reply).to_contain_text("You were right." if rightly else lesson.replies[answer][:25])
        words = " ".join(chart_words(page))
        assert all(side in words for side in lesson.sides), lesson.name
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        page.locator(".after-trying a").first.click()
    page.get_by_role("link", name="end with the recap").click()
    expect(page.locator("#text [data-done]")).to_have_count(len(STEPS))
    press(page, "Forget my answers")
    expect(page.locator("#text [data-done]")).to_have_count(0)


def test_the_first_answer_counts_and_survives_back_and_a_reload(visit):
    page = visit("lesson=threshold")
    page.locator(".answer").nth(0).click()
    page.locator(".answer").nth(1).dispatch_event("click")
    press(page, "Do it for me")
    page.get_by_role("link", name="Short path").click()
    expect(page.locator("#picker h2")).to_contain_text("Awareness")
    for again in page.go_back, page.reload:
        again()
        expect(page.locator("[data-reply]:visible")).to_contain_text("Not quite")
        expect(page.locator(".answer").nth(0)).to_have_attribute("aria-pressed", "true")
        expect(page.locator("[data-done]")).to_have_count(1)


def test_on_a_phone_the_threshold_is_in_sight_of_its_slider(visit):
    page = visit("lesson=awareness", viewport=PHONE)
    page.locator(".answer").first.click()
    drag(page, "gamma", 0.6)
    in_sight(page, "#figure-0", "#number-threshold .value", "#slider-gamma")


def loaded_images(page):
    page.wait_for_function("[...document.querySelectorAll('#text img')].every(image => image.naturalWidth)")
    return page.locator("#text img").count()


@pytest.mark.parametrize("view", ["worksheet", "answers"])
def test_a_sheet_has_a_code_for_each_step_and_fits_a_few_pages(visit, server, view):
    page = visit(f"view={view}")
    expect(page.locator(".printed")).to_have_count(len(STEPS) + 2)
    assert loaded_images(page) == len(STEPS) + 2
    address = "new URL(document.querySelector('.printed img').src).searchParams.get('address')"
    assert page.evaluate(address) == f"{server.url}?lesson={STEPS[0].name}"
    assert (STEPS[0].explanation in page.inner_text("#text")) == (view == "answers")
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 4


def test_every_card_has_its_picture(visit):
    page = visit("view=gallery")
    expect(page.locator(".question")).to_have_count(6)
    assert loaded_images(page) == len(PRESETS)


def test_a_teachers_course_beside_a_broken_file(visit, tmp_path):
    title = "<b>Race</b> & [more](x)"
    sample = (ROOT / "tests" / "released" / "course-v1.toml").read_text(encoding="utf-8")
    (tmp_path / "week3.toml").write_text(sample.replace('"A close race"', f'"{title}"\nname = "race"'))
    (tmp_path / "broken.toml").write_text("[[entry")
    with serving(cores=1, courses_dir=tmp_path) as server:
        page = visit(f"{server.url}?view=gallery", elsewhere=server.url)
        expect(page.locator(".course").first).to_contain_text("not valid TOML")
        page.get_by_role("link", name=title).click()
        expect(page.locator("#lead h2")).to_have_text(title)
        assert (keys(page)["beta"], page.evaluate("forewarn.page.short")) == ("0.05", "lesson=week3.race")
        page.goto(f"{server.url}?lesson=week3.media")
        settled(page).locator(".answer").first.click()
        press(page, "Reach of mass media 0.5")
        expect(page.locator(".after-trying")).to_contain_text("Friends tell too slowly")
        page.close()
