"""The readings of a table with headings, judged by their content: who answered, and which columns name others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from sim.base.errors import InputError, plain_list
from sim.networks.files.columns import Column, Naming, is_span
from sim.networks.files.details import with_details
from sim.networks.files.headings import is_blank
from sim.networks.files.limits import Limits
from sim.networks.files.roles import NO_NETWORK, Cast, Proposals
from sim.networks.files.table import Table

# A form asks for a time, an address and a few other things before it asks for the name.
_LATEST_SUBJECT = 25
# What the headings add to the score of the reading that they suggest.
_CONVENTION = 0.25
# Beside the best, a column or a reading with the first share of its fit is as good, and one with the second may be.
_SURE, _POSSIBLE = 0.6, 0.25
# A lower fit may be chance.
_WEAK = 0.15


@dataclass(frozen=True)
class _People:
    subject: Column
    named: tuple[Column, ...]
    is_survey: bool = False
    score: float = 0
    # The best fit among the named columns, and the columns that may name people too.
    fit: float = 0
    possible: tuple[Column, ...] = ()

    @property
    def columns(self) -> set[Column]:
        return {self.subject, *self.named}

    @property
    def is_named(self) -> bool:
        return (self.subject.named, self.named[0].role) == ("i", "j")

    def cast(self, columns: Sequence[Column]) -> Cast:
        if not self.is_survey:
            ends = sorted(self.columns, key=lambda end: (end.role != "i", end.role == "j", end.position))
            return dict(zip(ends, "ij", strict=True))
        cast = {self.subject: "i"} | dict.fromkeys(self.named, "names")
        for left, column in pairwise(columns):
            if is_blank(column.heading) and column is not self.subject and cast.get(left, "i") != "i":
                cast[column] = "more"
        return cast


def propose_headed(columns: Sequence[Column], table: Table, shape: str | None, limits: Limits) -> Proposals:
    """`columns` are those that are neither empty nor dates."""
    readings, doubt = _readings(_may_hold_people(columns), shape, limits)
    best, *rivals = (with_details(each.cast(columns), columns, table) for each in readings)
    if not doubt:
        return best
    return Proposals.in_doubt(
        [best.casts[0], *(each.casts[0] for each in rivals), *best.casts[1:][: best.is_doubtful]], doubt
    )


def _readings(columns: Sequence[Column], shape: str | None, limits: Limits) -> tuple[list[_People], str]:
    """The likely ones, best first, and why somebody has to choose. That is empty if the first clearly wins."""
    usual = _usual_pair(columns)
    if usual.is_named and usual.subject.is_numeric and not usual.subject.is_numbered:
        # Numbers cannot overrule a header such as source, target.
        columns = [each for each in columns if each in usual.columns or each.is_numbered]
    subjects = [each for each in columns[:_LATEST_SUBJECT] if each is not usual.subject and each.may_answer]
    found = [_reading(each, columns, usual, shape) for each in limits.timed([usual.subject, *subjects])]
    top = max(found, key=lambda each: each.score)
    # Any column of a survey holds much the same people, so content cannot tell which of them answered.
    alike = [each for each in found if top.is_survey and {*top.named} <= each.columns and each.fit > _SURE * top.fit]
    best, *rivals = sorted(alike or [top], key=lambda each: each.subject.standing, reverse=True)
    widened = replace(best, named=(*best.named, *best.possible), is_survey=best.is_survey or bool(best.possible))
    if shape:
        return [replace(widened, is_survey=shape == "survey")], ""
    if best.fit < _WEAK:
        return _without_evidence(best, usual, columns)
    if best.possible:
        return [best, widened], f"{plain_list(each.title for each in best.possible)} may name people too."
    # Everybody has a row, while not everybody is picked.
    rivals = [each for each in rivals if len(each.subject.distinct) >= len(best.subject.distinct)]
    if rivals and rivals[0].subject.standing == best.subject.standing:
        return [best, rivals[0]], "Its columns fit more than one reading."
    if _may_be_chance(best, usual):
        return [best, usual], "Its headings and its cells do not settle which columns hold people."
    return [best], ""


def _may_hold_people(columns: Sequence[Column]) -> Sequence[Column]:
    others = [each for each in columns if each.role != "time" and not (each.is_marks and len(columns) > 3)]
    if len(others) > 3 and others[0].heading.lower() == "start" and is_span(*others[:2]):
        return others[2:]
    if len(others) < 2 and len(columns) > 3:
        raise InputError(NO_NETWORK, ("shape",))
    return others[1:] if len(others) > 2 and _is_index(*others) else others if len(others) > 1 else columns


def _is_index(first: Column, *rest: Column) -> bool:
    """pandas, R and forms number their rows, and those numbers run on beyond the people."""
    if not first.counts_rows or first.named == "i":
        return False
    i, j = max(pairwise(rest), key=lambda pair: min(each.vote for each in pair))
    are_few = len((i.words | j.words) & first.distinct) < 0.6 * len(first.values)
    is_pair = min(i.vote, j.vote) >= 0 and i.is_numeric == j.is_numeric and i.filled == j.filled == 1
    return not first.heading or (is_pair and (are_few or (i.is_numeric and not i.is_numbered and i.vote == j.vote)))


def _usual_pair(columns: Sequence[Column]) -> _People:
    """The two columns that the headings suggest."""
    subject = max(columns, key=lambda each: (each.role == "i", each.vote >= 0, each.may_answer))
    others = (each for each in columns if each is not subject)
    other = max(others, key=lambda each: (each.role == "j", each.vote, each.is_numeric == subject.is_numeric))
    # In a list of people, the next column is as likely to be anything else.
    return _People(subject, (other,), score=_CONVENTION * (other.vote > 0 or not subject.never_repeats))


def _reading(subject: Column, columns: Sequence[Column], usual: _People, shape: str | None) -> _People:
    def favour(column: Column) -> float:
        return usual.score if {subject, column} == usual.columns else _CONVENTION / 2 * (column.vote > 0)

    namings = [Naming(subject, each) for each in columns if each is not subject]
    asked = [each for each in namings if each.column.vote > 0 and each.fit > _WEAK]
    leading = [each for each in namings if each in asked or not (asked and each.is_numeric)]
    first = max(leading, key=lambda each: each.share + favour(each.column))
    verdicts = {each: each is first or (shape != "pairs" and _names_people(each, first)) for each in namings}
    # A question's columns go together.
    questions = {each.column.question for each in namings if verdicts[each] and shape != "pairs"}
    alike = [each for each in namings if each.column.question in questions and each.column.position > subject.position]
    sure = [each for each in namings if verdicts[each] or each in alike]
    named = tuple(each.column for each in sure)
    possible = tuple(each.column for each in namings if verdicts[each] is None and each not in sure)
    # Columns of classes or of marks agree too, but they explain few of the table's words.
    people = subject.distinct.union(*(column.distinct for column in named))
    words = people.union(*(each.distinct for each in columns if not each.is_numeric))
    explained = 0 if 4 * len(people) < min(20, len(words)) else min(1, len(people) / min(10, len(words)))
    score = explained * sum(each.share for each in sure) + max(map(favour, named))
    fit = bool(explained) * max(first.fit, _WEAK * (first.has_lists and first.count > 0))
    return _People(subject, named, len(named) > 1 or (first.has_lists and shape != "pairs"), score, fit, possible)


def _names_people(naming: Naming, best: Naming) -> bool | None:
    """Whether a further column names people, or None if that is in doubt. Its heading decides close cases."""
    column, share = naming.column, naming.fit / max(best.fit, _WEAK)
    if not naming.is_numeric:
        if share >= _SURE or (share >= _POSSIBLE and column.vote):
            return share >= _SURE or column.vote > 0
        return None if share >= _POSSIBLE or (column.vote > 0 and naming.has_lists) else False
    # Ages, marks and weights are among the ids too, but they are less varied.
    is_varied = 2 * len(column.distinct) >= min(len(best.column.distinct), len(column.values))
    if not (naming.fit and is_varied) or column.named == "person":
        return False
    if column.vote > 0:
        return naming.known >= 0.3
    return (
        None
        if share >= _SURE and naming.known >= 0.8 and naming.subject.seldom_repeats and not best.has_lists
        else False
    )


def _may_be_chance(best: _People, usual: _People) -> bool:
    """A few names may match by chance, and any two columns of small numbers do. A pair may have a witness."""
    if best.fit < _POSSIBLE and usual.subject.is_asked and usual.subject not in best.columns:
        return True
    if usual.is_named and len(best.columns) < 4:
        is_list = usual.subject.seldom_repeats or (usual.subject.is_numbered and not best.subject.counts_rows)
        return best.columns != usual.columns and not (is_list and best.is_survey)
    is_unasked = not best.is_survey and best.named[0].is_numeric and not best.named[0].vote
    return is_unasked and (best.subject.never_repeats or best.columns != usual.columns)


def _without_evidence(best: _People, usual: _People, columns: Sequence[Column]) -> tuple[list[_People], str]:
    """Hardly anybody who is named appears as a person. That is two separate groups, or no network."""
    subject, other, doubt = usual.subject, usual.named[0], "Hardly anybody who is named has a row of their own."
    is_asked = any(each.is_asked and each.named != "person" for each in best.named)
    if (best.is_survey or best.columns != usual.columns) and (best.fit or is_asked):
        return [best, usual], doubt
    if usual.is_named:
        return [usual], ""
    is_list = subject.never_repeats and not subject.fills_down and len(subject.values) > 5
    is_id_and_name = all(each.never_repeats and each.named == "person" for each in usual.columns)
    if is_id_and_name or min(subject.vote, other.vote) < 0 or (is_list and not other.is_asked):
        raise InputError(NO_NETWORK, ("shape",))
    # Beside further words, only their headings can say that two groups are both people.
    is_all = all(each in usual.columns or each.is_numeric for each in columns)
    is_plain = usual.columns == {*columns[:2]} and (is_all or (subject.is_asked and other.is_asked))
    return [usual], doubt * (is_list or not is_plain)
