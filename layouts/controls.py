"""A control for any declared parameter, and the panels made of them."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html

from layouts import widgets
from layouts.text import flat, rich
from layouts.widgets import aria, data
from sim.base.parameter import (
    ALARM,
    DISEASE,
    MOVEMENT,
    NETWORK,
    NEWS,
    PEOPLE,
    RESPONSE,
    RUNS,
    VACCINES,
    Choice,
    Number,
    Parameter,
    Switch,
)
from sim.engines.engine import SELF_TAUGHT
from sim.experiments.watching import SIZES, has_sizes
from sim.links.parsing import Opened
from sim.links.view import DETAIL
from sim.models.catalogue import MODEL_CHOICE
from sim.models.layers import Upload
from sim.models.model import Model
from sim.models.people import People
from sim.models.record import ScenarioRecord
from sim.networks.multiplex import LAYER_NAMES

_OPEN_GROUPS = PEOPLE, DISEASE, MOVEMENT, NEWS, RESPONSE


def _label(parameter: Parameter, target: str) -> html.Label:
    symbol: list[Any] = [" ", html.Span(rich(parameter.symbol), className="symbol")] if parameter.symbol else []
    return html.Label([parameter.name, *symbol], htmlFor=target, id=f"label-{parameter.key}")


def _box(parameter: Parameter, value: Any) -> dcc.Input:
    return dcc.Input(
        id=f"box-{parameter.key}", value=parameter.write(value), type="text", autoComplete="off", className="box"
    )


def _track(parameter: Number) -> html.Div:
    """The browser puts a slider of its own into it: Dash's would draw the page anew at every move."""
    name = html.Label(f"{flat(parameter.label)}, slider", htmlFor=f"slider-{parameter.key}", className="unseen")
    zones = [html.Div(id="zones")] * (parameter.key == "beta")
    return html.Div([name, *zones], className="track", **data(stops=parameter.stops))


def _curve_toggles(opened: Opened) -> html.Div:
    """Those of the first screen lead."""
    curves = opened.view.parameters["curves"]
    assert isinstance(curves, Choice)
    toggles = [
        html.Button(curves.options[name], type="button", className="chip", **data(curve=name))
        for name in dict.fromkeys([*curves.parse(curves.default), *opened.scenario.states, SELF_TAUGHT])
    ]
    return html.Div(toggles, className="row chips", role="group", **aria(label="Curves drawn"))


def control(parameter: Parameter, value: Any) -> html.Div:
    key = parameter.key
    parts: list[Any]
    if isinstance(parameter, Choice):
        options = {parameter.write(value): parameter.describe(value), **parameter.options}
        order = [option for option in options if option not in parameter.options] + list(parameter.options)
        picker = widgets.select({each: flat(options[each]) for each in order}, parameter.write(value), id=f"pick-{key}")
        kind, parts = "choice", [_label(parameter, f"pick-{key}"), picker]
    elif isinstance(parameter, Switch):
        toggle = html.Button(id=f"switch-{key}", role="switch", type="button", **aria(checked=str(value).lower()))
        kind, parts = "switch", [_label(parameter, f"switch-{key}"), toggle]
    elif isinstance(parameter, Upload):
        layer = LAYER_NAMES[key.removesuffix("_file")]
        remove = widgets.change("Remove", {key: ""}, "button small", **aria(label=f"Remove the {layer} network"))
        kind, parts = "upload", [html.Span(f"{layer.title()} network: {parameter.describe(value)}"), remove]
    elif isinstance(parameter, People):
        clear = widgets.change("Clear", {key: ""}, "button small", **aria(label=f"Clear {parameter.name.lower()}"))
        kind, parts = "people", [_label(parameter, f"box-{key}"), _box(parameter, value), clear]
    else:
        kind, parts = "number", [_label(parameter, f"box-{key}"), _box(parameter, value)]
        if isinstance(parameter, Number) and parameter.slider:
            parts.append(_track(parameter))
    explanation = html.P(rich(parameter.help), id=f"help-{key}", className="help", role="tooltip")
    return html.Div([*parts, explanation], className=f"control {kind}", **data(key=key))


def controls_for(parameters: Iterable[Parameter], values: Any) -> list[html.Div]:
    return [control(parameter, values[parameter.key]) for parameter in parameters]


def model_picker(model: Model) -> list[Any]:
    picker = widgets.select(
        MODEL_CHOICE.options, model.key, id="pick-model", **aria(label="Model", describedby="question")
    )
    return [html.Div(picker, className="control model", **data(key="model")), html.P(model.question, id="question")]


def scenario_panel(scenario: ScenarioRecord) -> list[Any]:
    def groups(titles: Iterable[str]) -> list[Any]:
        grouped = {title: [p for p in scenario.acting.values() if p.group == title] for title in titles}
        return [
            html.Section([html.H2(title), *controls_for(parameters, scenario)], className="group")
            for title, parameters in grouped.items()
            if parameters
        ]

    own_network = widgets.action("Use your own network…", "open-upload", "button small")
    folded = html.Div([*groups([VACCINES, ALARM, NETWORK]), own_network, *groups([RUNS])])
    # A mechanism that shapes the result is not hidden.
    in_use = any(scenario[p.key] != p.default for p in scenario.acting.values() if p.group in (VACCINES, ALARM))
    summary = html.Summary("People, networks and more")
    fold = html.Details([summary, folded], id="fold-network", className="fold", open=in_use)
    return [*groups(_OPEN_GROUPS), fold]


def view_options(opened: Opened) -> list[Any]:
    """What the menu “Show” holds."""
    view = opened.view
    # Watch and “How it works” draw no theory.
    idle = ["curves", *["theories"] * (view.name in ("watch", "about"))]
    parameters = sorted((p for p in view.parameters.values() if p.key not in idle), key=lambda p: p.group == DETAIL)
    options: list[Any] = controls_for(parameters, view)
    if view.name == "curves":
        pin = widgets.change("Pin result", {"pin": "add", "view": "compare"}, "button small", title="To compare it")
        options = [_curve_toggles(opened), *options, pin]
    if view.name == "watch" and has_sizes(opened.scenario):
        sizes = [widgets.change(f"{size} people", {"n": size}, "chip") for size in SIZES]
        options.append(html.Div(sizes, className="row chips", role="group", **aria(label="Size")))
    return options
