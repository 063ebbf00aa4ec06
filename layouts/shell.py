"""The page's fixed frame. Callbacks fill its regions."""

from typing import Any

from dash import dcc, html

from layouts import widgets
from layouts.dialogs import share_dialog
from layouts.upload import upload_dialog
from layouts.widgets import action, aria
from sim.links.presets import CHALLENGES, LESSONS

STORES = "request", "page", "job", "job-cancel", "job-progress", "job-result", "share-request"

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title>
<link rel="icon" href="assets/icon.svg">
<script>try { document.documentElement.dataset.theme = localStorage.getItem("forewarn-theme") || ""; } catch {}</script>
{%css%}
</head>
<body>
{%app_entry%}
<noscript>Forewarn needs JavaScript.</noscript>
{%config%}{%scripts%}{%renderer%}
<script type="module" src="assets/modules/main.js"></script>
</body>
</html>"""


def _graph(name: str) -> html.Div:
    config: Any = {"displayModeBar": False, "showSendToCloud": False, "scrollZoom": False, "doubleClick": False}
    graph = dcc.Graph(id=name, config=config, responsive=True, style={"height": "100%"})
    return html.Div(graph, id=f"{name}-frame", className="chart", role="img", **aria(label="The result"))


def _header() -> html.Header:
    brand = html.H1(widgets.go("Forewarn", {"v": "1"}))
    places = [
        widgets.go("Explore", {"v": "1"}, id="to-explore"),
        widgets.go("Lessons", {"lesson": next(iter(LESSONS))}, id="to-lesson"),
        widgets.go("Challenges", {"challenge": next(iter(CHALLENGES))}, id="to-challenge"),
        widgets.go("Gallery", {"view": "gallery"}, id="to-gallery"),
    ]
    tools = [
        action("Reset", "reset", "button quiet"),
        action("Copy link", "copy-link", "button quiet wide-only"),
        action("Share", "open-share", "button primary", title="Share or export"),
        action("◐", "switch-theme", "button quiet", **aria(label="Switch between light and dark")),
    ]
    tagline = html.P("How news of a disease changes its spread", className="tagline")
    return html.Header([brand, tagline, html.Nav(places, **aria(label="Main")), html.Div(tools, className="tools")])


def _player() -> html.Div:
    def screen(name: str, title: str) -> html.Figure:
        keys = "Arrow keys choose a person, and Enter gives them a role."
        canvas = html.Canvas(id=f"canvas-{name}", tabIndex=0, role="img", **aria(label=f"{title}. {keys}"))
        return html.Figure([html.Figcaption([html.Strong(title), html.Span(id=f"legend-{name}")]), canvas])

    speeds = {"3": "Slow", "10": "Normal", "30": "Fast", "60": "Fastest"}
    transport = [
        action("Play", "play", "button primary small", id="play"),
        action("−1", "step-back", "button small", **aria(label="One step back")),
        action("+1", "step-on", "button small", **aria(label="One step on")),
        html.Label("Step shown", htmlFor="scrubber", className="unseen"),
        html.Div(id="scrubber-place", className="track"),
        html.Output(id="frame-number", **aria(live="off")),
        widgets.select(speeds, "10", id="speed", **aria(label="Playback speed")),
    ]
    screens = html.Div([screen("news", "Who knows"), screen("health", "Who is ill")], className="screens")
    roles = html.Div(id="roles", className="row chips", role="group", **aria(label="This person's role"))
    card = html.Div([html.Div(id="person", role="status"), roles], id="card")
    return html.Div([screens, html.Div(transport, className="transport"), card], id="player")


def _status() -> html.Div:
    return html.Div(
        [
            html.Progress(id="progress", max=1, **aria(label="Progress")),
            html.Span(id="status-text", role="status"),
            action("Cancel", "cancel", "button small", id="cancel"),
            action("Retry", "retry", "button small primary", id="retry"),
        ],
        id="status",
    )


def shell() -> html.Div:
    picker, controls, tabs, lead, options, text = (
        html.Div(id=name) for name in ("picker", "controls", "tabs", "lead", "options", "text")
    )
    buttons = [
        widgets.change("Pin result", {"pin": "add", "view": "compare"}, "button small", id="pin"),
        action("Another run", "next-seed", "button small", id="next-seed"),
        action("Export", "open-share", "button small", id="export"),
    ]
    overlay = [
        html.Canvas(id="overlay", **aria(hidden="true")),
        html.Div([html.P(id="change"), html.Button(id="fit", type="button", className="button small")], id="corner"),
    ]
    primary = html.Div([_player(), _graph("figure-0"), *overlay, _status()], id="primary")
    secondary = html.Div([_graph("figure-1"), html.Div(id="cursor")], id="secondary")
    first_screen = [
        lead,
        html.Div([html.Nav(tabs, **aria(label="Views")), html.Div(buttons, className="row")], id="bar"),
        options,
        html.Dl(id="numbers"),
        html.Div([primary, secondary], id="stage"),
        html.P(id="summary", **aria(live="polite")),
    ]
    main = [html.Div(first_screen, id="screen"), text, html.Div(id="details")]
    side = html.Div([picker, controls, html.Div(id="lesson-end")], id="side")
    message = html.Div(
        [html.Div(id="message-text", role="alert"), action("Dismiss", "dismiss", "button small")], id="message"
    )
    return html.Div(
        [
            _header(),
            html.Main([side, html.Div(main, id="main")]),
            message,
            share_dialog(),
            upload_dialog(),
            *(dcc.Store(id=name) for name in STORES),
        ],
        id="site",
    )
