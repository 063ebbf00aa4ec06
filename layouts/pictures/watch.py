"""One run as a film: a single compact download, which the browser plays by itself."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.curves import LABELS, state_line
from layouts.pictures.figure import Figure, Trace, axis, figure, time_axis
from layouts.pictures.picture import Picture, about, packed
from layouts.pictures.sentences import offer
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import live
from sim.engines.tracing import FROM_ILLNESS, FROM_MEDIA
from sim.experiments.facts import CAUGHT
from sim.experiments.watching import Film, Watching
from sim.links.exports import Row
from sim.links.parsing import Opened
from sim.models.model import STATES
from sim.models.people import People, chosen_people, entry

# Places travel as 16-bit shares of the picture's side.
_FULL_SIDE = 65_535
# As in assets/modules/scene.js.
_MOST_PEOPLE_WITH_ARROWS = 1000
# The chart leaves out the states that follow from the others.
_LEFT_OVER = "susceptible", "recovered", "unaware"


def _frames(values: NDArray, dtype: str) -> str:
    """Each frame as its difference from the one before, which is mostly zeros and so packs well."""
    whole = values.astype(dtype)
    return packed([np.diff(whole, axis=0, prepend=np.zeros_like(whole[:1])).tobytes()])


def _lengths(shares: NDArray) -> str:
    return _frames((shares * _FULL_SIDE).round(), "<u2")


def _cast(opened: Opened, film: Film) -> dict[str, Any]:
    """The roles on offer and who has them, and what else a choice changes: it holds only in the network on show."""
    shown, labels = film.scenario, film.layers.labels
    roles = [
        {"key": key, "name": parameter.role, "people": people}
        for key, people in chosen_people(shown.values).items()
        if isinstance(parameter := shown.model.parameters[key], People) and not opened.challenge
    ]
    changes = {"n": str(shown.n)} if shown.n != opened.scenario.n and not labels else {}
    return {"roles": roles, "changes": changes, "entries": labels and [entry(label) for label in labels]}


def packed_film(opened: Opened, film: Film) -> dict[str, Any]:
    recording = film.recording
    places = film.places[None] if film.places is not None else recording.positions
    assert places is not None
    return {
        "kind": film.kind,
        "people": film.scenario.n,
        "frames": len(recording.news),
        "states": {
            "news": [[state, STATES[state]] for state in recording.news_states],
            "health": [[state, STATES[state]] for state in recording.health_states],
        },
        "news": _frames(recording.news, "u1"),
        "health": _frames(recording.health, "u1"),
        "places": _lengths(places),
        "friendPlaces": None if film.friend_places is None else _lengths(film.friend_places[None]),
        "radii": None if recording.radii is None else _lengths(recording.radii.clip(0, 1)),
        "friends": _frames(film.layers.info.edges(), "<u2"),
        "contacts": _frames(film.layers.contact.edges(), "<u2"),
        "ignorers": recording.ignorers.tolist(),
        "messengers": chosen_people(film.scenario.values).get("messengers", ()),
        "passings": {
            layer: packed([rows.astype("<i2").tobytes()]) for layer, rows in recording.passings._asdict().items()
        },
        "media": FROM_MEDIA,
        "illness": FROM_ILLNESS,
        "labels": film.layers.labels,
        "cast": _cast(opened, film),
    }


def _hint(film: Film) -> str:
    """Names only what this film draws."""
    linked = film.kind == "network"
    sentences = {
        "Each person has the same place in both pictures.": True,
        "They are drawn larger the more links they have there.": linked,
        "No news passes an ignorer, so their friendships are not drawn.": linked and len(film.recording.ignorers),
        "Arrows show who passed it to whom in the latest steps; where several could have, one is drawn by lot.": (
            film.scenario.n <= _MOST_PEOPLE_WITH_ARROWS
        ),
        "The arrow keys choose a person too, and Enter leads on to their role.": True,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def _chart(series: dict[str, NDArray], steps: NDArray, last_step: int) -> Figure:
    """The browser uncovers it as the film plays, so neither its height nor its labels may give away the end."""

    def trace(name: str) -> Trace:
        if name == CAUGHT:
            # A run stops with its last case, and a lesson may draw a longer one beside it.
            return state_line(name, np.append(steps, last_step), series[name][[*steps, -1]], LABELS[name])
        if name == "infected" and CAUGHT in series:
            area = {"fill": "tozeroy", "fillcolor": "var(--had-it)"}
            return state_line(name, steps, series[name], ("Ill now (shaded)", "")) | area
        return state_line(name, steps, series[name], LABELS.get(name) or (STATES[name], ""))

    drawn = [name for name in dict.fromkeys(["infected", CAUGHT, *STATES]) if name in series and name not in _LEFT_OVER]
    across, up = time_axis(max(1, int(steps[-1]))), axis(share=True, range=[0, 1], showgrid=False)
    traces = list(map(trace, drawn))
    return figure(traces, {"y": "Share"}, hovermode="x unified", meta={"hidesEnds": True}, xaxis=across, yaxis=up)


def draw(opened: Opened, experiment: Watching, film: Film, thresholds: ThresholdSummary) -> Picture:
    series = film.series()
    infected, steps = series["infected"], np.arange(len(series["infected"]))
    caught = {CAUGHT: series["recovered"] + infected} if "recovered" in series else {}
    peak = about("peak", [", and illness peaks at ", live("peak", infected.max()), f" in step {infected.argmax()}"])
    if caught:
        result = [
            live("size", caught[CAUGHT][-1]),
            " catch the disease",
            f" by step {steps[-1]:,}" * bool(infected[-1]),
        ]
    else:
        result = [live("size", infected[-1]), f" are ill at step {steps[-1]:,}"]
    another = offer("Another run", {"seed": (opened.scenario["seed"] + 1) % 2**32})

    def rows() -> Iterator[Row]:
        for state, shares in series.items():
            yield film.scenario, {"source": "first_run", "state": state, "step": steps, "share": shares}

    return Picture(
        [_chart(series | caught, steps, film.scenario.steps)],
        ["In this run, ", *result, peak, "."],
        remark=[" ".join(film.notes), *another],
        notes=[_hint(film)],
        film=packed_film(opened, film),
        rows=rows,
    )
