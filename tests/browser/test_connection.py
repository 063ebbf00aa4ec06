"""The page on a bad connection, and under a server that restarts."""

import shutil
import sys
import time
from itertools import pairwise

import pytest

from tests.browser.actions import curve, downloaded, drag, enter, expect, keys
from tests.harness.browser import settled
from tests.harness.paths import ROOT
from tests.harness.server import free_port, serving

pytestmark = pytest.mark.slow
SMALL = "n=1000&infected=0.01"


def test_moves_made_during_a_long_drop_arrive_by_themselves(visit):
    page = visit(SMALL, errors_expected=True)
    page.clock.install()
    # The browser believes itself online, as on an access point that has lost its way out.
    page.route("**/_*", lambda route: route.abort())
    enter(page, "beta", "0.41")
    page.select_option("#pick-omega_by", "degree_high")
    expect(settled(page, "offline").locator("#status-text")).to_contain_text("Offline")
    for _ in range(25):
        page.clock.fast_forward(1000)
    assert (keys(page)["beta"], keys(page)["omega_by"]) == ("0.41", "degree_high")
    page.unroute_all()
    assert curve(settled(page)) == curve(visit(f"{SMALL}&beta=0.41&omega_by=degree_high"))


def test_a_pick_survives_and_the_page_is_back_as_soon_as_the_browser_is_online(visit):
    page = visit("challenge=first-cases", errors_expected=True)
    page.context.set_offline(True)
    page.focus("#canvas-health")
    for key in "ArrowRight", "Enter":
        page.keyboard.press(key)
    settled(page, "offline")
    # No timer will fire, so only the browser's own word can wake the page.
    page.evaluate("() => { for (let id = setTimeout(() => {}); id; id--) clearTimeout(id); }")
    page.context.set_offline(False)
    expect(settled(page).locator("#summary")).to_contain_text("Choose 2 more")


def test_a_request_that_hangs_is_sent_again(visit):
    page = visit(SMALL, errors_expected=True)
    page.clock.install()
    page.route("**/_dash-update-component*", lambda route: None, times=1)
    with page.expect_request("**/_dash-update-component*"):
        enter(page, "beta", "0.42")
    page.clock.fast_forward(16_000)
    assert curve(settled(page)) == curve(visit(f"{SMALL}&beta=0.42"))


@pytest.mark.parametrize("cut", ["modules/chart.js", "plotly.min.js", "dash_renderer", "_dash-layout", "20-page.css"])
def test_a_drop_while_the_page_loads_ends_in_a_picture(visit, server, cut):
    page, ends = visit("view=gallery", errors_expected=True), []

    def drop(route):
        if cut in route.request.url and not ends:
            ends.append(time.monotonic() + 2)
        return route.abort() if ends and time.monotonic() < ends[0] else route.continue_()

    page.route("**/*", drop)
    page.goto(f"{server.url}?{SMALL}&beta=0.3", wait_until="commit")
    expect(page.locator("#figure-0 .scatterlayer").first).to_be_attached()
    expect(page.locator("#side")).to_have_css("position", "sticky")
    assert (len(ends), settled(page).input_value("#box-beta")) == (1, "0.3")


def test_share_and_exports_describe_the_controls_before_the_server_has_answered(visit):
    page = visit(SMALL)
    slow = {"offline": False, "latency": 600, "downloadThroughput": -1, "uploadThroughput": -1}
    page.context.new_cdp_session(page).send("Network.emulateNetworkConditions", slow)
    held = []
    page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
    enter(page, "gamma", "0.23")
    page.get_by_role("button", name="Share", exact=True).click()
    assert "gamma=0.23" in page.inner_text("#share-link")
    page.get_by_role("button", name="Numbers (CSV)").click()
    expect(page.locator("#share-message")).to_contain_text("no finished result")
    assert b"0.23" in downloaded(page, "Scenario (JSON)")
    held[0].continue_()
    expect(settled(page).locator("#python")).to_contain_text("gamma=0.23")
    expect(page.locator("#share-link")).not_to_contain_text("beta")


def test_a_server_that_keeps_failing_is_asked_ever_more_slowly(visit):
    page, asked = visit(SMALL, errors_expected=True), []
    page.route("**/_dash-update-component*", lambda route: asked.append(time.monotonic()) or route.fulfill(status=500))
    enter(page, "beta", "0.43")
    while len(asked) < 5:
        page.wait_for_timeout(100)
    pauses = [later - earlier for earlier, later in pairwise(asked)]
    assert all(pause >= 0.5 * 1.6**count for count, pause in enumerate(pauses))
    page.unroute_all()
    assert keys(settled(page))["beta"] == "0.43"


def test_a_tab_outlives_a_restart_and_reloads_for_a_new_release(visit, tmp_path):
    port = free_port()
    with serving(port=port, cores=1) as first:
        page = visit(f"{first.url}?{SMALL}", errors_expected=True, elsewhere=first.url)
        page.evaluate("window.kept = true")
    enter(page, "beta", "0.44")
    settled(page, "offline")
    with serving(port=port, cores=1):
        assert (keys(settled(page))["beta"], page.evaluate("window.kept")) == ("0.44", True)

    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    shutil.copy(ROOT / "app.py", tmp_path)
    (tmp_path / "assets" / "99-new.js").write_text("window.isNew = true;")
    with serving([sys.executable, str(tmp_path / "app.py")], port=port, cores=1):
        drag(page, "gamma", 0.9)
        page.wait_for_function("window.isNew")
        assert (keys(settled(page))["beta"], float(page.input_value("#box-gamma")) > 0.8) == ("0.44", True)
        page.close()
