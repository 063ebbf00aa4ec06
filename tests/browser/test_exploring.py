import pytest

from sim.links.presets import PRESETS
from tests.browser.actions import curve, drag, enter, expect, keys, numbers, press, show
from tests.harness.browser import settled
from tests.harness.server import wait_until

pytestmark = pytest.mark.slow
SMALL = "n=1000&infected=0.01"
LONG = "view=heatmap&cell_runs=200"


def test_a_slider_changes_the_curve_and_its_link_gives_the_same_numbers(visit):
    page = visit()
    before, shown_before = curve(page), numbers(page)
    drag(page, "beta", 0.9)
    assert max(curve(page)) > max(before)
    assert float(keys(page)["beta"]) == float(page.input_value("#box-beta")) > 0.2
    assert keys(page)["seed"] == "1"
    assert numbers(page) != shown_before
    afresh = visit(page.url)
    assert (curve(afresh), numbers(afresh)) == (curve(page), numbers(page))
    assert afresh.input_value("#slider-beta") == page.input_value("#slider-beta")


def test_the_threshold_is_a_number_and_a_mark_between_two_words(visit):
    page = visit("model=sandbox&contact_net=square&n=400&lambda=0&beta=0.05&mu=0.2&theories=paper")
    expect(page.locator("#number-threshold")).to_have_text("≈0.050 estimated threshold βc, by the paper")
    mark, slider = (page.locator(part).bounding_box() for part in ("#zones i", "#slider-beta"))
    share = int(page.input_value("#slider-beta")) / int(page.get_attribute("#slider-beta", "max"))
    assert mark["x"] + mark["width"] / 2 == pytest.approx(slider["x"] + share * slider["width"], abs=4)
    dies, spreads = (page.locator("#zones span", has_text=words).bounding_box() for words in ("dies out", "spreads"))
    assert dies["x"] + dies["width"] < mark["x"] < spreads["x"]
    page.click("#number-threshold a")
    expect(page.locator("#summary")).to_contain_text("Simulated outbreaks begin near")


def test_one_click_gives_an_unsettled_result_more_steps(visit):
    page = visit(f"{SMALL}&steps=60")
    expect(page.locator("#summary")).to_contain_text("By step 60")
    expect(press(page, "Run 240 steps").locator("#summary")).not_to_contain_text("By step 60")


def test_the_newest_of_many_quick_moves_wins_and_none_is_lost(visit):
    page = visit(SMALL)
    page.focus("#slider-gamma")
    for _ in range(6):
        page.keyboard.press("ArrowLeft")
    enter(page, "mu", "0,1")
    settled(page)
    assert (keys(page)["gamma"], keys(page)["mu"]) == ("0.44", "0.1")
    assert curve(page) == curve(visit(f"{SMALL}&gamma=0.44&mu=0.1"))


def test_two_tabs_do_not_affect_each_other(visit):
    first = visit(SMALL)
    before, second = curve(first), first.context.new_page()
    second.goto(first.url)
    drag(settled(second), "gamma", 0.1)
    assert curve(settled(first)) == before != curve(second)
    assert keys(first)["gamma"] == "0.5"


@pytest.mark.parametrize(("text", "words"), [("", "is empty"), ("7", "from 0 to 1"), ("<b>x</b>", "<b>x</b>")])
def test_a_bad_box_is_explained_and_restored(visit, text, words):
    page = visit(f"{SMALL}&beta=0.3")
    enter(page, "beta", text)
    expect(page.locator("#message-text")).to_contain_text(words)
    expect(page.locator("#box-beta")).to_have_value("0.3")


def test_a_bad_link_keeps_its_valid_values_and_shows_a_result(visit):
    page = visit(f"{SMALL}&gamma=0.2&colour=red&beta=nan")
    expect(page.locator("#message-text")).to_contain_text("colour")
    assert (page.input_value("#box-gamma"), page.input_value("#box-beta")) == ("0.2", "0.2")


def test_only_controls_that_act_show_and_folds_stay_open(visit):
    page = visit("model=adoption&n=1000")
    expect(page.locator("#message-text")).to_contain_text("1,024")
    page.click("#fold-network summary")
    page.focus("#pick-contact_net")
    page.select_option("#pick-contact_net", "ws")
    expect(page.locator("#slider-contact_rewire")).to_be_visible()
    expect(page.locator("#pick-contact_net")).to_be_focused()
    page.get_by_role("switch", name="News spreads").click()
    expect(page.locator("#slider-innovation")).to_have_count(0)


