"""What a student does on the page."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.harness.browser import settled

expect.set_options(timeout=60_000)


def keys(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def curve(page, name="Ill now"):
    return page.evaluate(
        "name => document.querySelector('#figure-0 .js-plotly-plot').data.find(t => t.name === name).y", name
    )


def numbers(page):
    return page.inner_text("#summary"), page.inner_text("#numbers")


def drag(page, key, share):
    slider = page.locator(f"#slider-{key}")
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * share, box["y"] + box["height"] / 2, steps=4)
    page.mouse.up()
    return settled(page)


def submit(page, box, text):
    page.fill(box, text)
    page.press(box, "Enter")


def enter(page, key, text):
    submit(page, f"#box-{key}", text)


def press(page, name, status="done"):
    page.get_by_role("button", name=name, exact=True).first.click()
    return settled(page, status)


def choose_file(page, button, name, content):
    with page.expect_file_chooser() as chooser:
        button.click()
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def downloaded_from(control):
    with control.page.expect_download() as download:
        control.click()
    return download.value.path().read_bytes()


def downloaded(page, name):
    return downloaded_from(page.get_by_role("button", name=name))


def chart_words(page):
    """The headings and the lines' labels."""
    return set(settled(page).locator("#figure-0 .annotation-text").all_text_contents())


def show(page):
    """Opens the menu of the view's options."""
    page.click("#show")
    return page


def follow(page, link):
    """Opens a link without loading the page anew, as its own links do."""
    page.evaluate("link => import('./assets/modules/link.js').then(({ open }) => open(link))", link)


def from_player(page, expression):
    script = f"import('./assets/modules/player.js').then(({{ film, frame, pointOf }}) => {expression})"
    return page.evaluate(script)


def tap(page, person):
    """People count from 1, as on the page."""
    canvas = page.locator("#screens canvas:visible").last
    x, y = from_player(page, f"pointOf('{canvas.get_attribute('id').removeprefix('canvas-')}', {person - 1})")
    canvas.tap(position={"x": x, "y": y})
