"""The page's fixed frame. Callbacks fill its regions."""

from dash import dcc, html

from layouts import widgets
from layouts.challenges import game
from layouts.dialogs import dialog, share_dialog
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
<script>
// A script that a bad connection has cut off is never asked for again, so the page reloads once the server answers.
// This stands here because nothing else is sure to have arrived.
{
  let pause = 500, timer = 0;
  const probe = () => fetch("_release", { cache: "no-store", signal: AbortSignal.timeout(8000) })
    .then((answer) => answer.ok ? location.reload() : wait(), wait);
  const wait = () => {
    clearTimeout(timer);
    timer = setTimeout(probe, (pause = Math.min(1.6 * pause, 8000)) * (1 + Math.random()));
  };
  const needed = "script[src]:not(.retried), link[rel=stylesheet]";
  addEventListener("error", ({ target }) => target.matches?.(needed) && wait(), true);
  addEventListener("online", () => timer && probe());
  const watch = setInterval(() => {
    if (document.querySelector("._dash-error")) wait();
    if (timer || document.body?.dataset.status) clearInterval(watch);
  }, 500);
}
</script>
{%css%}
</head>
<body>
{%app_entry%}
<noscript>Forewarn needs JavaScript.</noscript>
{%config%}{%scripts%}{%renderer%}
<script type="module" src="assets/modules/main.js"></script>
</body>
</html>"""
# Dash tells nobody else when a callback's request has failed.
RENDERER = """var renderer = new DashRenderer({
  callback_resolved: (_, { error }) => error && dispatchEvent(new Event("forewarn:unanswered")),
});"""


def _chart(name: str) -> html.Div:
    """The browser hands the inner element to Plotly itself, since Dash's renderer would double a picture's cost."""
    return html.Div(
        html.Div(html.Div(), id=name), id=f"{name}-frame", className="chart", role="img", **aria(label="The result")
    )


def _header() -> html.Header:
    places = [
        widgets.go("Explore", {"v": "1"}, id="to-explore"),
        widgets.go("Lessons", {"lesson": next(iter(LESSONS))}, id="to-lessons"),
        widgets.go("Challenges", {"challenge": next(iter(CHALLENGES))}, id="to-challenges"),
        widgets.go("Gallery", {"view": "gallery"}, id="to-gallery"),
        action("◐", "switch-theme", "button quiet", **aria(label="Switch between light and dark")),
    ]
    return html.Header(
        [
            html.H1(widgets.go("Forewarn", {"v": "1"}, title="How news of a disease changes its spread")),
            html.Nav(widgets.menu("places", "☰", places, **aria(label="Menu")), **aria(label="Main")),
            html.Div(id="room-strip"),
            action("Class", "open-class", "button", id="open-class", title="Start or join a class"),
            action("Share", "open-share", "button primary", id="open-share", title="Share or export"),
        ]
    )


def _player() -> list[html.Div]:
    """The networks, the transport under them, and the card of a person."""
    names = {"news": "Friends: carry news", "health": "Contacts: carry disease"}

    def screen(layer: str) -> html.Figure:
        label = f"{names[layer]}. Arrow keys move from person to person, and Enter chooses."
        canvas = html.Canvas(id=f"canvas-{layer}", tabIndex=0, role="img", **aria(label=label))
        caption = html.Figcaption([html.Strong(names[layer], id=f"name-{layer}"), html.Span(id=f"legend-{layer}")])
        return html.Figure([caption, canvas], id=f"screen-{layer}")

    tabs = [action(name, "layer", "view", value=layer) for layer, name in names.items()]
    speeds = {"3": "Slow", "10": "Normal", "30": "Fast", "60": "Fastest"}
    transport = [
        action("Play", "play", "button small", id="play"),
        action("−1", "step-back", "button small", **aria(label="One step back")),
        action("+1", "step-on", "button small", **aria(label="One step on")),
        html.Label("Step shown", htmlFor="scrubber", className="unseen"),
        html.Div(id="scrubber-place", className="track"),
        html.Output(id="frame-number", **aria(live="off")),
        widgets.select(speeds, "10", id="speed", **aria(label="Playback speed")),
    ]
    roles = html.Div(id="roles", className="row chips", role="group", **aria(label="This person's role"))
    return [
        html.Div([html.Div(tabs, id="layer-tabs"), *map(screen, names)], id="screens"),
        html.Div(transport, id="transport"),
        html.Div([html.Div(id="person", role="status"), roles], id="card"),
    ]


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
    picker, controls, lead, options, text = (
        html.Div(id=name) for name in ("picker", "controls", "lead", "options", "text")
    )
    overlay = [html.Canvas(id="overlay", **aria(hidden="true")), html.Button(id="fit", type="button")]
    plot = html.Div([_chart("figure-0"), *overlay, html.Div(id="curtain")], id="plot")
    primary = html.Div([*_player(), game(), plot, _status()], id="primary")
    secondary = html.Div(_chart("figure-1"), id="secondary")
    bar = [html.Nav(id="tabs", **aria(label="Views")), widgets.menu("show", "Show", options, className="view")]
    first_screen = [
        lead,
        html.Div(bar, id="bar"),
        html.H2(html.Span(id="summary", **aria(live="polite")), id="finding"),
        html.Div(id="numbers"),
        html.Div([primary, secondary, html.Div(id="growing")], id="stage"),
        html.P(id="remark"),
    ]
    main = [html.Div(first_screen, id="screen"), text, html.Div(id="details")]
    reset = action("Reset", "reset", "inline", id="reset")
    side = html.Div([picker, html.Div(id="class-side"), controls, html.Div(id="lesson-end"), reset], id="side")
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
            dialog("class", "A live class", [html.Div(id="class-body")]),
            *(dcc.Store(id=name) for name in STORES),
        ],
        id="site",
    )
