"""The one test of a table's reading: do those who are named appear as people, and does it explain the table?"""

from collections.abc import Sequence
from itertools import combinations, starmap

from sim.networks.files.columns import FEW_ROWS, WEAK, Column, Naming, agree_by_chance, selves, selves_by_chance
from sim.networks.files.roles import Cast, no_network

# Where chance would make this many cells equal, it spares only one table in 50.
_TELLING = 4


def is_evident(cast: Cast, columns: Sequence[Column], is_spaced: bool, is_strict: bool) -> bool:
    """Or raises, if the table is a mere list of people. Unless `is_strict`, what programs rely on passes too."""
    first, *others = people = [each for each in columns if cast.get(each) in ("i", "j", "names", "more")]
    # Either end of a pair may be the one that names the other.
    subjects = [each for each in people if cast[each] in ("i", "j")]
    naming = max((Naming(a, b) for a in subjects for b in people if a is not b), key=lambda each: each.fit)
    subject, column, unused = naming.subject, naming.column, [x for x in columns if cast.get(x, "skip") == "skip"]
    is_tiny = len(subject.cells) < (FEW_ROWS if naming.look_alike else 3 * (not subject.heading)) and not unused
    if is_tiny or {each.named for each in people} == {"i", "j"}:
        return True
    # Two columns of marks may agree, but leave the names beside them unexplained.
    names, is_shown = [each for each in unused if each.holds_names and each.vote >= 0], _is_shown(naming, others)
    owners = [each for each in names if each.never_repeats and each.position < first.position]
    is_few = any(len(subject.distinct | column.distinct) < 2 * len(each.distinct) for each in owners)
    if (column.is_marks and len(columns) > 3) or (is_few and not (is_shown and subject.never_repeats)):
        raise no_network()
    is_survey, is_untold = "names" in cast.values(), all(each.says <= 0 for each in others)
    if not (is_shown or _are_groups(first, others, is_survey, unused, is_spaced)):
        return False
    # Under headings that speak of no people, numbers may be counts or marks.
    may_be_marks = is_untold and naming.is_numeric and bool(first.heading) and not naming.are_sources
    if may_be_marks and (is_strict or is_survey) and not _are_no_marks(first, others, is_strict):
        return False
    if not is_shown:
        # Names beside names, or a row for each person, may as well be a class list.
        has_rows = first.heading and first.seldom_repeats
        is_wide = has_rows and (len(columns) > 2 if may_be_marks else first.holds_names and first.position)
        is_plain = is_wide or (first.heading and is_survey)
        return not (is_untold and (first.holds_names or has_rows) and (is_strict or is_plain))
    # Numbers agree easily. Any full names beside them should be theirs, and so about as many.
    sizes = [
        len(x.distinct) for x in names if x.looks["full name"] > 3 and subject.is_numeric and x.vote >= column.vote
    ]
    are_theirs = all(any(0.8 < size / len(end.distinct) < 1.25 for end in (subject, column)) for size in sizes)
    is_chance = agree_by_chance(subject, column) and "tie" not in cast.values()
    return are_theirs and not (is_chance and (unused or subject.counts_rows or may_be_marks))


def _are_no_marks(first: Column, others: Sequence[Column], is_strict: bool) -> bool:
    """Nobody names themselves, or anybody twice in one question, while marks in a row are often equal by chance."""
    pairs = [(a, b) for a, b in combinations([first, *others], 2) if a is first or a.question == b.question]
    equal, by_chance = sum(starmap(selves, pairs)), sum(starmap(selves_by_chance, pairs))
    return 10 * equal + _TELLING * is_strict < by_chance and all(Naming(first, each).known > 0.6 for each in others)


def _is_shown(naming: Naming, named: Sequence[Column]) -> bool:
    subject, column = naming.subject, naming.column
    if not (naming.is_numeric and subject.seldom_repeats):
        return naming.fit >= (WEAK if column.is_whole or not naming.is_numeric else 0.5)
    # Marks are among the ids too, but people are as varied as those who name them, or name only earlier ones.
    is_varied = len(set().union(*(each.distinct for each in named))) > 0.4 * len(subject.distinct)
    return naming.fit > 0 and naming.known > WEAK and (is_varied or naming.are_earlier)


def _are_groups(first: Column, named: list[Column], is_survey: bool, unused: list[Column], is_spaced: bool) -> bool:
    """Nobody is on both sides. So it is with doctors and patients, but also with pupils and their classes."""
    cells = [(a, cell) for each in named for a, cell in zip(first.cells, each.cells, strict=True) if cell]
    pairs = {(a, b) for a, cell in cells for b in (first.roster.split(cell) if is_survey else [cell])}
    second, others = named[0], {b for _, b in pairs}
    # In a list each of the first has one of the second, such as a class. Cases fan out to their contacts.
    is_list, is_fan = len(first.distinct) >= 0.9 * len(pairs), len(others) >= 0.75 * len(pairs)
    naming = Naming(first, second)
    are_alike, votes = naming.look_alike, [first.says, second.says]
    if min(votes) > 0 and (are_alike or not is_list):
        return is_fan or not is_survey or naming.count > 0
    unused = [x for x in unused if not x.counts_rows and (is_list or not (x.is_numeric or x.vote < 0))]
    # A single word may be a club or a surname, and a number beside the row's own a mark.
    is_word = second.looks["name"] > second.looks["full name"] and (is_spaced or unused or not is_fan)
    is_vague = (is_list and (is_word or (first.counts_rows and first.heading))) or (is_survey and not is_fan)
    are_codes = not (is_list or is_fan) and all(end.looks["code"] or end.is_whole for end in (first, second))
    may_be_people = (are_alike and not is_vague) or are_codes
    is_told = (votes[1] > 0 and not (is_list and is_fan)) or (second.looks["text"] and first.words & second.words)
    if min(votes) < 0 or second.is_numeric > second.is_whole or not (may_be_people or is_told):
        raise no_network()
    is_one_to_many = is_list != is_fan and len(named) == 1 and min(len(first.distinct), len(others)) > 3
    return may_be_people and (is_one_to_many or not unused)
