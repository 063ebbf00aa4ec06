"""The last test of a table's reading, whatever its columns looked like: are its labels people?"""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from sim.base.errors import quoted
from sim.networks.files.collector import Collector
from sim.networks.files.notes import Event
from sim.networks.files.reading import Guess, Reading, listed
from sim.networks.files.values import holds_time, look_of, plain_name

# Fewer labels do not show what is usual. Nobody types more, and among so many some are odd by chance.
_TYPED = range(7, 500)
_BETWEEN = re.compile(r"\s*(?:[;:/&()>→]|, | -|- |–|\. )\s*")


def audited(reading: Reading, collector: Collector, apart: Container[str]) -> Reading:
    """With a question for each doubt. `apart` holds the labels that stand where a heading would."""
    choices, guesses, losses = collector.choices, list(reading.guesses), tuple[str, ...]()
    if not (choices.shape or choices.roles or reading.question):
        guesses += [Guess(*reading.consent, (), doubt, True) for doubt in _doubts(reading, collector)][:1]
    if strays := _strays(reading, apart) if len(reading.labels) in _TYPED else []:
        words = f"{listed(strays, 5)} may be a heading, a remark or a word for nobody, and not a person."
        if choices.strays == "drop":
            reading, words = reading.among(set(reading.labels) - set(strays)), f"Left out: {listed(strays, 5)}."
        guesses += [Guess("strays", "drop", ("keep",), words, True)] * (not choices.strays)
        losses = (words,) * bool(choices.strays)
    return replace(reading, guesses=tuple(guesses), notes=reading.notes + losses, losses=reading.losses + losses)


def _strays(reading: Reading, apart: Container[str]) -> list[str]:
    """Whoever both names and is named is a person. So is anybody who looks like one of those, or like many others."""
    labels, pairs = reading.labels, np.concatenate([ties.pairs for ties in reading.ties.values()])
    names, is_named = sides = [np.bincount(side, minlength=len(labels)) for side in pairs.T]
    looks, spellings, links = list(map(look_of, labels)), Counter(map(plain_name, labels)), names + is_named
    usual = {look for look, count in Counter(looks).items() if count > len(labels) / 4}
    usual |= {looks[n] for n in np.flatnonzero(names * is_named)} | ({"full name"} if "name" in usual else set())
    odd = [n for n, label in enumerate(labels) if looks[n] not in usual and spellings[plain_name(label)] == 1]
    # Where everybody has a row of their own, as in a list of cases and their sources, a link does not make a person.
    own, other = sorted(sides, key=np.max)
    has_rows = 2 * links[odd].sum() < len(pairs) and (
        reading.shape != "pairs" or own.max() == reading.has_header < other.max()
    )
    odd = [n for n in odd if not links[n] or (has_rows and not (reading.shape == "pairs" and own[n]))]
    return [label for n, label in enumerate(labels) if n in odd or (label in apart and not links[n])]


def _doubts(reading: Reading, collector: Collector) -> Iterator[str]:
    labels, counts = set(reading.labels if len(reading.labels) in _TYPED else ()), collector.notes.counts
    edges = max(len(ties.meetings) for ties in reading.ties.values())
    yield from collector.doubts
    # Two first names may be one person's, but seldom.
    spaced = [label for label in labels if " " in label and labels.issuperset(label.split())]
    marked = [label for label in labels if labels.intersection(_BETWEEN.split(label)) - {label} or " + " in label]
    if joined := marked + spaced * (10 * len(spaced) > len(labels)):
        yield f"{quoted(min(joined))} holds a name and more, so its line may not be divided as it was meant."
    if len(dated := list(filter(holds_time, reading.labels[:500]))) > min(2, len(reading.labels) / 4):
        yield f"Labels such as {quoted(min(dated))} hold a time, so they may be no people."
    lone = counts[Event.LONE_PERSON] + counts[Event.TITLE]
    if counts[Event.NO_RESPONDENT] > 1 + len(reading.labels) / 10 or lone > max(4, 2 * edges):
        yield "Many rows name only one person, or do not say who answered."
    if reading.shape == "matrix" and 2 * edges == len(labels) * (len(labels) - 1) > 0:
        yield "Everybody is linked to everybody, so its rows may be no people, or its values no ties."
