"""The frame of a dialog, and the dialog for taking results out."""

from typing import Any

import segno
from dash import html

from layouts.widgets import action, aria

MAX_QR_LENGTH = 2900


def dialog(name: str, title: str, content: list[Any]) -> html.Dialog:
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
    return dialog("share", "Share and export", [html.Div([html.Div(id="qr"), html.Div(words)], className="share")])


def qr_image(address: str) -> segno.QRCode:
    return segno.make(address, error="l", micro=False)


def qr_code(address: str) -> Any:
    if len(address.encode()) > MAX_QR_LENGTH:
        return html.P("This link is too long for a QR code.")
    return html.Img(src=qr_image(address).svg_data_uri(light="#fff", omitsize=True), alt="QR code of the link")
