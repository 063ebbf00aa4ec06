"""One run as a film: a single compact download, which the browser plays by itself."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from layouts.pictures.curves import state_line
from layouts.pictures.figure import axis, figure, time_axis
from layouts.pictures.picture import Picture, packed
from layouts.pictures.sentences import offer
from layouts.pictures.threshold_summary import ThresholdSummary
from layouts.text import percent
from sim.engines.tracing import FROM_ILLNESS, FROM_MEDIA
from sim.experiments.watching import Showing, Watching
from sim.links.exports import Row
from sim.links.opening import Opened
from sim.models.model import NEWS_STATES, STATES
from sim.models.people import People, chosen_people, entry

# Places travel as 16-bit shares of the picture's side.
_FULL_SIDE = 65_535
# As in assets/50-film.js.
_MOST_PEOPLE_WITH_ARROWS = 1000


def _frames(values: NDArray, dtype: str) -> str:
    """Each frame as its difference from the one before, which is mostly zeros and so packs well."""
    whole = values.astype(dtype)
    return packed([np.diff(whole, axis=0, prepend=np.zeros_like(whole[:1])).tobytes()])


def _cast(opened: Opened, showing: Showing) -> dict[str, Any]:
    """The roles on offer and who has them, and what else a choice changes: it holds only in the network on show."""
    shown, labels = showing.scenario, showing.layers.labels
    roles = [
        {"key": key, "name": parameter.role, "people": people}
        for key, people in chosen_people(shown.values).items()
        if isinstance(parameter := shown.model.parameters[key], People)
        and (not opened.challenge or key == opened.challenge.key)
    ]
    changes = {"n": str(shown.n)} if shown.n != opened.scenario.n and not labels else {}
    return {"roles": roles, "changes": changes, "entries": labels and [entry(label) for label in labels]}


def _film(opened: Opened, showing: Showing) -> dict[str, Any]:
    film = showing.recording
    places = showing.places[None] if showing.places is not None else film.positions
    assert places is not None
    return {
        "kind": showing.kind,
        "people": showing.scenario.n,
        "frames": len(film.news),
        "states": {
            "news": [[state, STATES[state]] for state in film.news_states],
            "health": [[state, STATES[state]] for state in film.health_states],
        },
        "news": _frames(film.news, "u1"),
        "health": _frames(film.health, "u1"),
        "places": _frames((places * _FULL_SIDE).round(), "<u2"),
        "radii": None if film.radii is None else _frames((film.radii.clip(0, 1) * _FULL_SIDE).round(), "<u2"),
        "friends": _frames(showing.layers.info.edges(), "<u2"),
        "contacts": _frames(showing.layers.contact.edges(), "<u2"),
        "ignorers": film.ignorers.tolist(),
        "messengers": chosen_people(showing.scenario.values).get("messengers", ()),
        "passings": {layer: packed([rows.astype("<i2").tobytes()]) for layer, rows in film.passings._asdict().items()},
        "media": FROM_MEDIA,
        "illness": FROM_ILLNESS,
        "labels": showing.layers.labels,
        "cast": _cast(opened, showing),
    }


def _hint(showing: Showing) -> str:
    """Names only what this film draws."""
    linked = showing.kind == "network"
    sentences = {
        "Each person has the same place in both pictures.": True,
        "They are drawn larger the more links they have there.": linked,
        "No news passes an ignorer, so their friendships are not drawn.": linked and len(showing.recording.ignorers),
        "Arrows show who passed it to whom in the latest steps; where several could have, one is drawn by lot.": (
            showing.scenario.n <= _MOST_PEOPLE_WITH_ARROWS
        ),
        "The arrow keys choose a person too, and Enter leads on to their role.": True,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def draw(opened: Opened, experiment: Watching, showing: Showing, thresholds: ThresholdSummary) -> Picture:
    series = showing.series()
    steps = np.arange(len(series["infected"]))
    traces = [
        state_line(state, steps, shares, (STATES[state], "")) | {"yaxis": "y2" if state in NEWS_STATES else "y"}
        for state, shares in series.items()
    ]
    whole = axis(share=True, range=[0, 1])
    headings, last = {"y": "Health", "y2": "News"}, max(1, int(steps[-1]))
    chart = figure(traces, headings, xaxis=time_axis(last), yaxis=whole, yaxis2=whole, hovermode="x unified")
    infected = series["infected"]
    summary = f"In this run, illness peaks at {percent(infected.max())} in step {infected.argmax()}"
    if "recovered" in series:
        when = f"by step {last:,}" if infected[-1] else "in all"
        summary += f", and {percent(series['recovered'][-1] + infected[-1])} catch it {when}"
    another = offer("Another run", {"seed": (opened.scenario["seed"] + 1) % 2**32})

    def rows() -> Iterator[Row]:
        for state, shares in series.items():
            yield showing.scenario, {"source": "first_run", "state": state, "step": steps, "share": shares}

    film = _film(opened, showing)
    remark = [" ".join(showing.notes), *another]
    return Picture([None, chart], f"{summary}.", remark=remark, notes=[_hint(showing)], film=film, rows=rows)
