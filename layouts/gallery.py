"""The gallery: a teacher's own courses, and a card for each preset."""

from itertools import groupby
from typing import Any

from dash import html

from layouts import widgets
from sim.links.courses import Course
from sim.links.parsing import read_pairs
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


def _card(preset: Preset, source: str, style: str = "card") -> html.A:
    picture = html.Img(src=f"assets/cards/{preset.name}.svg", alt="")
    words = [html.Strong(preset.title), html.Span(source, className="muted")]
    return widgets.go([picture, *words], {"preset": preset.name}, style)


def _paper(presets: list[Preset]) -> html.Section:
    """One question, and the other figures behind it."""
    first = next((preset for preset in presets if preset.start), presets[0])
    model, others = MODELS[read_pairs(first.link)["model"]], [each for each in presets if each is not first]
    source = f"{first.paper}, on which the five build" if first.earlier else f"{model.title} · {first.paper}"
    more = html.Summary(f"{len(others)} more {'results' if first.earlier else 'figures of this paper'}")
    cards = html.Div([_card(each, each.figure) for each in others], className="cards")
    return html.Section([_card(first, source, "card question"), html.Details([more, cards])], className="paper")


def gallery(courses: list[Course]) -> list[Any]:
    sheets: list[Any] = [
        widgets.go("worksheet", {"view": "worksheet"}),
        " and ",
        widgets.go("answers", {"view": "answers"}),
    ]
    papers = [_paper(list(presets)) for _, presets in groupby(PRESETS.values(), lambda preset: preset.paper)]
    return [
        *map(_course, courses),
        html.H2("What the five papers asked"),
        html.P("Each card recomputes one published figure, and lets you change it.", className="muted"),
        html.Div(papers, className="papers"),
        html.Section(html.P(["For teachers: the lessons' ", *sheets, ", to print."])),
    ]