def test_the_old_picture_stays_dimmed_and_cancel_offers_a_retry(visit):
    page = visit(f"{SMALL}&view=compare")
    page.route("**/_dash-update-component*", lambda route: None)
    enter(page, "beta", "0.77")
    expect(page.locator("#figure-0-frame")).to_have_css("opacity", "0.45")
    press(page, "Cancel", "cancelled")
    page.unroute_all(behavior="ignoreErrors")
    expect(press(page, "Retry").locator("#figure-0-frame")).to_have_css("opacity", "1")


def test_cancel_stops_the_job_on_the_server(visit, server):
    page, before = visit(f"{LONG}&seed=5", "running"), server.log.count("Stopped")
    expect(page.locator("#status-text")).to_contain_text("%")
    press(page, "Cancel", "cancelled")
    assert wait_until(lambda: server.log.count("Stopped") > before)
    assert page.evaluate("document.body.dataset.status") == "cancelled"


def test_switching_model_in_mid_run_never_shows_the_old_result(visit):
    page = visit(f"{LONG}&seed=6", "running")
    page.wait_for_function("forewarn.picture")
    page.evaluate("""() => {
        window.seen = [];
        document.addEventListener("forewarn:picture", ({ detail }) =>
            seen.push([forewarn.page.model, detail?.figures[0].layout.meta.cellKeys[0] ?? null]));
    }""")
    page.select_option("#pick-model", "response")
    expect(page.locator("#slider-alpha")).to_be_visible()
    settled(page)
    assert {axis for model, axis in page.evaluate("seen") if model == "response"} == {None, "alpha"}


def test_a_heatmap_cell_opens_its_time_series_and_back_returns(visit):
    page = visit(f"{SMALL}&view=heatmap&points=3")
    area = page.locator("#figure-0 .nsewdrag").bounding_box()
    page.mouse.move(area["x"] + area["width"] * 0.9, area["y"] + area["height"] * 0.5, steps=3)
    expect(page.locator(".hovertext")).to_contain_text("λ: 1Chance to infect β: 0.1")
    page.mouse.click(area["x"] + area["width"] * 0.9, area["y"] + area["height"] * 0.5)
    expect(page.locator("#number-peak")).to_be_visible()
    assert [keys(page)[key] for key in ("view", "lambda", "beta")] == ["curves", "1", "0.1"]
    page.go_back()
    expect(page.locator("#tab-heatmap")).to_have_attribute("aria-pressed", "true")


def test_pinning_compares_and_names_what_differs(visit):
    page = press(show(visit(SMALL)), "Pin result")
    enter(page, "gamma", "0.1")
    expect(page.locator("#details > .table")).to_contain_text("Risk left when aware γ0.50.1")
    assert "pin1" not in keys(press(settled(page), "Remove pin 1"))


@pytest.mark.parametrize("start", ["preset=xia-fig4", "lesson=travel", "model=mobility"])
def test_reset_back_forward_and_reload(visit, start):
    page = visit(start)
    home = page.url
    if "lesson" in start:
        page.locator(".answer").first.click()
    edited = drag(page, "jump", 0.8).url
    assert press(page, "Reset").url == press(page, "Reset").url == home != edited
    page.go_back()
    expect(page.locator("#box-jump")).to_have_value(keys(page)["jump"])
    assert page.url == edited
    page.go_forward()
    expect(page.locator("#box-jump")).to_have_value("0")
    page.go_back()
    page.reload()
    assert settled(page).url == edited


def test_the_gallery_opens_a_preset_with_panels_claims_and_a_full_size(visit):
    page = visit("view=gallery")
    expect(page.locator(".card")).to_have_count(len(PRESETS))
    expect(page.locator(".card:visible")).to_have_count(6)
    page.get_by_text("more figures of this paper").last.click()
    page.get_by_role("link", name="Why do hubs make an outbreak explode?").click()
    numbers = page.get_by_role("group", name="The paper's numbers")
    expect(numbers).to_contain_text("Peak on the square latticeSquare latticeabout 0.10.1")
    expect(page.locator("#details")).to_contain_text("networks with 16 runs each")
    enter(page, "mu", "0.3")
    page.get_by_role("button", name="Hubs, 4 contacts").click()
    page.wait_for_url("**contact_net=ba**")
    page.get_by_role("button", name="Paper's full size").click()
    expect(page.locator("#lead")).to_contain_text("At the paper's full size")
    assert [keys(page)[key] for key in ("runs", "panel", "mu")] == ["100", "b", "0.3"]
