"""Real Chromium, for benchmarks and tests."""

import contextlib
from collections.abc import Iterator

from playwright.sync_api import Browser, Page, sync_playwright

from tests.harness.programs import chromium

_QUIET = "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"
# Emulating a graphics card costs more than it saves.
_QUIET += ("--disable-gpu",)


@contextlib.contextmanager
def chromium_browser(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium(), args=[*_QUIET, *flags])


@contextlib.contextmanager
def chromium_page() -> Iterator[Page]:
    with chromium_browser() as browser:
        yield browser.new_page(viewport={"width": 1366, "height": 768})


def settled(page: Page, status: str = "done") -> Page:
    """Waits until the newest request has ended in this way, and its picture is drawn."""
    page.wait_for_function(
        """status => {
            const { dataset } = document.body;
            const { picture } = window.forewarn ?? {};
            const unpacked = !picture?.film || !["loading", "", undefined].includes(dataset.film);
            const isWhole = unpacked && !dataset.sides && dataset.film !== "loading";
            return dataset.status === status && (!picture || (isWhole && dataset.drawn === "yes"));
        }""",
        arg=status,
        timeout=180_000,
    )
    return page
