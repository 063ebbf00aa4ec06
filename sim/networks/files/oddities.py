"""What speaks against a table's reading once all its rows are read, whatever its columns looked like."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sim.base.errors import quoted
from sim.networks.files.notes import Event, Notes
from sim.networks.files.reading import Guess, Reading
from sim.networks.files.roles import ASK
from sim.networks.files.values import holds_time

_SAMPLE = 200
# Such as "15", "Times chosen" or "Walk home:".
_NO_NAME = re.compile(r"\d+|.* [a-zà-ÿ]{3,}|.*:")


def doubted(reading: Reading, notes: Notes, consent: tuple[str, str], has_split_headings: bool = False) -> Reading:
    """With a question, if something is odd. `consent` is the option and the value that take the reading as it is."""
    oddity = "" if reading.question else next(_oddities(reading, notes, has_split_headings), "")
    return replace(reading, guesses=(Guess(*consent, (), oddity, True), *reading.guesses)) if oddity else reading


def _oddities(reading: Reading, notes: Notes, has_split_headings: bool) -> Iterator[str]:
    labels = next(iter(reading.ties.values())).labels
    if len(twice := {label.partition(" (")[0] for label in labels if " (" in label}.intersection(labels)) > 2:
        yield f"{quoted(min(twice))} and others count twice, with and without a remark in brackets. {ASK}"
    if 3 * len(dated := list(filter(holds_time, labels[:_SAMPLE]))) > len(labels[:_SAMPLE]):
        yield f"Labels such as {quoted(dated[0])} hold a time, so one person may count many times. {ASK}"
    if notes.counts[Event.NO_RESPONDENT] > 1 + len(labels) / 10:
        yield f"Many rows do not say who answered. {ASK}"
    if has_split_headings:
        yield f"Its header has more words than its rows have columns. {ASK}"
    links = sum(np.bincount(ties.pairs.ravel(), minlength=len(labels)) for ties in reading.ties.values())
    linked, alone = ([labels[n] for n in np.flatnonzero(each)[:_SAMPLE]] for each in (links, links == 0))
    if 10 * sum(map(bool, map(_NO_NAME.fullmatch, linked))) < len(linked):
        for label in filter(_NO_NAME.fullmatch, alone):
            yield f"{quoted(label)} has no link and looks like a heading or a total. If it is, delete its line."
