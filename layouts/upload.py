"""The dialog for bringing networks in, and its account of how each file was read."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html

from layouts import widgets
from layouts.dialogs import dialog
from layouts.widgets import action, aria, data
from sim.networks.files import SHAPES, Guess, Reading, Ties
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LAYER_NAMES
from sim.networks.report import mean_degree, one_person, small_drawing

_OPTIONS = {"part": "File or sheet", "encoding": "Text encoding", "layered": "Divide into layers"}
_YES_OR_NO = {"yes": "Yes", "no": "No"}
# What else a column may be, and what else one that names people may be.
_DETAILS = {"skip": "Not needed", "layer": "Kind of link", "time": "When"}
_PAIR_DETAILS = {"tie": "Linked or not", "w": "Strength (0: no link)", "amount": "Amount (0 counts)"}
_QUESTIONS = {"names": "Question as headed", "more": "Same question as before"}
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

    template = html.A("a template", href="assets/class-template.csv", download="class-template.csv")
    sample = html.A("a small sample file", href="assets/sample-network.csv", download="sample-network.csv")
    formats = "A class's survey, a list of pairs, a matrix, a log of meetings, or a file from Gephi or the like. "
    files = [
        html.P([formats, "No file yet? Put your class's names into ", template, ", or try ", sample, "."]),
        slot("info", "Who tells whom."),
        slot("contact", "Who meets whom."),
    ]
    outcome = html.Div(id="reading-both", role="status", **data(slot="both"))
    last_step = [
        html.P("The network is stored on this server, and anyone with the link can see it, names included."),
        _option("both", "numbers", "Names", {"": "Keep them", "yes": "Replace them by numbers"}, ""),
        action("Use this network", "use-network", "button primary", id="use-network"),
    ]
    body = html.Div([html.Div(files, className="upload-files"), outcome], className="upload-body")
    return dialog(
        "upload", "Use your own network", [body, html.Div(last_step, className="upload-foot", **data(slot="both"))]
    )


def _option(slot: str, option: str, label: str, choices: Mapping[str, str], chosen: str) -> html.Div:
    picker = widgets.select(choices, chosen, id=f"{slot}-{option}", **data(option=option))
    return html.Div([html.Label(label, htmlFor=f"{slot}-{option}"), picker], className="control choice")


def refusal(message: str) -> html.P:
    return html.P(message, className="refusal", role="alert")


def question(reading: Reading, options: Options) -> html.Div:
    """A button for each likely reading."""
    answers = [([answer.words, html.Small(answer.counts)], answer.options) for answer in reading.answers]
    return _question("Ways to read the file", reading.question.reason if reading.question else "", answers, options)


def lookalikes_question(words: str, options: Options) -> html.Div:
    answers = [("Merge them", {"merge": "yes"}), ("Keep them apart", {"merge": "no"})]
    return _question("Names that look alike", words, answers, options)


def _question(label: str, reason: str, answers: Sequence[tuple[Any, Options]], options: Options) -> html.Div:
    def button(words: Any, chosen: Options) -> html.Button:
        is_on = chosen.items() <= options.items()
        return action(words, "answer-file", "button", **data(options=chosen), **aria(pressed=str(is_on).lower()))

    content = [html.P(reason), *(button(*answer) for answer in answers)]
    return html.Div(content, className="upload-question", role="group", **aria(label=label))


def file_report(slot: str, name: str, reading: Reading, options: Options) -> list[Any]:
    """What the file was taken for, and which of its layers the slot uses."""
    parts: list[Any] = [html.P([html.Strong(name), f" was read as {reading.format}."])]
    if len(reading.ties) > 1:
        layers = {key: f"{key} ({len(ties.meetings):,} edges)" for key, ties in reading.ties.items()}
        parts.append(_option(slot, "layer", "Layer", {"": "None chosen", **layers}, options.get("layer", "")))
    return parts


def reading_report(slot: str, reading: Reading, guesses: Sequence[Guess], options: Options) -> list[Any]:
    """The ways to read it otherwise. `guesses` are those made with no option set, so that their pickers stay."""
    parts: list[Any] = []
    for guess in guesses:
        if guess.option in _OPTIONS:
            choices = _YES_OR_NO if guess.option == "layered" else {v: v for v in (guess.chosen, *guess.alternatives)}
            parts.append(
                _option(slot, guess.option, _OPTIONS[guess.option], choices, options.get(guess.option, guess.chosen))
            )
    if reading.preview:
        shapes = {name: meaning.capitalize() for name, meaning in SHAPES.items()}
        header = options.get("header") or ("yes" if reading.has_header else "no")
        pickers = [
            _option(slot, "header", "First row is a header", _YES_OR_NO, header),
            _option(slot, "shape", "Shape", shapes, options.get("shape") or reading.shape or ""),
        ]
        parts += [
            _first_rows(slot, reading, options.get("columns") or reading.columns or ""),
            html.Div(pickers, className="row"),
        ]
    notes = [*(guess.reason for guess in reading.guesses if not guess.is_doubtful), *reading.notes]
    return [*parts, html.Ul([html.Li(note) for note in notes], className="muted")]


def _first_rows(slot: str, reading: Reading, columns: str) -> html.Div:
    is_matrix, width = reading.shape == "matrix", max(map(len, reading.preview))
    width = min(width, _MATRIX_COLUMNS_SHOWN) if is_matrix else width
    roles = [*columns.split(","), *["skip"] * width][:width]
    rows = [[*(cell[:_CELL_LENGTH] for cell in row), *[""] * width][:width] for row in reading.preview]
    body = [
        html.Tr(
            [html.Td(), *(html.Td(cell, **data(role=role)) for cell, role in zip(row, roles, strict=True))],
            className="heading" if reading.has_header and not n else None,
        )
        for n, row in enumerate(rows)
    ]
    table = html.Table(
        [html.Thead([] if is_matrix else _column_questions(roles)), html.Tbody(body)], **data(roles=roles)
    )
    label = f"First rows of the {LAYER_NAMES[slot]} network's file"
    return html.Div(table, className="table upload-table", tabIndex=0, role="group", **aria(label=label))


def _column_questions(roles: list[str]) -> list[html.Tr]:
    def tick(n: int, role: str, is_on: bool, label: str) -> html.Button:
        labels = aria(label=f"Column {n + 1} {label}", pressed=str(is_on).lower())
        return action("✓", "choose-column", "upload-tick", **data(column=n, role=role), **labels)

    def detail(n: int, role: str) -> html.Select | None:
        is_survey = "names" in roles
        if role in ("i", "j") or (role == "names" and roles.index(role) == n):
            return None
        choices = _QUESTIONS if role in _QUESTIONS else _DETAILS if is_survey else _DETAILS | _PAIR_DETAILS
        return widgets.select(
            choices, role, **data(option="columns", column=n), **aria(label=f"Role of column {n + 1}")
        )

    rows: dict[str, list[Any]] = {
        "Which column says who answered?": [
            tick(n, "i", role == "i", "says who answered") for n, role in enumerate(roles)
        ],
        "Which columns name other people?": [
            tick(n, "names", role in ("j", *_QUESTIONS), "names other people") for n, role in enumerate(roles)
        ],
        "And the rest?": [detail(n, role) for n, role in enumerate(roles)],
    }
    shown = {words: cells for words, cells in rows.items() if any(cell is not None for cell in cells)}
    return [html.Tr([html.Th(words, scope="row"), *map(html.Td, cells)]) for words, cells in shown.items()]


def sketch(slot: str, layer: LabelledLayer) -> html.Figure:
    """A small drawing, and one person's links in words."""
    person, sentence = one_person(layer)
    places, edges = small_drawing(layer, person)
    lines = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*places[i], *places[j]) for i, j in edges)
    # A picture cannot read the page's palette, so these colours suit both themes.
    looks = {True: 'r="3.6" fill="#e8641b"', False: 'r="2.2"'}
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" {looks[who == person]}/>' for who, (x, y) in places.items())
    frame = 'xmlns="http://www.w3.org/2000/svg" viewBox="-55 -55 110 110" fill="#3b8fd0"'
    svg = f'<svg {frame}><path d="{lines}" stroke="#8a8f98" stroke-width=".5"/>{dots}</svg>'
    part = f" The drawing shows {len(places)} of the people." * (len(places) < len(layer.labels))
    caption = html.Figcaption([html.Strong(f"{LAYER_NAMES[slot].title()}: "), sentence, part])
    return html.Figure(
        [html.Img(src=f"data:image/svg+xml,{quote(svg)}", alt="The network"), caption], className="upload-sketch"
    )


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
