"""The links that a lesson draws from, and how far a student has come with its task."""

from functools import lru_cache

from sim.links.parsing import open_link, query, read_pairs
from sim.links.presets import Lesson
from sim.models.record import ScenarioRecord

# A control has arrived once it is within this share of its whole way.
_NEAR = 0.1


@lru_cache(64)
def _start_of(link: str) -> ScenarioRecord:
    return open_link(link).scenario


def side_links(lesson: Lesson) -> list[str]:
    """Of its start, and of each of its buttons."""
    start = read_pairs(lesson.link)
    return [query(start | read_pairs(changes)) for changes in ("", *(changes for _, changes in lesson.doing))]


def film_link(lesson: Lesson, now: ScenarioRecord) -> str:
    return query(now.pairs(defaults=False) | read_pairs(lesson.film) | {"view": "watch"})


def options_reached(lesson: Lesson, now: ScenarioRecord) -> list[int]:
    """The lesson's buttons whose setting the controls are at, however they got there."""
    start, parameters = _start_of(lesson.link), now.model.parameters
    if start.model is not now.model:
        return []
    goals = [
        {key: parameters[key].parse(raw) for key, raw in read_pairs(changes).items()} for _, changes in lesson.doing
    ]

    def arrived(key: str, goal: object) -> bool:
        if not isinstance(goal, float | int):
            return now[key] == goal
        if goal != start[key]:
            return (now[key] - start[key]) / (goal - start[key]) >= 1 - _NEAR
        return abs(now[key] - goal) <= _NEAR * max(abs(other.get(key, goal) - goal) for other in goals)

    return [place for place, goal in enumerate(goals) if all(arrived(*each) for each in goal.items())]
