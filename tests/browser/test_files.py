import csv
import json
import struct

import pytest

from sim.networks.files import read_network
from tests.browser.actions import choose_file, curve, downloaded, expect, keys, numbers
from tests.harness.browser import settled
from tests.harness.paths import ROOT
from tests.sim.networks.writers import workbook

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=alert(1)>"


def open_upload(page):
    page.click("#fold-network summary")
    page.get_by_role("button", name="Use your own network").click()


def use_network(page):
    page.click("#use-network")
    page.wait_for_url("**info_file=**")
    return settled(page)


def test_the_sample_file_goes_through_the_picker_into_a_link_for_classmates(visit):
    page = visit("model=sandbox")
    open_upload(page)
    with page.expect_download() as sample:
        page.get_by_role("link", name="a small sample file").click()
    choose_file(page, page.locator("#choose-info"), "class.csv", sample.value.path().read_bytes())
    expect(page.locator("#reading-both")).to_contain_text("choose which")
    expect(page.locator("#use-network")).to_be_disabled()
    page.select_option("#info-layer", "messages")
    expect(page.locator("#reading-both")).to_contain_text("24 people")
    page.select_option("#contact-layer", "meets")
    expect(page.locator("#reading-both")).to_contain_text("48 edges in the contact layer")
    expect(page.locator("#upload")).to_contain_text("anyone with the link")
    expect(use_network(page).locator("#details")).to_contain_text("of 24")
    assert numbers(visit(page.url)) == numbers(page)
    page.get_by_role("button", name="Remove the contact network").click()
    expect(page.locator("#pick-contact_net")).to_be_visible()


def test_a_guess_can_be_corrected_and_a_bad_file_changes_nothing(visit):
    page = visit("model=sandbox")
    before = page.url
    open_upload(page)
    choose_file(
        page,
        page.locator("#choose-info"),
        "f.txt",
        "".join(f"{i} {i + 1} {1 + i % 3}\n" for i in range(10, 40)).encode(),
    )
    expect(page.locator("#reading-both")).to_contain_text("30 edges")
    page.get_by_label("Column 2 names other people").click()
    expect(page.locator("#reading-info")).to_contain_text("need one i and one j")
    page.get_by_label("Column 2 names other people").click()
    expect(page.locator("#reading-both")).to_contain_text("30 edges")
    page.get_by_label("Role of column 3").select_option("layer")
    page.select_option("#info-layer", "2")
    expect(page.locator("#reading-both")).to_contain_text("10 edges")
    choose_file(page, page.locator("#choose-info"), "photo.png", b"\x89PNG\r\n\x1a\n\0\0")
    expect(page.locator("#reading-info")).to_contain_text("picture")
    expect(page.locator("#use-network")).to_be_disabled()
    assert page.url == before


def test_a_classs_survey_goes_from_its_export_to_a_simulation_without_its_names(visit):
    page = visit("model=sandbox&view=watch", reduced_motion="reduce")
    open_upload(page)
    choose_file(page, page.locator("#choose-info"), "Form responses.csv", documented_survey().encode())
    expect(page.locator("#reading-info")).to_contain_text("was read as a survey")
    expect(page.get_by_label("Column 2 says who answered")).to_have_attribute("aria-pressed", "true")
    page.select_option("#info-layer", index=1)
    expect(page.locator("#reading-both")).to_contain_text("7 people")
    page.select_option("#contact-layer", index=2)
    expect(page.locator("#reading-both")).to_contain_text("in the contact layer")
    expect(page.locator("#use-network")).to_be_disabled()
    page.get_by_role("button", name="Merge them").click()
    expect(page.locator("#reading-both")).to_contain_text("6 people, with 8 edges in the information layer and 6 edges")
    page.get_by_label("Names", exact=True).select_option("yes")
    assert use_network(page).evaluate("forewarn.picture.film.labels") == list("123456")
    page.get_by_role("button", name="Curves").click()
    expect(settled(page).locator("#details")).to_contain_text("of 6")
    assert "Mira" not in page.request.get(page.url.replace("?", "_export/scenario?")).text()


def documented_survey():
    return (ROOT / "docs/network-files.md").read_text().partition("```csv\n")[2].partition("```")[0]


def test_a_log_is_thinned_and_a_question_is_answered(visit):
    page = visit("model=sandbox")
    open_upload(page)
    choose_file(page, page.locator("#choose-contact"), "log.csv", b"time,a,b\n1,x,y\n2,y,x\n2,y,z\n3,z,w\n")
    expect(page.locator("#reading-both")).to_contain_text("is 1.5")
    page.get_by_label("Keep pairs that met at least").select_option(label="2 times (mean degree 0.5)")
    expect(page.locator("#reading-both")).to_contain_text("is 0.5")
    choose_file(page, page.locator("#choose-contact"), "f.txt", b"1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n")
    expect(page.locator("#reading-both")).to_contain_text("only a guess")
    expect(page.locator("#use-network")).to_be_disabled()
    page.get_by_role("button", name="5 people, 10 edges").click()
    expect(page.locator("#reading-both")).to_contain_text("3 is linked to 1, 2, 4 and 5.")
    expect(page.locator("#use-network")).to_be_enabled()
    page.get_by_role("button", name="5 people, 5 edges").click()
    expect(page.locator("#reading-both")).to_contain_text("3 is linked to 2 and 4.")


