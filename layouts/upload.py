"""The dialog for bringing networks in, and its account of how each file was read."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import html

from layouts import widgets
from layouts.dialogs import dialog
from layouts.widgets import action, aria, data
from sim.networks.files import SHAPES, Guess, Reading, Ties
from sim.networks.files.roles import ROLES, ROLES_BY_SHAPE
from sim.networks.multiplex import LAYER_NAMES
from sim.networks.report import mean_degree

_OPTIONS = {"part": "File or sheet", "encoding": "Text encoding", "shape": "Shape", "header": "First row is a header"}
_MOST_THRESHOLDS = 30
_MATRIX_COLUMNS_SHOWN = 12
_CELL_LENGTH = 60

Options = Mapping[str, str]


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
    formats = "A class's survey, a list of pairs, a matrix or a log of meetings, as text, a workbook or a zip, or a "
    labels = {"": "Keep them", "yes": "Replace them by numbers"}
    storage = [
        html.P("The network is stored on this server, and anyone with the link can see it, names included."),
        _option("both", "numbers", "Names", labels, ""),
    ]
    return dialog(
        "upload",
        "Use your own network",
        [
            html.P([formats, "file from Gephi, Pajek, UCINET or the like. Here is ", sample, "."]),
            html.Div([slot("info", "Who tells whom."), slot("contact", "Who meets whom.")], className="slots"),
            html.Div([html.Div(id="reading-both", role="status"), *storage], className="outcome", **data(slot="both")),
            action("Use this network", "use-network", "button primary", id="use-network"),
        ],
    )


def _option(slot: str, option: str, label: str, choices: Mapping[str, str], chosen: str) -> html.Div:
    picker = widgets.select(choices, chosen, id=f"{slot}-{option}", **data(option=option))
    return html.Div([html.Label(label, htmlFor=f"{slot}-{option}"), picker], className="control choice")


def refusal(message: str) -> html.P:
    return html.P(message, className="refusal", role="alert")


def shape_picker(slot: str, chosen: str | None) -> html.Div:
    shapes = {name: meaning.capitalize() for name, meaning in SHAPES.items()}
    return _option(slot, "shape", _OPTIONS["shape"], shapes if chosen else {"": "None chosen"} | shapes, chosen or "")


def file_report(slot: str, name: str, reading: Reading, options: Options) -> list[Any]:
    """What the file was taken for, and which of its layers the slot uses."""
    parts: list[Any] = [html.P([html.Strong(name), f" was read as {reading.format}."])]
    if len(reading.ties) > 1:
        layers = {key: f"{key} ({len(ties.meetings):,} edges)" for key, ties in reading.ties.items()}
        parts.append(_option(slot, "layer", "Layer", {"": "None chosen", **layers}, options.get("layer", "")))
    return parts


def reading_report(slot: str, reading: Reading, guesses: tuple[Guess, ...], options: Options) -> list[Any]:
    """The ways to read it otherwise. `guesses` are those made with no option set, so that their pickers stay."""
    parts: list[Any] = []
    for guess in guesses:
        if guess.option in ("part", "encoding"):
            choices = {value: value for value in (guess.chosen, *guess.alternatives)}
            parts.append(
                _option(slot, guess.option, _OPTIONS[guess.option], choices, options.get(guess.option, guess.chosen))
            )
    if reading.shape:
        header = options.get("header") or ("yes" if reading.has_header else "no")
        parts += [
            shape_picker(slot, options.get("shape") or reading.shape),
            _option(slot, "header", _OPTIONS["header"], {"yes": "Yes", "no": "No"}, header),
            _first_rows(slot, reading, options.get("columns") or reading.columns or ""),
        ]
    for guess in reading.guesses:
        reason = "The file does not say what every column holds: check the roles above."
        text = reason if guess.option == "columns" else guess.reason
        parts.append(html.P(text, className="refusal" if guess.is_doubtful else None))
    return [*parts, html.Ul([html.Li(note) for note in reading.notes], className="muted")]


def _first_rows(slot: str, reading: Reading, columns: str) -> html.Div:
    width = max(map(len, reading.preview))
    roles = [*columns.split(","), *["skip"] * width][:width]
    if allowed := ROLES_BY_SHAPE.get(reading.shape or ""):
        choices = {role: ROLES[role] for role in allowed}
        head: list[Any] = [
            widgets.select(choices, role, **data(option="columns"), **aria(label=f"Role of column {n}"))
            for n, role in enumerate(roles, 1)
        ]
    else:
        head = [ROLES[role] for role in roles[:_MATRIX_COLUMNS_SHOWN]]
    rows = [[*(cell[:_CELL_LENGTH] for cell in row), *[""] * width][: len(head)] for row in reading.preview]
    body = [
        html.Tr([html.Td(cell) for cell in row], className="heading" if reading.has_header and not n else None)
        for n, row in enumerate(rows)
    ]
    table = html.Table([html.Thead(html.Tr([html.Th(each, scope="col") for each in head])), html.Tbody(body)])
    label = f"First rows of the {LAYER_NAMES[slot]} network's file"
    return html.Div(table, className="table first-rows", tabIndex=0, role="group", **aria(label=label))


def threshold_pickers(slot: str, ties: Ties, people: int, options: Options) -> list[html.Div]:
    """Each choice says what mean degree it leaves, along with the other picker's choice."""
    met = "met" if ties.is_log else "are listed"
    measures: dict[str, tuple[str, np.ndarray]] = {"meetings": (f"Keep pairs that {met} at least", ties.meetings)}
    if ties.weights is not None:
        measures["weight"] = f"Keep pairs with a {'total ' * ties.is_log}weight of at least", ties.weights
    passed = {key: values >= float(options.get(key) or "-inf") for key, (_, values) in measures.items()}
    pickers = []
    for key, (label, values) in measures.items():
        kept = values[
            np.all([np.ones(len(values), bool), *(mask for other, mask in passed.items() if other != key)], 0)
        ]
        choices = {}
        for n, least in enumerate(_thresholds(values)):
            words = f"{least:g}" if key == "weight" else "once" if least == 1 else f"{least:,} times"
            choices[repr(least) if n else ""] = (
                f"{words} (mean degree {mean_degree(int((kept >= least).sum()), people)})"
            )
        if len(choices) > 1:
            pickers.append(_option(slot, key, label, choices, options.get(key, "")))
    return pickers


def _thresholds(values: np.ndarray) -> list[float]:
    """Every value if they are few, and else those that keep a little fewer pairs each time."""
    distinct = np.unique(values)
    if len(distinct) > _MOST_THRESHOLDS:
        distinct = np.unique(np.quantile(values, 1 - np.geomspace(1, 0.01, _MOST_THRESHOLDS), method="lower"))
    return distinct.tolist()


def lookalikes_report(words: str, merged: bool) -> html.P:
    label = "Keep them apart" if merged else "Merge them"
    button = action(label, "merge-names", "button small", **data(value="" if merged else "yes"))
    return html.P([words, " ", button])
