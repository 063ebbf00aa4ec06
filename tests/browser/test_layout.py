"""No words over other words, none cut off, and no sideways scrolling."""

import re

import pytest

from layouts.pictures.views import VIEWS
from sim.models.catalogue import MODELS
from tests.browser.actions import expect
from tests.browser.conftest import LAPTOP, PHONE, PROJECTOR
from tests.harness.browser import settled

pytestmark = pytest.mark.slow
SMALL = "n=400&points=4&runs=8&cell_runs=1&infected=0.01"
# Many curves with long names, and all that the first screen can say at once.
CROWDED = [
    "view=sweep&by=omega_by",
    "view=sweep&by=omega_by:gamma&outcome=size,peak_infected",
    "view=threshold&by=gamma&theories=both",
    "view=compare&pin1=model:sandbox,n:400&pin2=model:mobility,n:400&theories=both",
    "model=mobility&curves=infected,aware,no_awareness,theory,susceptible,recovered,vaccinated,unaware,silent,self_taught",
    "model=sandbox&gamma=0&media=0.001&delta=0&lambda=0&beta=0.3&mu=0.02&theories=both",
    "preset=xia-fig10",
    "lesson=slow-news",
    "view=gallery",
]

FAULTS = """() => {
    const lines = [], faults = [];
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode());) {
        const owner = node.parentElement, range = document.createRange();
        const isShown = owner.checkVisibility({ visibilityProperty: true });
        // Tables and equations scroll in their own boxes, and a message floats until it is dismissed.
        const isApart = owner.closest(".unseen, .equation, .table, #js-plotly-tester, #message");
        if (!node.data.trim() || !isShown || isApart) continue;
        range.selectNodeContents(node);
        for (const { left, right, top, bottom, height } of range.getClientRects()) {
            // A line's box is taller than its letters.
            const line = { left, right, top: top + 0.15 * height, bottom: bottom - 0.15 * height };
            const frame = owner.closest(".chart, #person")?.getBoundingClientRect();
            const room = frame ?? { left: 0, right: innerWidth, top: -Infinity, bottom: Infinity };
            const beyond = [room.left - left, right - room.right, room.top - line.top, line.bottom - room.bottom];
            if (Math.max(...beyond) > 1) faults.push(`cut off: ${node.data}`);
            lines.push({ ...line, text: node.data, whole: owner.closest("text, p, label, h2") ?? node });
        }
    }
    lines.forEach((a, i) => lines.slice(0, i).forEach((b) => {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (a.whole !== b.whole && across > 1 && down > 1) faults.push(`${a.text} over ${b.text}`);
    }));
    if (document.documentElement.scrollWidth > innerWidth) faults.push("sideways scrolling");
    return faults;
}"""


def redrawn(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return settled(page)


@pytest.mark.parametrize("link", [*(f"model={m}&view={view}" for m in MODELS for view in (*VIEWS, "about")), *CROWDED])
def test_all_words_can_be_read_at_three_sizes_in_both_themes(visit, link):
    # With so few people, the slow illness of this model would take long to measure.
    faster = "&mu=0.5" * (link == "model=response&view=threshold")
    page, faults = visit(f"{SMALL}&{link}{faster}", reduced_motion="reduce"), {}
    for scheme, sizes in ("light", (LAPTOP, PROJECTOR, PHONE)), ("dark", (PHONE, PROJECTOR, LAPTOP)):
        page.emulate_media(color_scheme=scheme)
        for size in sizes:
            page.set_viewport_size(size)
            faults |= dict.fromkeys(redrawn(page).evaluate(FAULTS), (scheme, size["width"]))
    assert faults == {}


def test_the_check_finds_each_kind_of_fault(visit):
    page = visit(SMALL)
    page.add_style_tag(content="#numbers { margin-top: -2.5rem } #figure-0 { translate: 3rem }")
    page.add_style_tag(content="#details { width: 200vw }")
    faults = " ".join(redrawn(page).evaluate(FAULTS))
    assert all(kind in faults for kind in (" over ", "cut off: If nobody", "sideways"))


@pytest.mark.parametrize("model", MODELS)
def test_the_first_screen_is_calm_and_has_what_a_student_needs(visit, model):
    page = visit(f"model={model}", viewport=PROJECTOR)
    said = " ".join(
        page.inner_text(part) for part in ("header", "#picker p", "#bar", "#summary", "#numbers", "#remark")
    )
    assert 3 <= len(re.findall(r"\d[\d.,]*", said)) <= 8
    sizes = page.locator("#figure-0 text").evaluate_all("all => all.map((text) => parseFloat(text.style.fontSize))")
    assert min(sizes) >= 17
    # The second is what a phone has left when its browser shows its bars.
    for size in PROJECTOR, PHONE, PHONE | {"height": 700}:
        page.set_viewport_size(size)
        for part in "#summary", "#figure-0", "#slider-beta":
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
