"""The readings of a table with headings: each column in turn says who answered, and all get one score."""

from collections.abc import Sequence
from typing import NamedTuple

from sim.base.errors import plain_list
from sim.networks.files.collector import Collector
from sim.networks.files.columns import CELLS_SPLIT, WEAK, Column, Naming, are_ends, likeness, selves
from sim.networks.files.headings import is_blank, names_both_ends
from sim.networks.files.roles import Cast, Proposals, describes_a_person, with_details
from sim.networks.files.table import Table
from sim.networks.files.unheaded import propose_unheaded

# A form asks for a time, an address and a few other things before it asks for the name.
_LATEST_SUBJECT = 25
# Beside the best column, one with the first share of its fit names people too, and one with the second may.
_SURE, _POSSIBLE = 0.6, 0.25
# A reading wins clearly if no other comes this close to its score.
_MARGIN = 0.1


class _People(NamedTuple):
    subject: Column
    named: list[Column]
    # The columns that may name people too.
    possible: list[Column]
    is_survey: bool
    score: float

    def cast(self) -> Cast:
        if not self.is_survey:
            ends = sorted([self.subject, *self.named], key=lambda end: (end.role != "i", end.role == "j", end.position))
            return dict(zip(ends, "ij", strict=True))
        further = {each: "more" if is_blank(each.heading) else "names" for each in self.named[1:]}
        return {self.subject: "i", self.named[0]: "names"} | further

    def is_same(self, other: "_People") -> bool:
        """Whether both are the same pairs, as ids and the names beside them are."""
        ours, theirs = ([cell for column in [*each.cast()][:2] for cell in column.cells] for each in (self, other))
        is_relabelled = len({*zip(ours, theirs, strict=True)}) == len({*ours}) == len({*theirs})
        return is_relabelled and not (self.is_survey or other.is_survey)


def propose_headed(columns: Sequence[Column], table: Table, collector: Collector) -> Proposals:
    """`columns` are those that are neither empty nor dates."""
    free = [x for x in columns if not (x.is_marks or x.role in ("time", "layer") or (x.role == "w" and x.is_numeric))]
    free = list(columns) if len(free) < 2 else free[len(free) > 2 and _numbers_the_rows(*free) :]
    shape = collector.choices.shape
    found = (_reading(subject, free, shape) for subject in collector.limits.timed(free[:_LATEST_SUBJECT]))
    top, *others = sorted(found, key=lambda each: -each.score)
    twins = [top, *filter(top.is_same, others)]
    best = min(twins, key=lambda each: min(column.position for column in each.cast()))
    if usual := _usual(best, free, columns, table, collector):
        return usual
    widened = best._replace(named=best.named + best.possible, is_survey=shape != "pairs")
    if shape:
        return with_details(widened.cast(), columns, table)
    first = with_details(best.cast(), columns, table)
    if best.possible:
        # Further people on the left may be those who answered, as in "Name, Person1, Person2".
        left = [each for each in best.possible if each.position < best.subject.position][:1]
        close = [*(each for each in others if each.subject in left), widened]
    elif best.subject.counts_rows and [each.named for each in best.named] == ["i", "j"]:
        # "ID, Person1, Person2" may as well be numbered pairs, about as many as there are people.
        close = [best._replace(subject=best.named[0], named=best.named[1:], is_survey=False)]
    else:
        close = [each for each in others if each.score > top.score - _MARGIN and each not in twins]
    rivals = [with_details(each.cast(), columns, table).casts[0] for each in close[:2]]
    # In a row of a group's members, nobody answered.
    if not (rivals or (best.named[1:] and best.subject.is_numbered)):
        return first
    cause = f"{plain_list(each.title for each in best.possible)} may name people too." if best.possible else None
    return Proposals.in_doubt([first.casts[0], *rivals, *first.casts[1:][: first.is_doubtful]], cause)


def _usual(
    best: _People, free: list[Column], columns: Sequence[Column], table: Table, collector: Collector
) -> Proposals | None:
    """Where the headings say nothing, pairs are laid out as in a table without any."""
    if best.is_survey or any(each.vote for each in columns):
        return None
    found, is_placeholder = propose_unheaded(columns, table, collector), best.subject.is_placeholder
    ends = {each: role for each, role in found.casts[0].items() if role in ("i", "j")}
    if len(ends) < 2:
        return found if is_placeholder and all(each.is_numeric for each in columns) else None
    details = {each: found.casts[0].get(each) for each in columns if each not in ends}
    is_explained = is_placeholder or all(each.is_numeric and role for each, role in details.items())
    are_people = ends.keys() == best.cast().keys() or (best.subject.is_numeric and Naming(*ends).fit > 0)
    if not (is_explained and are_people and ends.keys() <= {*free}) or (best.possible and best.subject.seldom_repeats):
        return None
    # R's V1 and V2 also name the ends, and programs rely on the one layer that such a header gives.
    is_laid_out = (
        not names_both_ends([each.heading for each in ends])
        if is_placeholder
        else {"layer", "time"} & {*details.values()}
    )
    return found if is_laid_out else with_details(ends, columns, table)


