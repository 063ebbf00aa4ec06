import pytest
from axe_playwright_python.sync_playwright import Axe

from sim.models.catalogue import MODELS
from tests.browser.actions import choose_file, drag, expect, keys
from tests.browser.conftest import LAPTOP, PHONE
from tests.harness.browser import settled

pytestmark = pytest.mark.slow
SMALL = "n=400&points=4&runs=8&cell_runs=1"
PAGES = [
    *(f"model={model}&{SMALL}" for model in MODELS),
    *(f"view={view}&{SMALL}" for view in ("watch", "sweep&by=omega_by", "heatmap", "threshold", "about", "gallery")),
    f"view=compare&pin1=model:sandbox&{SMALL}",
    f"preset=xia-fig10&{SMALL}",
    "lesson=travel",
    "lesson=recap",
    "view=worksheet",
    "challenge=first-cases&first_cases=1,2,3",
    f"info_file={'a' * 24}&unknown=1",
]


def serious_violations(page):
    page.wait_for_function("document.getAnimations().length === 0")
    found = Axe().run(page).response["violations"]
    return [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")]


@pytest.mark.parametrize(("viewport", "scheme"), [(LAPTOP, "light"), (PHONE, "dark")], ids=["laptop", "phone"])
@pytest.mark.parametrize("link", PAGES)
def test_no_serious_violation_and_no_sideways_scrolling(visit, link, viewport, scheme):
    page = visit(link, viewport=viewport, color_scheme=scheme, reduced_motion="reduce")
    if "about" in link:
        expect(page.locator(".equation svg")).to_have_count(3)
    if "travel" in link:
        page.locator(".answer").first.click()
        drag(page, "jump", 0.7)
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.evaluate("document.getElementById('show').setAttribute('aria-expanded', true)")
    assert serious_violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]


@pytest.mark.parametrize("action", ["open-share", "open-upload"])
def test_the_dialogs_have_no_serious_violation(visit, action):
    page = visit(SMALL)
    page.locator(f"[data-action={action}]").first.dispatch_event("click")
    expect(page.locator("dialog[open]")).to_be_visible()
    assert serious_violations(page) == []
    if action == "open-upload":
        choose_file(
            page, page.locator("#choose-info"), "class.csv", b'name,friends\nAnn,"Bo, Cy"\nBo,"ann, Cy"\nCy,Bo\n'
        )
        expect(page.get_by_role("button", name="Merge them")).to_be_visible()
        assert serious_violations(page) == []


@pytest.mark.parametrize("model", MODELS)
def test_a_laptop_shows_the_first_sliders_the_chart_and_its_summary_together(visit, model):
    page = visit(f"model={model}&{SMALL}")
    for part in "#slider-beta", "#figure-0", "#summary", ".suggestion", "#fold-method":
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_the_chart_stays_in_view_while_the_last_slider_moves(visit):
    page = drag(visit(SMALL, viewport=PHONE), "omega", 0.8)
    assert float(keys(page)["omega"]) > 0.7
    for part in "#figure-0", "#slider-omega":
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_the_keyboard_reaches_a_slider_and_a_view_and_keeps_its_place(visit):
    page = visit(SMALL)

    def tab_to(name):
        assert any(page.keyboard.press("Tab") or page.evaluate("document.activeElement.id") == name for _ in range(60))

    tab_to("slider-beta")
    page.keyboard.press("ArrowRight")
    expect(settled(page).get_by_role("slider", name="Chance to infect")).to_have_attribute("aria-valuetext", "0.22")
    for name in "more", "tab-sweep":
        tab_to(name)
        page.keyboard.press("Enter")
    expect(page.locator("#tab-sweep")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#more")).to_be_focused()
    tab_to("show")
    page.keyboard.press("Enter")
    tab_to("pick-x")
    page.keyboard.press("Escape")
    expect(page.locator("#pick-x")).to_be_hidden()
    expect(page.locator("#show")).to_be_focused()


def test_the_theme_recolours_the_chart_and_is_remembered(visit):
    page = visit(SMALL)
    paper = "document.querySelector('#figure-0 .js-plotly-plot').layout.paper_bgcolor"
    assert page.evaluate(paper) == "rgb(255, 255, 255)"
    page.get_by_role("button", name="Switch between light and dark").click()
    page.wait_for_function(f"{paper} !== 'rgb(255, 255, 255)'")
    page.reload()
    assert settled(page).evaluate(paper) == page.evaluate(
        "getComputedStyle(document.getElementById('main')).backgroundColor"
    )
