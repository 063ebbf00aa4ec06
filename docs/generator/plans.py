"""The teaching plans, whose lessons' titles, times and questions are those of the page."""

from docs.generator.sections import table
from sim.links.presets import STEPS, Lesson

# Minutes, what to do, and what to ask the room.
Part = tuple[int, str, str]
_START: Part = 3, "Open the first lesson, and [start a class](classes.md)", ""
_NETWORK: Part = 13, "[Our own network](classes.md#our-own-network)", "Why is your chance not your neighbour's?"
_RECAP: Part = 3, "`/?lesson=recap`, and download the results", "Which omission would change the results most?"


def _lesson(lesson: Lesson) -> Part:
    return lesson.minutes, f"Lesson {STEPS.index(lesson) + 1}: {lesson.title}", lesson.discuss


def _challenge(name: str, minutes: int) -> Part:
    return minutes, f"`/?challenge={name}`", "What was your rule, and when would it fail?"


def _plan(parts: list[Part]) -> str:
    rows, now = [], 0
    for minutes, what, question in parts:
        rows.append([f"{now}–{(now := now + minutes)}", what, question])
    return table(["Minutes", "What", "Ask the room"], rows)


def short_plan() -> str:
    return _plan(
        [_START, *(_lesson(each) for each in STEPS if each.short), _challenge("classrooms", 6), _NETWORK, _RECAP]
    )


def long_plan() -> str:
    exploring: Part = 13, "**Let go**: in pairs, one of the gallery's questions", "Where do we differ from the paper?"
    games = [_challenge("classrooms", 8), _challenge("messengers", 8)]
    return _plan([_START, *map(_lesson, STEPS), *games, _NETWORK, exploring, _RECAP])
