"""Who passed the news or the disease to whom, in a run that has been recorded.

Where all people update at once, every neighbour who could pass it on has the same chance. So the source can be drawn
afterwards, from a random stream of its own, and the run stays as it is.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.base.streams import Stream, generator

# Sources of news that are no person.
FROM_MEDIA, FROM_ILLNESS = -1, -2
# A run's later passings are left out, since each costs the browser six bytes.
MOST_PASSINGS = 60_000
Flags = NDArray[np.bool_]
# Rows of a person and one of their neighbours.
Links = NDArray[np.int64]


class Passings(NamedTuple):
    """Rows of the step in which it shows, the person, and their source."""

    news: NDArray[np.int64]
    health: NDArray[np.int64]


def _any_source(links: Links, new: Flags, passing: Flags, rng: np.random.Generator) -> NDArray[np.int64]:
    """For each new person, one of their neighbours who is passing it on."""
    possible = rng.permutation(links[new[links[:, 0]] & passing[links[:, 1]]])
    people, first = np.unique(possible[:, 0], return_index=True)
    sources = np.full(len(new), FROM_ILLNESS)
    sources[people] = possible[first, 1]
    return sources[new]


def trace(
    telling: Flags,
    unaware: Flags,
    ill: Flags,
    friends: Links,
    contacts: Callable[[int], Links],
    odds: Callable[[int, Flags], NDArray[np.float64]],
    seed: int,
) -> Passings:
    """The flags are [step, person], and `contacts` gives those of a step.

    `odds` takes a step and who falls ill in it. It gives the weights, [cause, person], that somebody who learns the
    news in that step has it from a friend, from the media, and from their own illness.
    """
    rng, found, count = generator(seed, Stream.TRACING), ([np.empty((0, 3), int)], [np.empty((0, 3), int)]), 0
    for step in range(len(ill) - 1):
        learns, falls = unaware[step] & ~unaware[step + 1], ill[step + 1] & ~ill[step]
        bounds = odds(step, falls)[:, learns].cumsum(axis=0)
        draw = rng.random(learns.sum()) * bounds[-1]
        tellers = _any_source(friends, learns, telling[step], rng)
        news = np.where(draw < bounds[0], tellers, np.where(draw < bounds[1], FROM_MEDIA, FROM_ILLNESS))
        health = _any_source(contacts(step), falls, ill[step], rng)
        for rows, new, sources in zip(found, (learns, falls), (news, health), strict=True):
            rows.append(np.column_stack([np.full(len(sources), step + 1), np.flatnonzero(new), sources]))
        if (count := count + len(news) + len(health)) > MOST_PASSINGS:
            break
    return Passings(*map(np.concatenate, found))
