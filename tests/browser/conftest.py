import pytest

from tests.harness.browser import chromium_browser, settled
from tests.harness.server import serving

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
PROJECTOR = {"width": 1280, "height": 720}


@pytest.fixture(scope="package")
def server():
    with serving(cores=2) as running:
        yield running


@pytest.fixture(scope="package")
def browser():
    # V8 would parse Plotly a second time for its line numbers, which is a quarter of each page's load.
    with chromium_browser("--js-flags=--no-enable-lazy-source-positions") as running:
        yield running


@pytest.fixture
def visit(server, browser):
    """Opens a link in a browser of its own. Any console error, or request to another host, fails the test."""
    contexts, faults = [], []

    def open_(link="", status="done", errors_expected=False, elsewhere=server.url, **options):
        contexts.append(browser.new_context(**{"viewport": LAPTOP} | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("request", lambda r: r.url.startswith((elsewhere, "data:", "blob:")) or faults.append(r.url))
        if not errors_expected:
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        if not errors_expected or errors_expected == "refusals":
            page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(link if "://" in link else f"{server.url}?{link}")
        return settled(page, status)

    yield open_
    for context in contexts:
        context.close()
    assert faults == []
