"""A challenge on the page: its task, and the parts of the game that assets/modules/challenge.js keeps up."""

from typing import Any

from dash import html

from layouts import widgets
from layouts.widgets import action, aria
from sim.links.presets import CHALLENGES, RECAP, Challenge


def card(challenge: Challenge) -> list[Any]:
    links = [
        widgets.go(each.title, {"challenge": name}, **aria(current=str(each == challenge).lower()))
        for name, each in CHALLENGES.items()
    ]
    return [widgets.title_menu(challenge.title, "Other challenges", links), html.P(challenge.task)]


def game() -> html.Div:
    picking = [
        html.Span(id="picks", **aria(hidden="true")),
        action("Start the outbreak", "start", "button primary", id="start"),
    ]
    rivals = [
        action("Show me the rivals' picks", "show-rivals", "inline"),
        html.Div(id="rivals", className="row chips"),
    ]
    parts = [
        html.Div(picking, id="picking"),
        html.P(id="best"),
        html.Div(id="class-game"),
        html.Div(rivals, id="peeking"),
    ]
    return html.Div(parts, id="game")


def footer(typed_picks: list[Any]) -> list[Any]:
    recap = widgets.go("end with the recap", {"lesson": RECAP.name})
    ending: list[Any] = ["Share your link to hand it in. If you came from the lessons, ", recap, "."]
    return [
        html.Div([html.P("You can also type people's numbers.", className="muted"), *typed_picks]),
        html.P(ending, className="muted", id="handing-in"),
    ]
