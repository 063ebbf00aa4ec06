"""The last test of a table's reading, whatever its columns looked like: are its labels people?"""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from sim.base.errors import quoted
from sim.networks.files.collector import Collector
from sim.networks.files.notes import Event
from sim.networks.files.reading import Reading, listed
from sim.networks.files.values import is_no_answer, is_time, look_of, plain_name

# Fewer labels do not show what is usual. Nobody types more, and among so many some are odd by chance.
_TYPED = range(7, 500)
_BETWEEN = re.compile(r"\s*(?:[;:/&()>→#]|, | -|- |–|\. )\s*")
_NOT_ONE = re.compile(r'\w(?: [+&/]| and|;) \w|, .*, |^[-*•"]$')


def audited(reading: Reading, collector: Collector) -> Reading:
    """With a question for each doubt."""
    choices, notes = collector.choices, collector.notes
    if not (choices.shape or reading.question) and (doubt := next(_doubts(reading, notes.counts), "")):
        collector.guess(reading.consent[0], reading.consent[1:], doubt, is_doubtful=True)
    if strays := _strays(reading, collector.apart) if len(reading.labels) in _TYPED else []:
        words = f"{listed(strays, 5)} may be a heading, a remark or a word for nobody, and not a person."
        if choices.strays == "drop":
            reading, words = reading.among({*reading.labels} - {*strays}), f"Left out: {listed(strays, 5)}."
        if choices.strays:
            notes.remark(words, is_loss=True)
        else:
            collector.guess("strays", ["drop", "keep"], words, is_doubtful=True)
    return replace(reading, guesses=tuple(collector.guesses), notes=notes.sentences(), losses=notes.losses())


def _strays(reading: Reading, apart: Container[str]) -> list[str]:
    """Whoever both names and is named is a person. So is anybody who looks like one of those, or like many others."""
    labels, pairs = reading.labels, np.concatenate([ties.pairs for ties in reading.ties.values()])
    names, is_named = sides = [np.bincount(side, minlength=len(labels)) for side in pairs.T]
    looks, spellings, links = list(map(look_of, labels)), Counter(map(plain_name, labels)), names + is_named
    usual = {look for look, count in Counter(looks).items() if count > len(labels) / 4}
    usual |= {looks[n] for n in np.flatnonzero(names * is_named)} | ({"full name"} if "name" in usual else set())
    odd = [n for n, label in enumerate(labels) if looks[n] not in usual and spellings[plain_name(label)] == 1]
    # Where everybody has a row of their own, as in a list of cases and their sources, a link does not make a person.
    own, other = sorted(sides, key=np.max) if reading.shape == "pairs" else sides
    has_rows = reading.shape != "pairs" or own.max() == reading.has_header < other.max()
    may_be_linked = has_rows and 2 * links[odd].sum() < len(pairs)
    odd = [
        n
        for n in odd
        if not links[n] or is_no_answer(labels[n]) or (may_be_linked and not 0 < own[n] < len(labels) / 2)
    ]
    headings = [n for n, label in enumerate(labels) if label in apart and not (links[n] or label[-1].isdigit())]
    return [labels[n] for n in sorted({*odd, *headings})]


def _doubts(reading: Reading, counts: Counter[Event]) -> Iterator[str]:
    labels = set(reading.labels if len(reading.labels) < _TYPED.stop else ())
    edges = max(len(ties.meetings) for ties in reading.ties.values())
    if min(counts[Event.TITLE], counts[Event.HEADER]) > 1 and counts[Event.DUPLICATE]:
        yield "It may hold several tables. Give each kind of link a column, and each person a row."
    # Two first names may be one person's, but seldom.
    spaced = [label for label in labels if " " in label and labels.issuperset(label.split())]
    marked = [each for each in labels if labels.intersection(_BETWEEN.split(each)) - {each} or _NOT_ONE.search(each)]
    dated = [label for label in labels if any(map(is_time, re.split(r"[][ ()|;]", label)))]
    if odd := marked + spaced * (10 * len(spaced) > len(labels)) + dated * (len(dated) > 2):
        yield f"{quoted(min(odd))} may not be one person's name, so its line may not be divided as it was meant."
    lone = counts[Event.LONE_PERSON] + counts[Event.TITLE]
    if counts[Event.NO_RESPONDENT] > 1 + len(reading.labels) / 10 or lone > max(4, 2 * edges):
        yield "Many rows name only one person, or do not say who answered."
