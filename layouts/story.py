"""The words around a result: tabs, a suggestion, and the text of a preset."""

from typing import Any

from dash import html

from layouts import widgets
from layouts.text import duration, rich
from layouts.widgets import aria
from sim.links.parsing import Opened, panel_changes, read_pairs
from sim.links.presets import Lesson, Preset
from sim.links.view import READING_VIEWS, VIEW_CHOICE
from sim.models.model import Model
from sim.networks.multiplex import LAYER_NAMES

# The views in the bar, of which a phone has room for the first three. The rest wait under “More”.
_IN_BAR, _ON_PHONE = ("curves", "watch", "heatmap", "threshold", "about"), 3


def tabs(opened: Opened) -> list[Any]:
    def tab(name: str, place: str, style: str) -> html.Button:
        label, pressed = VIEW_CHOICE.options[name], str(name == opened.view.name).lower()
        return widgets.change(label, {"view": name}, f"view {style}", id=f"{place}-{name}", **aria(pressed=pressed))

    others = [name for name in VIEW_CHOICE.options if name not in (*_IN_BAR, *READING_VIEWS)]
    more = [tab(name, "more", "narrow-only") for name in _IN_BAR[_ON_PHONE:]] + [
        tab(name, "tab", "") for name in others
    ]
    return [
        *(tab(name, "tab", "wide-only" * (place >= _ON_PHONE)) for place, name in enumerate(_IN_BAR)),
        widgets.menu("more", "More", more, className="view"),
    ]


def suggestion(model: Model) -> list[Any]:
    invitation, setting = model.suggestion
    link = widgets.go(invitation, {"model": model.key} | read_pairs(setting))
    return [html.P(["Try ", link, "."], className="suggestion")]


def missing_networks(opened: Opened) -> list[Any]:
    layers = " and ".join(LAYER_NAMES[key.removesuffix("_file")] for key in opened.missing)
    return [
        html.H2("This link needs a network file"),
        html.P(f"It was made with an uploaded {layers} network that this server does not have."),
        html.Div(
            [
                widgets.action("Choose the file…", "open-upload", "button primary"),
                widgets.change("Use a generated network instead", dict.fromkeys(opened.missing | opened.awaited, "")),
            ],
            className="row",
        ),
    ]


def preset_head(opened: Opened, preset: Preset, full_seconds: float) -> list[Any]:
    chips = [
        widgets.change(
            rich(panel.label),
            panel_changes(preset, panel),
            "chip",
            id=f"panel-{panel.name}",
            **aria(current=str(panel == opened.panel).lower()),
        )
        for panel in preset.panels
        if preset.panels[1:]
    ]
    full, now = read_pairs(preset.full), opened.pairs()
    if all(now.get(key, value) == value for key, value in full.items()):
        size: Any = html.Span("At the paper's full size" * bool(full), className="muted")
    else:
        size = widgets.change(f"Paper's full size (about {duration(full_seconds)})", full, "button small")
    title = html.Div([html.H2(preset.title), html.Span(preset.figure, className="muted"), size], className="row")
    return [
        title,
        html.P([html.Strong("Notice: "), *rich(preset.notice), html.Span(f" {preset.reading}", className="muted")]),
        html.Div(chips, className="row chips"),
    ]


def preset_text(preset: Preset) -> list[Any]:
    return [
        html.Section([html.H3("Two things to try"), html.Ul([html.Li(rich(idea)) for idea in preset.tries])]),
        html.Section([html.H3("Beside the paper"), html.P(rich(preset.versus_paper))]),
    ]


def exhibit_head(entry: Lesson) -> list[Any]:
    return [html.H2(entry.title), html.P(rich(entry.setting))]
