"""The words around a result: tabs, a suggestion, a preset's text, a lesson, and the gallery."""

from itertools import groupby
from typing import Any

from dash import html

from layouts import widgets
from layouts.text import duration, rich
from layouts.widgets import aria, data
from sim.links.opening import Opened, panel_changes, read_pairs
from sim.links.presets import CHALLENGES, LESSONS, PRESETS, Challenge, Lesson, Preset
from sim.links.view import VIEW_CHOICE
from sim.models.catalogue import MODELS
from sim.networks.multiplex import LAYER_NAMES


def tabs(opened: Opened) -> list[Any]:
    return [
        widgets.change(
            label, {"view": name}, "view", id=f"tab-{name}", **aria(pressed=str(name == opened.view.name).lower())
        )
        for name, label in VIEW_CHOICE.options.items()
        if name != "gallery"
    ]


def suggestion(opened: Opened) -> list[Any]:
    invitation, changes = opened.scenario.model.suggestion
    words = widgets.change(invitation, changes, "inline")
    lessons = widgets.go("Take the short tour", {"lesson": next(iter(LESSONS))})
    return [
        html.P(
            [html.Span([html.Strong("Try this: "), words]), html.Span(["New here? ", lessons])], className="suggestion"
        )
    ]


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


def lesson_card(lesson: Lesson) -> list[Any]:
    names = list(LESSONS)
    place = names.index(lesson.name)
    steps = [
        widgets.go(
            str(i + 1),
            {"lesson": name},
            "chip",
            **aria(label=f"Lesson {i + 1}: {each.title}", current=str(i == place).lower()),
        )
        for i, (name, each) in enumerate(LESSONS.items())
    ]
    answers = [
        widgets.action(
            rich(answer), "predict", "button answer", **data(right=i == lesson.right), **aria(pressed="false")
        )
        for i, answer in enumerate(lesson.answers)
    ]
    return [
        html.Nav(steps, className="row chips", **aria(label="Lessons")),
        html.H2(lesson.title, id="lesson-title", tabIndex=-1),
        html.P(rich(lesson.setting)),
        html.P([html.Strong("Predict: "), *rich(lesson.question)]),
        html.Div(answers, className="answers"),
    ]


def lesson_task(lesson: Lesson) -> list[Any]:
    buttons = [widgets.change(label, read_pairs(changes), "button small") for label, changes in lesson.doing]
    return [html.P([html.Strong("Now try it: "), *rich(lesson.task)]), html.Div(buttons, className="row")]


def lesson_end(lesson: Lesson) -> list[Any]:
    later = list(LESSONS)[list(LESSONS).index(lesson.name) + 1 :]
    if later:
        onward = widgets.go(f"Next: {LESSONS[later[0]].title}", {"lesson": later[0]}, "button primary")
    else:
        onward = widgets.go("On to the sandbox", {"model": "sandbox"}, "button primary")
    verdict = [
        html.Strong("You were right. ", className="if-right"),
        html.Strong(["Not quite. The answer is: ", *rich(lesson.answers[lesson.right]), ". "], className="if-wrong"),
    ]
    return [
        html.Div(
            [html.P([*verdict, *rich(lesson.explanation)]), onward], className="after-trying", **aria(live="polite")
        )
    ]


def challenge_card(challenge: Challenge) -> list[Any]:
    steps = [
        widgets.go(
            str(number),
            {"challenge": name},
            "chip",
            **aria(label=f"Challenge {number}: {each.title}", current=str(each == challenge).lower()),
        )
        for number, (name, each) in enumerate(CHALLENGES.items(), start=1)
    ]
    how = (
        "Tap a person, then the button under the pictures. You watch one outbreak, and are scored on hundreds. "
        "Share your link to hand it in."
    )
    return [
        html.Nav(steps, className="row chips", **aria(label="Challenges")),
        html.H2(challenge.title, id="lesson-title", tabIndex=-1),
        html.P(challenge.task),
        html.P(how, className="muted"),
    ]


def gallery() -> list[Any]:
    sections: list[Any] = [
        html.H2("Every result of the five papers"),
        html.P("Each card recomputes one published figure, and lets you change it.", className="muted"),
    ]
    for paper, grouped in groupby(PRESETS.values(), lambda preset: preset.paper):
        presets = list(grouped)
        model = MODELS[read_pairs(presets[0].link)["model"]]
        cards = [
            widgets.go(
                [html.Strong(preset.title), html.Span(preset.figure, className="muted")],
                {"preset": preset.name},
                "card",
            )
            for preset in presets
        ]
        heading, question = html.H3([model.title, html.Span(paper, className="muted")]), model.question
        if presets[0].earlier:
            heading, question = html.H3(paper), "The five papers build on these. Only their directions are checked."
        sections.append(html.Section([heading, html.P(question), html.Div(cards, className="cards")]))
    return sections
