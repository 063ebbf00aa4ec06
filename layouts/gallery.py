"""The gallery: a teacher's own courses, and a card for each preset."""

from itertools import groupby
from typing import Any

from dash import html

from layouts import widgets
from sim.links.courses import Course
from sim.links.opening import read_pairs
from sim.links.presets import PRESETS, Preset
from sim.models.catalogue import MODELS


def _course(course: Course) -> html.Section:
    cards = [
        widgets.go(
            [
                html.Strong(entry.title),
                html.Span("Lesson" if entry.question else entry.setting[:140], className="muted"),
            ],
            {"lesson": entry.name},
            "card",
        )
        for entry in course.entries
    ]
    faults = [html.P(f"Left out of {course.file}. {fault}", className="muted") for fault in course.faults[:3]]
    return html.Section([html.H2(course.title), *faults, html.Div(cards, className="cards")], className="course")


def _card(preset: Preset) -> html.A:
    start = [html.Span("Start here", className="badge")] * preset.start
    picture = html.Img(src=f"assets/cards/{preset.name}.svg", alt="")
    words = [html.Strong(preset.title), html.Span(preset.figure, className="muted")]
    return widgets.go([picture, *start, *words], {"preset": preset.name}, "card")


def gallery(courses: list[Course]) -> list[Any]:
    sheets: list[Any] = [
        widgets.go("worksheet", {"view": "worksheet"}),
        " and ",
        widgets.go("answers", {"view": "answers"}),
    ]
    sections: list[Any] = [
        *map(_course, courses),
        html.H2("Every result of the five papers"),
        html.P("Each card recomputes one published figure, and lets you change it.", className="muted"),
    ]
    for paper, grouped in groupby(PRESETS.values(), lambda preset: preset.paper):
        presets = list(grouped)
        model = MODELS[read_pairs(presets[0].link)["model"]]
        heading, question = html.H3([model.title, html.Span(paper, className="muted")]), model.question
        if presets[0].earlier:
            heading, question = html.H3(paper), "The five papers build on these. Only their directions are checked."
        sections.append(
            html.Section([heading, html.P(question), html.Div(list(map(_card, presets)), className="cards")])
        )
    return [*sections, html.Section(html.P(["For teachers: the lessons' ", *sheets, ", to print."]))]
