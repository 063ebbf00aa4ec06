"""The last test of a table's reading, whatever its columns looked like: are its labels people?"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sim.base.errors import quoted
from sim.networks.files.collector import Collector
from sim.networks.files.notes import Event
from sim.networks.files.reading import Reading, listed
from sim.networks.files.table import Row, Table
from sim.networks.files.values import is_no_answer, is_time, look_of, plain_name

# Fewer labels do not show what is usual. Nobody types more, and among so many some are odd by chance.
_TYPED = range(7, 500)
# Beside "Ann" and "ann", "Ann Lee" and "bo7" are no surprise.
_KIN = {"name": "full name", "word": "code"}
_BETWEEN = re.compile(r"\s*(?:[;:/&()>→#]|, | -|- |–|\. )\s*")
_NOT_ONE = re.compile(r'\w(?: [+&/]| and|;) \w|, .*, |^[-*•"]$')


def audited(reading: Reading, table: Table, collector: Collector) -> Reading:
    """With a question for each doubt."""
    choices, notes = collector.choices, collector.notes
    if not (choices.shape or reading.question) and (doubt := next(_doubts(reading, collector), "")):
        collector.guess(reading.consent[0], reading.consent[1:], doubt, is_doubtful=True)
    if strays := _strays(reading, table, choices.is_attended) if len(reading.labels) in _TYPED else []:
        words = f"{listed(strays, 5)} may be a heading, a remark or a word for nobody, and not a person."
        if choices.strays == "drop":
            reading, words = reading.among({*reading.labels} - {*strays}), f"Left out: {listed(strays, 5)}."
        if choices.strays:
            notes.remark(words, is_loss=True)
        else:
            collector.guess("strays", ["drop", "keep"], words, is_doubtful=True)
    return replace(reading, guesses=tuple(collector.guesses), notes=notes.sentences(), losses=notes.losses())


def _strays(reading: Reading, table: Table, is_attended: bool) -> list[str]:
    """Whoever both names and is named is a person. So is anybody who looks like one of those, or like many others."""
    labels, pairs = reading.labels, np.concatenate([ties.pairs for ties in reading.ties.values()])
    names, is_named = sides = [np.bincount(side, minlength=len(labels)) for side in pairs.T]
    looks, spellings, links = list(map(look_of, labels)), Counter(map(plain_name, labels)), names + is_named
    usual = {look for look, count in Counter(looks).items() if count > len(labels) / 4}
    usual |= {looks[n] for n in np.flatnonzero(names * is_named)} | {_KIN.get(look, look) for look in usual}
    if len({*map(len, labels)}) == 1:
        # Random ids look like words or numbers by chance, and NA may be somebody's initials.
        usual |= {look for look in looks if look != "text" or "name" in usual}
    odd = [n for n, label in enumerate(labels) if looks[n] not in usual and spellings[plain_name(label)] == 1]
    # Where everybody has a row of their own, as in a list of cases and their sources, a link does not make a person.
    own, other = sorted(sides, key=np.max) if reading.shape == "pairs" else sides
    has_rows = reading.shape != "pairs" or own.max() == reading.has_header < other.max()
    may_be_linked = (has_rows or is_attended) and 2 * links[odd].sum() < len(pairs)
    linked = {n for n in odd if may_be_linked and not (has_rows and 0 < own[n] < len(labels) / 2)}
    strays = {labels[n] for n in odd if not links[n] or n in linked or (is_no_answer(labels[n]) and not names[n])}
    return sorted(strays | (_headings_between(table) & {labels[n] for n in np.flatnonzero(links == 0)}))


def _headings_between(table: Table) -> set[str]:
    """A heading stands alone above a full row. It follows a blank line, unless one stood right above the table."""
    rows = table.head
    has_sections = not table.header and any(title.line + 1 == rows[0].line for title in table.titles)
    steps = zip(rows, rows[1:], [*rows[2:], Row(0, [])], strict=False)
    apart = [b for a, b, c in steps if len(b.fields) == 1 != len(c.fields) and (has_sections or a.line + 1 < b.line)]
    return {row.fields[0] for row in apart if not row.fields[0][-1].isdigit()}


def _doubts(reading: Reading, collector: Collector) -> Iterator[str]:
    labels, counts = set(reading.labels if len(reading.labels) < _TYPED.stop else ()), collector.notes.counts
    edges = max(len(ties.meetings) for ties in reading.ties.values())
    if min(counts[Event.TITLE], counts[Event.HEADER]) > 1 and counts[Event.DUPLICATE]:
        yield "It may hold several tables. Give each kind of link a column, and each person a row."
    linked = {reading.labels[n] for ties in reading.ties.values() if labels for n in np.unique(ties.pairs)}
    if odd := sorted(label for label in labels if _is_not_one(label, labels, label in linked)):
        words = f"{quoted(odd[0])} may not be one person's name, so its line may not be divided as it was meant."
        # Programs rely on pairs with a few such labels, as "Marks & Spencer" is one.
        are_few = len(odd) <= min(2, len(labels) / 5) and reading.shape == "pairs"
        may_be_names = all(label in linked and any(map(str.isalpha, label)) for label in odd)
        if collector.choices.is_attended or not (are_few and may_be_names):
            yield words
        collector.notes.remark(words, is_loss=True)
    lone = counts[Event.LONE_PERSON] + counts[Event.TITLE]
    if counts[Event.NO_RESPONDENT] > 1 + len(reading.labels) / 10 or lone > max(4, 2 * edges):
        yield "Many rows name only one person, or do not say who answered."


def _is_not_one(label: str, labels: set[str], is_linked: bool) -> bool:
    """Whether it holds other people's labels, a list, a date or a mere sign."""
    # With links, "Anne-Marie" is a person, even beside Anne and Marie.
    parts = re.split(" " if is_linked else "[ -]", label)
    has_others = (parts[1:] and labels.issuperset(parts)) or labels & {*_BETWEEN.split(label)} - {label}
    return bool(has_others or _NOT_ONE.search(label)) or any(map(is_time, re.split(r"[][ ()|;]", label)))
