"""The readings of a table without headings: an adjacency list, or pairs in one of the usual layouts."""

from collections.abc import Sequence

from sim.networks.files.collector import Collector
from sim.networks.files.columns import ENOUGH_ROWS, Column, Naming, is_span, likeness
from sim.networks.files.layers import fits_layers
from sim.networks.files.roles import Cast, Proposals, tie_columns
from sim.networks.files.table import SPACES, Table
from sim.networks.files.values import is_no_answer

# Each with what its being usual adds to the likeness of its two ends. Of equals, the first is taken.
_LAYOUTS = {
    **dict.fromkeys(["i,j,time", "i,j,w,time", "i,j,layer,w", "i,j,w,layer"], 0.25),
    **dict.fromkeys(["i,j,w", "i,j,layer", "i,j"], 0.25),
    **dict.fromkeys(["i,layer,j,layer,w", "layer,i,j,w"], 0.4),
    **dict.fromkeys(["i,j,time,time", "time,time,i,j"], 0.6),
    **dict.fromkeys(["time,i,j,amount", "time,i,j"], 0.15),
    **dict.fromkeys(["i,layer,j,layer", "layer,i,j", "i,layer,j", "skip,i,j,w", "skip,i,j"], 0),
}
# Up to this many small numbers are layers rather than moments.
_FEW_LAYERS = 8
# Larger numbers are seconds since 1970, or dates written as 20260311.
_TIMESTAMP = 10**7


def propose_unheaded(columns: Sequence[Column], table: Table, collector: Collector) -> Proposals:
    """`columns` are those that are neither empty nor dates."""
    # A few long rows are faults to report, not one more column.
    used = [each for n, each in enumerate(columns) if n < 2 or each.filled >= 0.5 or each.fits_weights]
    shape, (pairs, *others) = collector.choices.shape, _layouts(used, table)
    if shape == "survey":
        return Proposals([dict.fromkeys(columns, "names") | {columns[0]: "i"}])
    for subject in () if shape else columns[: min(2, len(columns) - 1)]:
        named = [Naming(subject, each) for each in columns if each.position > subject.position]
        if (verdict := _is_adjacency_list(named)) is not False:
            kept = [x.column for x in named if x.fit or x.column.filled < 0.5 or subject.is_numeric]
            survey = {subject: "i"} | dict.fromkeys(kept, "names")
            # Words between the names are sentences, or a table of another kind.
            is_whole = all(each.column in survey or each.is_numeric for each in named[table.separator != SPACES :])
            return Proposals([survey]) if verdict and is_whole else Proposals.in_doubt([survey, pairs])
    return Proposals([pairs, *others], "The file does not say what its columns hold." * bool(others))


def _is_adjacency_list(named: Sequence[Naming]) -> bool | None:
    """None if it may as well be pairs with weights or layers."""
    subject, further = named[0].subject, [each for each in named[1:] if each.fit]
    if named[0].has_lists or any(each.has_lists and each.known >= 0.25 for each in named):
        return True
    further = further if named[0].fit else further[1:]
    count = sum(each.count for each in further)
    known = count / max(1, sum(len(each.column.answers) for each in further))
    if not subject.is_numeric:
        return True if known >= 0.5 and count > 2 else None if known >= 0.2 and count else False
    if not (subject.seldom_repeats and all(each.column.is_whole for each in named)):
        return False
    padding = {"0"} - subject.distinct if subject.counts_rows else set()
    cells = zip(*(each.column.cells for each in named), strict=True)
    rows = [[x for x in row if not (x in padding or is_no_answer(x))] for row in cells]
    # Nobody is named twice in a row, while weights and layers meet the ids by chance.
    if sum(len({*row} - {"0"}) < len(row) - row.count("0") for row in rows) > len(rows) // 20:
        return False
    # Row numbers hold every id too, but are many more than the people.
    is_close = min(known, named[0].known) >= 0.8 and len(set().union(*rows)) >= 0.6 * len(rows) >= 3
    is_close = is_close and further[0].fit > 0.6 * named[0].fit > 0.18
    return len(set(map(len, rows))) > 2 or (is_close and (len(further) > 1 or None))