def test_a_second_sheet_and_then_a_remark_among_its_names_are_asked_about(visit):
    names = ["Ada", "Ben", "Cleo", "Dev", "Eli", "Fay", "Gus", "Hana"]
    ring = [["Name", "Friend 1", "Friend 2"], *([name, names[n - 1]] for n, name in enumerate(names))]
    book = workbook(Talk=ring, Meet=[*ring, ["Ivo", "Ada", "off sick today"]])
    page = visit("model=sandbox")
    open_upload(page)
    choose_file(page, page.locator("#choose-info"), "class.xlsx", book)
    expect(page.locator("#reading-info")).to_contain_text("Only the sheet 'Talk' was read, not 'Meet'.")
    expect(page.locator("#use-network")).to_be_disabled()
    page.get_by_role("button", name="Read Meet; Leave them out").click()
    expect(page.locator("#reading-info")).to_contain_text("Left out: 'off sick today'.")
    expect(use_network(page).locator("#details")).to_contain_text("of 9")


@pytest.mark.parametrize("size", [(1280, 720), (390, 844)])
def test_the_template_is_read_and_its_columns_are_chosen_on_the_table(visit, size):
    page = visit("model=sandbox")
    open_upload(page)
    page.set_viewport_size({"width": size[0], "height": size[1]})
    with page.expect_download() as template:
        page.get_by_role("link", name="a template").click()
    choose_file(page, page.locator("#choose-info"), "class.csv", template.value.path().read_bytes())
    page.select_option("#info-layer", "Messages")
    expect(page.locator("#reading-both")).to_contain_text("6 people, with 7 edges")
    for column in 5, 6, 7, 2:
        page.get_by_label(f"Column {column} names other people").click()
    expect(page.locator("#reading-both")).to_contain_text("6 people, with 4 edges")
    for part in "#reading-both img", "#reading-both figcaption", "#use-network":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_markup_in_a_label_stays_text(visit):
    page = visit("model=sandbox&view=watch", reduced_motion="reduce")
    open_upload(page)
    choose_file(page, page.locator("#choose-info"), f"{MARKUP}.csv", f"source,target\n{MARKUP},b\nb,c\n".encode())
    expect(page.locator("#reading-info table")).to_contain_text(MARKUP)
    use_network(page)
    page.press("#canvas-news", "ArrowRight")
    expect(page.locator("#person strong")).to_have_text(MARKUP)
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_a_link_to_a_missing_network_asks_for_the_file(visit):
    content = b"x1 x2\nx2 x3\nx3 x4\nx4 x9\n"
    digest = read_network(content, "f").layer(None).digest
    page = visit(f"model=sandbox&beta=0.5&info_file={digest}")
    assert keys(page)["info_file"] == digest
    page.get_by_role("button", name="Choose the file").click()
    choose_file(page, page.locator("#choose-info"), "f.txt", content)
    expect(use_network(page).locator("#details")).to_contain_text("of 5")
    assert keys(page)["beta"] == "0.5"


def test_sharing_copies_the_link_and_shows_a_large_qr_code(visit):
    page = visit("model=sandbox", permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Share").click()
    page.get_by_role("button", name="Copy link").click()
    expect(page.locator("#share-message")).to_have_text("Link copied.")
    assert page.evaluate("navigator.clipboard.readText()") == page.url.partition("?")[0] + "?model=sandbox"
    assert page.locator("#qr img").bounding_box()["height"] > 500
    expect(page.locator("#python")).to_contain_text("sim.run")
    page.get_by_role("button", name="Copy as Python").click()
    expect(page.locator("#share-message")).to_have_text("Python copied.")
    assert page.evaluate("navigator.clipboard.readText()").startswith("import sim")


@pytest.mark.parametrize("view", ["curves", "watch", "compare", "sweep", "heatmap", "threshold"])
def test_every_view_exports_pictures_and_numbers(visit, view):
    page = visit(f"model=confirmation&n=300&points=4&view={view}", color_scheme="dark")
    page.get_by_role("button", name="Share").click()
    rows = list(csv.DictReader(downloaded(page, "CSV").decode().splitlines()))
    assert {row["n"] for row in rows} == {"300"}
    drawing = downloaded(page, "SVG").decode()
    assert all(part in drawing for part in ("<svg", "Seeing is believing", "seed=1", "rgb(255, 255, 255)"))
    if view != "threshold":
        assert struct.unpack(">I", downloaded(page, "PNG")[16:20]) == (2000,)


def test_a_scenario_file_brings_back_the_same_page(visit):
    page = visit("model=sandbox&media=0.2&n=300")
    page.get_by_role("button", name="Share").click()
    exported = downloaded(page, "JSON")
    assert json.loads(exported)["scenario"]["media"] == "0.2"
    other = visit("model=response")
    other.get_by_role("button", name="Share").click()
    choose_file(other, other.get_by_role("button", name="Open a scenario file"), "s.json", exported)
    other.wait_for_url(page.url)
    assert curve(settled(other)) == curve(page)


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080), (390, 844)])
def test_the_share_dialog_fits_its_content(visit, size):
    page = visit("model=sandbox&view=heatmap&n=200", viewport={"width": size[0], "height": size[1]})
    page.get_by_role("button", name="Share").click()
    expect(page.locator("#qr img")).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("share.scrollWidth <= share.clientWidth")
