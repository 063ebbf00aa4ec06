"""A lesson on the page, the recap that ends them, and both on paper."""

from typing import Any

from dash import html

from layouts import widgets
from layouts.text import rich
from layouts.widgets import aria, data
from sim.links.parsing import read_pairs
from sim.links.presets import LESSONS, RECAP, STEPS, Lesson

FINAL_CHALLENGE = "messengers"
_SHORT_PATH = f"★ marks the short path, of about {sum(each.minutes for each in STEPS if each.short)} minutes."
LEFT_OUT = (
    "People differ in age, health and how infectious they are. Here only their links differ.",
    "Many diseases have a hidden stage, in which people infect others before they know. Here the ill know at once.",
    "News can be false, and rumours can urge people to be careless. Here it is true, and always points the same way.",
    "Homes, schools and jobs make tight groups, and contacts change. Most networks here are random and fixed.",
    "No number here is fitted to a real epidemic. The models show mechanisms, and forecast nothing.",
)


def _numbered(lesson: Lesson) -> str:
    return f"{STEPS.index(lesson) + 1} · {lesson.title}{' ★' * lesson.short}"


def _heading(lesson: Lesson) -> Any:
    """The browser marks the steps that are done."""
    if lesson.name not in LESSONS:
        return html.H2(lesson.title, id="lesson-title", tabIndex=-1)
    steps = [
        widgets.go(
            _numbered(each), {"lesson": each.name}, **data(step=each.name), **aria(current=str(each is lesson).lower())
        )
        for each in STEPS
    ]
    return widgets.title_menu(_numbered(lesson), "All lessons", [*steps, html.P(_SHORT_PATH, className="muted")])


def card(lesson: Lesson) -> list[Any]:
    answers = [
        html.Button(rich(answer), type="button", className="button answer", **data(answer=i), **aria(pressed="false"))
        for i, answer in enumerate(lesson.answers)
    ]
    return [
        _heading(lesson),
        html.P(rich(lesson.setting), id="setting"),
        html.P(rich(lesson.question), id="asked"),
        html.Div(answers, className="answers"),
    ]


def task(lesson: Lesson) -> list[Any]:
    options = [widgets.change(label, read_pairs(changes), "button small") for label, changes in lesson.doing]
    return [html.P([html.Strong("Try it: "), *rich(lesson.task)], id="task"), html.Div(options, className="row")]


def _onward(lesson: Lesson) -> list[Any]:
    """Where the short path leaves out the next lesson, there are two ways on."""
    if lesson.name not in LESSONS:
        return [widgets.go("Back to the gallery", {"view": "gallery"}, "button primary")]
    later = STEPS[STEPS.index(lesson) + 1 :]
    stops = [(each.title, {"lesson": each.name}, each.short) for each in later]
    stops.append(("a challenge", {"challenge": FINAL_CHALLENGE}, True))
    (title, link, is_short), (short_title, short_link, _) = stops[0], next(stop for stop in stops if stop[2])
    skip = [widgets.go(f"★ Short path: {short_title}", short_link)] * (lesson.short and not is_short)
    return [widgets.go(f"Next: {title}", link, "button primary"), *skip]


def ending(lesson: Lesson) -> list[Any]:
    """It holds a verdict for each answer, and the browser shows that of the first one given."""
    right = [" The answer: ", html.Em([*rich(lesson.answers[lesson.right]), "."])]
    verdicts = [
        html.P(
            [html.Strong("You were right. " if i == lesson.right else "Not quite. "), *rich(reply)]
            + right * (i != lesson.right),
            **data(reply=i),
        )
        for i, reply in enumerate(lesson.replies)
    ]
    parts = [*verdicts, html.P(rich(lesson.explanation)), html.Div(_onward(lesson), className="row")]
    return [html.Div(parts, className="after-trying", **aria(live="polite"))]


def recap() -> list[Any]:
    morals = [
        html.Li([widgets.go(each.title, {"lesson": each.name}, **data(step=each.name)), ": ", *rich(each.moral)])
        for each in STEPS
    ]
    onward = [
        widgets.go("On to the sandbox", {"model": "sandbox"}, "button primary"),
        html.Button("Forget my answers", id="forget", type="button", className="button"),
    ]
    return [
        html.H2(RECAP.title),
        html.Ol(morals, className="reading"),
        html.Section(
            [html.H3("What these models leave out"), html.Ul(list(map(html.Li, LEFT_OUT)), className="reading")]
        ),
        html.Section(onward, className="row"),
    ]


def _printed(title: str, link: str, body: list[Any]) -> html.Div:
    """The browser fills in the code, since only it knows the address that students use."""
    code = html.Img(alt=f"QR code of {title}", **data(qr=link))
    return html.Div([html.Div([html.H3(title), *body]), code], className="printed")


def _question(lesson: Lesson) -> list[Any]:
    return [
        html.P([html.Strong("Predict: "), *rich(lesson.question)]),
        html.Ul([html.Li(rich(answer)) for answer in lesson.answers], className="boxes"),
        html.P([html.Strong("Try: "), *rich(lesson.task)]),
        html.P(html.Strong("What happened, and why?"), className="blank"),
    ]


def _answer(lesson: Lesson) -> list[Any]:
    wrong = [(answer, reply) for answer, reply in zip(lesson.answers, lesson.replies, strict=True) if reply]
    return [
        html.P([*rich(lesson.question), " ", html.Strong([*rich(lesson.answers[lesson.right]), "."])]),
        html.P(rich(lesson.explanation)),
        html.Ul([html.Li([html.Em(["“", *rich(answer), "”: "]), *rich(reply)]) for answer, reply in wrong]),
        html.P([html.Strong("Ask the room: "), *rich(lesson.discuss)]),
    ]


def sheet(with_answers: bool) -> list[Any]:
    body = _answer if with_answers else _question
    left_out: list[Any]
    if with_answers:
        score, left_out = (
            [html.P("An attempt's link opens its score for you.")],
            [html.Ul(list(map(html.Li, LEFT_OUT)))],
        )
    else:
        score = [html.P("Place five messengers. Your score, and your rule for choosing:", className="blank")]
        left_out = [html.P("Name two things about real epidemics that these models leave out.", className="blank")]
    return [
        html.H2(f"How news of a disease changes its spread: {'answers' if with_answers else 'worksheet'}"),
        html.P("" if with_answers else "Name:", className="name"),
        html.P(_SHORT_PATH, className="name"),
        *(_printed(_numbered(each), f"lesson={each.name}", body(each)) for each in STEPS),
        _printed("A challenge", f"challenge={FINAL_CHALLENGE}", score),
        _printed("What is left out", f"lesson={RECAP.name}", left_out),
    ]