def _layouts(columns: Sequence[Column], table: Table) -> list[Cast]:
    """The best, and then those that differ from it in one column that may be layers or not."""
    # Numbers agree more easily than names, and so few prove nothing.
    are_few = len(columns[0].values) < ENOUGH_ROWS and all(each.is_numeric for each in columns)
    scores = {}
    for layout, favour in _LAYOUTS.items():
        roles = layout.split(",")
        if len(roles) <= len(columns) and _fits(roles, columns):
            i, j = (columns[roles.index(end)] for end in "ij")
            trust = 0.2 if are_few and "time" not in roles[:1] else 1 if i.is_numeric else 2
            scores[layout] = favour + (trust * likeness(i, j) if _kind(i) == _kind(j) else -0.3)
    best = dict(zip(columns, max(scores, key=scores.__getitem__).split(","), strict=False))
    ends = [each for each, role in best.items() if role in ("i", "j")]
    after = [each for each in columns if each.position > ends[1].position and best.get(each) != "time"]
    if ties := tie_columns(after, ends, table):
        return [{each: role for each, role in best.items() if each not in after} | dict.fromkeys(ties, "tie")]
    if columns[0].position > 0 and table.head[0].fields[0]:
        # After a date, a number is a duration or a distance, and a word is likelier a place than a layer.
        plain = {each: "amount" if role == "w" else role for each, role in best.items() if role != "layer"}
        return [plain, best][: 1 + ("layer" in best.values())]
    layers = [each for each in best if best[each] == "layer"]
    beside = {pair for end, each in zip(ends, layers, strict=False) for pair in zip(end.cells, each.cells, strict=True)}
    if layers[1:] and layers[0].cells != layers[1].cells and len(beside) == len(dict(beside)):
        # What is always the same beside a person is their class or their age.
        return [dict(zip(ends, "ij", strict=True)), best]
    # A column that never repeats may be no layers, and weights that do may be.
    others = [best | {each: "skip"} for each in layers if each.never_repeats]
    weights = [each for each in after[:1] if best.get(each) == "w" and "layer" not in best.values()]
    groups = [x for x in weights if 1 < len(x.distinct) < len(x.values) and not x.is_marks and fits_layers(x.cells)]
    return [best, *others, *(best | {each: "layer"} for each in groups)]


def _kind(column: Column) -> tuple[bool, bool]:
    """Both ends of a pair are numbers or neither is, and so with numbers as large as timestamps."""
    return column.is_numeric, 2 * int((column.numbers > _TIMESTAMP).sum()) > len(column.values)


def _fits(roles: Sequence[str], columns: Sequence[Column]) -> bool:
    cast = dict(zip(columns, roles, strict=False))
    times, layers, weights = ([x for x in cast if cast[x] in kinds] for kinds in (["time"], ["layer"], ["w", "amount"]))
    if len(times) == 2:
        return is_span(*times)
    if len(layers) == 2 and layers[0].distinct.isdisjoint(layers[1].distinct):
        return False
    # A multiplex list may have hundreds of layers, but unlike a log's distances its weights are never 0.
    if roles[0] == "layer" and _runs_on(columns[0]) and any("0" in w.distinct and not w.is_marks for w in weights):
        return False
    if layers and roles[-1] != "w" and len(columns) > max(len(roles), 3):
        return False
    are_layers = all(fits_layers(each.cells) and not each.counts_rows for each in layers)
    are_weights = all(each.fits_weights and not all(each.numbers > _TIMESTAMP) for each in weights)
    return are_layers and are_weights and all(map(_runs_on, times))


def _runs_on(column: Column) -> bool:
    are_layers = len(column.distinct) <= _FEW_LAYERS and all(column.numbers < 20)
    return len(column.values) > 4 and (column.rises(0.95) or all(column.numbers > _TIMESTAMP)) and not are_layers
