"""A short walk through the page in the system's Firefox."""

import pytest

from tests.harness.firefox import FIREFOX, firefox
from tests.harness.server import wait_until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")]
HOME, ARROW_RIGHT = "\ue011", "\ue014"


@pytest.mark.xdist_group("browser")
def test_firefox_draws_the_curves_follows_a_slider_and_plays_a_film(server):
    with firefox() as page:

        def text(selector):
            return page.evaluate(f"document.querySelector('{selector}')?.textContent") or ""

        def until(condition):
            return wait_until(lambda: page.evaluate(f"document.body.dataset.status === 'done' && {condition}"), 120)

        page.send("Navigate", url=f"{server.url}?n=1000")
        until("document.querySelectorAll('#figure-0 .scatterlayer path.js-line').length > 3")
        before = wait_until(lambda: text("#summary"))
        assert "catch the disease" in before
        page.send("ElementSendKeys", id=page.element("#controls input[type=range]"), text=HOME)
        until("!location.search.includes('beta=0.2&')")
        assert wait_until(lambda: text("#summary") != before)
        page.send("ElementClick", id=page.element("#tab-watch"))
        until("document.body.dataset.film === 'network'")
        page.send("ElementSendKeys", id=page.element("#canvas-news"), text=ARROW_RIGHT)
        assert wait_until(lambda: text("#person strong")) == "Person 1"