def _numbers_the_rows(first: Column, second: Column, third: Column, *others: Column) -> bool:
    """pandas, R and forms number their rows. Those numbers are people if nobody else is, or if they are chosen."""
    if is_blank(first.heading):
        return first.is_numeric and first.never_repeats
    if not (first.counts_rows and second.is_numeric and second.vote >= 0):
        return False
    if first.distinct.isdisjoint(second.distinct) and any(likeness(second, each) > 0.3 for each in (third, *others)):
        return True
    # Nobody names themselves, while a row's number meets its people by chance.
    meets = selves(first, second) + selves(first, third) > 0
    if second.named not in ("i", "person") or third.vote < 0:
        return meets and third.vote >= 0 and not second.is_numbered and likeness(second, third) > 0.3
    is_named = second.distinct | third.distinct <= first.distinct and likeness(first, second) > 0.3
    return meets or not (is_named and second.is_numbered) or second.question.lower() in ("node", "vertex")


def _reading(subject: Column, columns: Sequence[Column], shape: str | None) -> _People:
    namings = [Naming(subject, each) for each in columns if each is not subject]
    content = {each: _explained(each, columns) for each in namings}
    best = max(namings, key=lambda each: content[each] + _custom(each, columns))
    if shape == "pairs":
        return _People(subject, [best.column], [], False, content[best] + _custom(best, columns))
    verdicts = {each.column: each is best or _names_people(each, best) for each in namings}
    # A question's columns go together.
    asked = {each.question for each in verdicts if verdicts[each] and not each.is_placeholder}
    named = [x for x in verdicts if verdicts[x] or (x.question in asked and subject.position < x.position)]
    score = sum(content[each] for each in namings if each.column in named) + _custom(best, columns)
    # Beside a source and a target, further people are a doubt.
    named = [best.column] if are_ends(subject, best.column) else named
    if is_survey := len(named) > 1 or best.has_lists:
        # Any column of a survey holds much the same people. Whoever answers has one row, and is not one of a series.
        is_first = subject.position < named[0].position
        persons = [each for each in columns if each.named in ("i", "person")]
        is_usual = subject in persons if persons else is_first
        score += 0.3 * subject.seldom_repeats - 0.6 * subject.is_numbered + 0.15 * is_usual
        score -= 2 * (are_ends(*named) or (subject.is_numeric and subject.vote <= 0 and not is_first))
    possible = [each for each in verdicts if verdicts[each] is not False and each not in named]
    return _People(subject, named, possible, is_survey or (best.is_other_form and best.fit > 0), score)


def _explained(naming: Naming, columns: Sequence[Column]) -> float:
    """The fit, for as much of the table as it covers."""
    subject, column = naming.subject, naming.column
    answered = min(1, 2 * len(column.answers) / min(CELLS_SPLIT, len(column.cells)))
    filled = answered * min(1, 2 * subject.filled + subject.fills_down)
    # Any two columns of small numbers agree, but not as cases and their sources do.
    trust = 0.25 if naming.is_numeric and not naming.are_sources else 1 + naming.has_lists
    return naming.fit * filled * _variety(naming, columns) ** 2 * trust


def _variety(naming: Naming, columns: Sequence[Column]) -> float:
    """From 0 to 1. Columns of classes or of marks agree too, but with few values."""
    labels = naming.subject.distinct | naming.column.distinct
    return min(1, 2 * len(labels) / min(20, max(len(each.distinct) for each in columns)))


def _custom(naming: Naming, columns: Sequence[Column]) -> float:
    """What breaks ties: people are usually headed as such, look alike, and stand side by side on the left."""
    first, second = naming.subject, naming.column
    left, right = sorted(map(columns.index, (first, second)))
    headings = 0.12 * (first.vote + second.vote) + 0.2 * ({first.named, second.named} == {"i", "j"})
    places = 0.1 * (right == left + 1) - 0.12 * min(left, 2)
    return headings + 0.4 * are_ends(first, second) + places + 0.3 * naming.look_alike + 0.4 * _variety(naming, columns)


def _names_people(naming: Naming, best: Naming) -> bool | None:
    """Whether a further column names people, or None if that is in doubt. Its heading decides close cases."""
    subject, column, share = naming.subject, naming.column, naming.fit / max(best.fit, WEAK)
    if naming.is_numeric:
        # Ages, marks and weights are among the ids too.
        is_detail = are_ends(subject, best.column) and column.vote <= 0
        if is_detail or (not subject.seldom_repeats and describes_a_person(column, [subject, best.column])):
            return False
        is_asked = naming.fit and naming.known and column.vote > 0 and (column.says or likeness(subject, column) > 0.2)
        # "contact_1_dur" speaks of people too, but keeps to a short scale.
        if is_asked and (column.is_numbered or (subject.seldom_repeats and naming.reaches_high)):
            return naming.known >= 0.3 or None
        return None if share >= _POSSIBLE and naming.known >= 0.8 and subject.seldom_repeats else False
    # Lists of full names are people even if none has a row, while single words may be places.
    are_alike = naming.look_alike and not subject.looks["name"]
    if share >= _SURE or (column.vote and (share >= _POSSIBLE or (are_alike and naming.has_lists))):
        return share >= _SURE or column.vote > 0
    are_strangers = are_alike and column.holds_names and any(subject.roster.split(x)[1:] for x in column.answers)
    return None if share >= _POSSIBLE or are_strangers or (column.vote > 0 and naming.has_lists) else False
