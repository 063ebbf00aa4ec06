"""The dialogs for taking results out and bringing networks in."""

from collections.abc import Mapping
from typing import Any

import segno
from dash import html

from layouts import widgets
from layouts.widgets import action, aria, data
from sim.networks.files import Reading
from sim.networks.multiplex import LAYER_NAMES

MAX_QR_LENGTH = 2900
_ROLES = {"i": "person", "j": "other person", "w": "weight", "layer": "layer", "skip": "ignored"}


def _dialog(name: str, title: str, content: list[Any]) -> html.Dialog:
    head = html.Div(
        [html.H2(title, id=f"{name}-title"), action("Close", "close-dialog", "button small")], className="dialog-head"
    )
    return html.Dialog([head, *content], id=name, **aria(labelledby=f"{name}-title"))


def share_dialog() -> html.Dialog:
    downloads = [
        action("Picture (PNG)", "save-png"),
        action("Drawing (SVG)", "save-svg"),
        action("Numbers (CSV)", "save-csv"),
        action("Scenario (JSON)", "save-json"),
    ]
    words = [
        html.H3("The link"),
        html.P("Whoever opens it sees the same numbers."),
        html.Pre(id="share-link", tabIndex=0),
        action("Copy link", "copy-link", "button primary"),
        html.H3("Download"),
        html.Div(downloads, className="row"),
        html.H3("The same in Python"),
        html.Pre(id="python", tabIndex=0),
        html.Div(
            [action("Copy as Python", "copy-python"), action("Open a scenario file…", "import-scenario")],
            className="row",
        ),
        html.P(id="share-message", role="status"),
    ]
    return _dialog("share", "Share and export", [html.Div([html.Div(id="qr"), html.Div(words)], className="share")])


def qr_image(address: str) -> segno.QRCode:
    return segno.make(address, error="l", micro=False)


def qr_code(address: str) -> Any:
    if len(address.encode()) > MAX_QR_LENGTH:
        return html.P("This link is too long for a QR code.")
    return html.Img(src=qr_image(address).svg_data_uri(light="#fff", omitsize=True), alt="QR code of the link")


def upload_dialog() -> html.Dialog:
    def slot(name: str, meaning: str) -> html.Section:
        buttons = [
            action("Choose a file…", "choose-file", id=f"choose-{name}"),
            action("Clear", "clear-file", "button quiet"),
        ]
        content = [html.H3(f"{LAYER_NAMES[name].title()} network"), html.P(meaning, className="muted")]
        return html.Section(
            [*content, html.Div(buttons, className="row"), html.Div(id=f"reading-{name}")],
            id=f"slot-{name}",
            **data(slot=name),
        )

    sample = html.A("a small sample file", href="assets/sample-network.csv", download="sample-network.csv")
    return _dialog(
        "upload",
        "Use your own network",
        [
            html.P(
                ["Edge lists (CSV, text or xlsx), multiplex lists, .mpx and GraphML all work. Here is ", sample, "."]
            ),
            html.Div([slot("info", "Who tells whom."), slot("contact", "Who meets whom.")], className="slots"),
            html.Div(id="reading-both", role="status"),
            html.P("The network is stored on this server, and anyone with the link can use it.", className="muted"),
            action("Use this network", "use-network", "button primary", id="use-network"),
        ],
    )


def _option(slot: str, option: str, label: str, choices: Mapping[str, str], chosen: str) -> html.Div:
    picker = widgets.select(choices, chosen, id=f"{slot}-{option}", **data(option=option))
    return html.Div([html.Label(label, htmlFor=f"{slot}-{option}"), picker], className="control choice")


def _in_words(option: str, value: str) -> str:
    return ", ".join(_ROLES.get(role, role) for role in value.split(",")) if option == "columns" else value


def reading_report(
    slot: str, name: str, reading: Reading, guessed: Reading | None, options: Mapping[str, str]
) -> list[Any]:
    """What a file holds. `guessed` is how it reads with no option set, which is what offers the choices.

    It is None where the file belongs to the other slot, which already says all but the layer.
    """
    parts: list[Any] = [html.P([html.Strong(name), f" ({reading.format})"])]
    if len(reading.layers) > 1:
        layers = {key: f"{key} ({len(layer.edges):,} edges)" for key, layer in reading.layers.items()}
        parts.append(_option(slot, "layer", "Layer", {"": "None chosen", **layers}, options.get("layer", "")))
    if guessed is None:
        return parts
    for guess in guessed.guesses:
        choices = {value: _in_words(guess.option, value) for value in (guess.chosen, *guess.alternatives)}
        label = {"columns": "Columns", "header": "First row is a header", "encoding": "Text encoding"}[guess.option]
        parts += [
            html.P(guess.reason),
            _option(slot, guess.option, label, choices, options.get(guess.option, guess.chosen)),
        ]
    if reading.preview:
        parts.append(html.Pre("\n".join(" │ ".join(row)[:120] for row in reading.preview), tabIndex=0))
    return [*parts, html.Ul([html.Li(note) for note in reading.notes], className="muted")]


def refusal(message: str) -> html.P:
    return html.P(message, className="refusal", role="alert")
