"""Small components that several parts of the page use. `data-*` attributes tell the scripts what to do."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from sim.links.parsing import query


def data(**attributes: Any) -> dict[str, Any]:
    return {f"data-{name}": v if isinstance(v, str) else json.dumps(v) for name, v in attributes.items()}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def action(label: Any, name: str, style: str = "button", **props: Any) -> html.Button:
    return html.Button(label, className=style, type="button", **data(action=name), **props)


def change(label: Any, changes: Mapping[str, Any], style: str = "button", **props: Any) -> html.Button:
    """A button that edits the link."""
    edits = {key: str(value) for key, value in changes.items()}
    return html.Button(label, className=style, type="button", **data(change=edits), **props)


def go(label: Any, pairs: Mapping[str, str], style: str = "", **props: Any) -> html.A:
    """A link that opens without a reload."""
    return html.A(label, href=f"?{query(pairs)}", className=style, **data(go=""), **props)


def menu(name: str, label: Any, content: Any, **props: Any) -> html.Div:
    """A button, and the panel that it opens."""
    button = html.Button(label, id=name, type="button", **aria(expanded="false"), **props)
    return html.Div([button, html.Div(content)], className="menu")


def title_menu(title: str, name: str, links: list[Any]) -> html.Div:
    """A page's heading, and a menu of the pages like it."""
    return html.Div(
        [html.H2(title, id="lesson-title", tabIndex=-1), menu("siblings", "▾", links, **aria(label=name))],
        className="titled",
    )


def select(options: Mapping[str, str], chosen: str, **props: Any) -> html.Select:
    return html.Select(
        [html.Option(text, value=value, selected=value == chosen) for value, text in options.items()], **props
    )


def _tag(name: str, children: Any, **props: str) -> dict[str, Any]:
    """A component as Dash sends it. Its own classes are slow, and most pictures carry dozens of cells."""
    return {"namespace": "dash_html_components", "type": name, "props": {"children": children, **props}}


def table(caption: str, head: Sequence[Any], rows: Iterable[Sequence[Any]]) -> html.Div:
    """The first cell of each row names it. A wide table scrolls within its own box."""
    body = [_tag("Tr", [_tag("Th", first, scope="row"), *(_tag("Td", cell) for cell in rest)]) for first, *rest in rows]
    heading = _tag("Tr", [_tag("Th", cell, scope="col") for cell in head])
    content: list[Any] = [_tag("Caption", caption), _tag("Thead", heading), _tag("Tbody", body)]
    return html.Div(html.Table(content), className="table", tabIndex=0, role="group", **aria(label=caption))
