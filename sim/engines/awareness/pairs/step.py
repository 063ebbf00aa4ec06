"""One step of the pair theory: rules 1 to 3 of docs/models.md, "The refined theory".

Each contact (i, j) has a *table* P_ij(x, y), the chances that i is in state x and j in state y; `tables.py` has its
layout. A step has three parts:

1. `_move_person` finds i's *moves* T_i(x → x′ | y): the chances of i's next state, given the states of both ends.
   Given i's own state, i's contacts are independent, so a *risk* is 1 − Π (1 − part), with a *part* for each contact.
   Being given j's state changes only j's part, and that of each *corner*: a contact of both. So the product is
   taken once for a person, and those few parts are swapped for each edge. Friends who are not contacts tell the news
   as in MMCA.
2. `_join` moves each table: P_ij(x′, y′) = Σ P_ij(x, y) T_i(x → x′ | y) T_j(y → y′ | x).
3. `_settle_person` reads each person's own chances off their tables, and `_fit` rescales the tables to agree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import Vector, compiled, inlined, like, maximum, minimum, picking
from sim.engines.awareness.pairs.edges import Edges
from sim.engines.awareness.pairs.tables import (
    AWARE,
    ILL,
    RECOVERED,
    UNAWARE,
    column_0,
    column_1,
    column_2,
    column_3,
    down_bottom,
    down_top,
    first_row,
    first_rows,
    folded,
    load,
    load_row,
    moved_on,
    second_row,
    side_by_side,
    store,
    store_row,
    turned,
    twice,
)
from sim.engines.awareness.rules import (
    ALPHA_A,
    ALPHA_B,
    BETA,
    DELTA,
    LAMBDA,
    MEDIA,
    THETA_A,
    THETA_B,
    belief,
    copied_care,
    forgetting,
    unheard,
)
from sim.networks.graph import Graph

# Keeps every chance, and the product of two, away from the subnormal numbers, on which processors crawl.
FLOOR = 1e-15
# The largest part of one contact. `_swap` divides by 1 − part, which single precision allows only this far.
MOST = 0.999
# Four chances, each laid out like a table's top:
#   0. to be infected while unaware, given that no contact tells the news;
#   1. to be infected while aware;
#   2. the same, given that no contact tells the news;
#   3. that some contact tells it.
# The last two differ from chance 1, and from zero, only for a person who has a contact who is also a friend.
Risks = tuple[Vector, Vector, Vector, Vector]

# The second vector where the other end is in that state, and the first elsewhere.
_if_aware, _if_ill, _if_recovered = (picking(*(lane + 8 * (lane % 4 == k) for lane in range(8))) for k in (1, 2, 3))
_ONE = np.uint64(1)


class Pairs(NamedTuple):
    tables: NDArray[np.float32]  # [directed edge, 16]
    people: NDArray[np.float32]  # [person, state]
    inverse: NDArray[np.float32]  # 1 / people
    # For each person: 0 if they ignore the news, γ k^-α, and the chances of being aware, at all and if recovered.
    listens: NDArray[np.float32]
    caution: NDArray[np.float32]
    aware: NDArray[np.float32]
    immune_aware: NDArray[np.float32]
    # 0 for a messenger, and else 1.
    forgetful: NDArray[np.float32]
    # The next state's chances for an ill ignorer, an ordinary ill person, an ill messenger, and the recovered.
    recovery: NDArray[np.float32]
    # Working space. Three vectors for each undirected edge: its first end's moves, and later its moved table.
    pending: NDArray[np.float32]
    # For each contact of the person at hand: its part in each of the four `Risks`, and 1 / (1 − part).
    parts: NDArray[np.float32]
    # For each person: the sum of what their moved tables say of them, and their chance of hearing in this step.
    margins: NDArray[np.float32]
    hearing: NDArray[np.float32]


@inlined
def _parts(
    pairs: Pairs, edges: Edges, edge: int, chances: tuple[Vector, Vector, Vector], rates: tuple[Vector, Vector, Vector]
) -> Risks:
    """The part of one contact, who is aware and susceptible, ill or recovered with these chances."""
    (aware, ill, recovered), (tell, beta, careful) = chances, rates
    told, ill_if_silent = like(ill, 0), ill
    if edges.is_friend[edge]:
        other = edges.contact.neighbours[edge]
        told = tell * (aware + ill * pairs.listens[other] + recovered * pairs.immune_aware[other])
        ill_if_silent = minimum(ill * (1 - tell * pairs.listens[other]) / maximum(1 - told, 1e-6), 1)
    return beta * ill_if_silent, careful * ill, careful * ill_if_silent, told


@inlined
def _add(risk: Vector, part: Vector, kept: NDArray[np.float32], row: int) -> Vector:
    """One more factor of risk = 1 − Π (1 − part), added so that a tiny risk stays precise. The part is `kept`."""
    part = minimum(part, MOST)
    store(kept, row, part)
    store(kept, row + 1, 1 / (1 - part))
    return risk + part * (1 - risk)


@inlined
def _swap(risk: Vector, part: Vector, kept: NDArray[np.float32], row: int) -> Vector:
    """The risk, if this part stood for the one that `_add` kept in that row."""
    return risk + (part - load(kept, row)) * load(kept, row + 1) * (1 - risk)


@inlined
def _given(risks: Risks, parts: Risks, kept: NDArray[np.float32], index: int, both_layers: bool) -> Risks:
    """The risks, with new parts for the contact at this index in the person's list."""
    unaware, careful, silent, told = risks
    unaware, careful = _swap(unaware, parts[0], kept, 8 * index), _swap(careful, parts[1], kept, 8 * index + 2)
    if not both_layers:
        return unaware, careful, careful, told
    return unaware, careful, _swap(silent, parts[2], kept, 8 * index + 4), _swap(told, parts[3], kept, 8 * index + 6)


@inlined
def _mean(layer: Graph, person: int, values: NDArray[np.float32]) -> float:
    total = 0.0
    for edge in range(layer.start[person], layer.start[person + _ONE]):
        total += values[layer.neighbours[edge]]
    return total / max(float(layer.start[person + _ONE] - layer.start[person]), 1.0)


@inlined
def _silence(layer: Graph, person: int, aware: NDArray[np.float32], rate: float) -> float:
    """MMCA's r_i = Π (1 − λ_i p_j^A): the chance that no neighbour in the layer tells the person."""
    silence = 1.0
    for edge in range(layer.start[person], layer.start[person + _ONE]):
        silence *= 1 - rate * aware[layer.neighbours[edge]]
    return silence


@inlined
def _confirmed(pairs: Pairs, edges: Edges, rates: NDArray, person: int) -> tuple[float, float, Vector]:
    """Chen's λ_i beside a contact who is not ill and beside one who is, and the copied care if unaware and if aware.

    Care matters only beside an ill contact, who is aware unless they ignore the news.
    """
    first, last = edges.contact.start[person], edges.contact.start[person + _ONE]
    each, inverse = 1 / max(float(last - first), 1.0), load_row(pairs.inverse, person)
    ill, aware = 0.0, like(twice(inverse), 0)
    for edge in range(first, last):
        top, other = load(pairs.tables, 2 * edge), edges.contact.neighbours[edge]
        ill += pairs.tables[edge, ILL] * pairs.inverse[person, UNAWARE]
        aware = aware + column_1(top, top) + column_2(top, top) * pairs.listens[other]
        aware = aware + column_3(top, top) * pairs.immune_aware[other]
    ill_friends, ill_contacts = _mean(edges.info, person, pairs.people[:, ILL]), ill * each * (1 - each)
    rate = rates[LAMBDA] * belief(rates[THETA_A], ill_friends, rates[THETA_B], ill_contacts)
    beside_ill = rates[LAMBDA] * belief(rates[THETA_A], ill_friends, rates[THETA_B], ill_contacts + each)
    others = aware * down_top(inverse, inverse) * (1 - each)
    aware_contacts = minimum((others + _mean(edges.contact, person, pairs.listens)) * each, 1)
    care = copied_care(rates[ALPHA_A], _mean(edges.info, person, pairs.aware), rates[ALPHA_B], aware_contacts)
    return min(rate, 1.0), min(beside_ill, 1.0), care


@inlined
def _if_ill_next(pairs: Pairs, person: int) -> Vector:
    """The chances of the person's next state, if they are ill now."""
    return load_row(pairs.recovery, int(pairs.listens[person] + 1 - pairs.forgetful[person]))


@inlined
def _hears(pairs: Pairs, rates: NDArray, person: int, untold: float) -> float:
    """The chance that the person, if unaware, becomes aware."""
    return pairs.listens[person] * (1 - unheard(rates[MEDIA], untold))


@inlined
def _stays(pairs: Pairs, rates: NDArray, person: int) -> float:
    """The chance that the person, if aware, stays so."""
    return pairs.listens[person] * (1 - forgetting(pairs.forgetful[person] * rates[DELTA], rates[MEDIA]))


@inlined
def _join(pairs: Pairs, edges: Edges, person: int, edge: int, own: tuple[Vector, Vector, Vector]) -> None:
    """Rule 3 needs the moves of both ends. The end that comes first stores its own, and the second moves the table."""
    other, pending, row = edges.contact.neighbours[edge], pairs.pending, 3 * edges.undirected[edge]
    if other > person:
        store(pending, row, own[0])
        store(pending, row + 1, own[1])
        store(pending, row + 2, own[2])
        return
    top, bottom = moved_on(
        load(pairs.tables, 2 * edge),
        load(pairs.tables, 2 * edge + 1),
        own,
        (load(pending, row), load(pending, row + 1), load(pending, row + 2)),
        _if_ill_next(pairs, person),
        _if_ill_next(pairs, other),
        load_row(pairs.recovery, 3),
    )
    top, bottom = top + FLOOR, bottom + FLOOR
    turned_top, turned_bottom = turned(top, bottom)
    margins = folded(turned_top + turned_bottom, top + bottom)
    store(pending, row, top)
    store(pending, row + 1, bottom)
    store(pending, row + 2, margins)
    store_row(pairs.margins, person, load_row(pairs.margins, person) + first_row(margins, margins))
    store_row(pairs.margins, other, load_row(pairs.margins, other) + second_row(margins, margins))


@inlined
def _corner(pairs: Pairs, edges: Edges, corner: int) -> tuple[Vector, Vector, Vector]:
    """Kirkwood's closure: a common contact's chances of being aware and susceptible, ill and recovered.

    Given that i is in state x and j in y, k is in z with weight P_ik(x, z) P_kj(z, y) / P_k(z), normalised over z.
    """
    own, across = edges.to_corner[corner], 4 * edges.from_corner[corner]
    top = load(pairs.tables, 2 * own) * twice(load_row(pairs.inverse, edges.contact.neighbours[own]))
    unaware = column_0(top, top) * twice(load_row(pairs.tables, across))
    aware = column_1(top, top) * twice(load_row(pairs.tables, across + 1))
    ill = column_2(top, top) * twice(load_row(pairs.tables, across + 2))
    recovered = column_3(top, top) * twice(load_row(pairs.tables, across + 3))
    scale = 1 / (unaware + aware + ill + recovered)
    return aware * scale, ill * scale, recovered * scale


@inlined
def _move_person(pairs: Pairs, edges: Edges, rates: NDArray, person: int, confirming: bool) -> None:
    """Rules 1 and 2: finds the moves T_i(x → x′ | y) on each of the person's edges, and hands them to `_join`."""
    first, last = edges.contact.start[person], edges.contact.start[person + _ONE]
    friends, distant = edges.info.start, edges.distant.start
    both_layers = friends[person + _ONE] - friends[person] > distant[person + _ONE] - distant[person]
    inverse, listens, kept = load_row(pairs.inverse, person), pairs.listens[person], pairs.parts
    inverse = down_top(inverse, inverse)
    never, always = like(inverse, 0), like(inverse, 1)

    # The news from the media, and from friends who are not contacts.
    rate, beside_ill, care = rates[LAMBDA], rates[LAMBDA], always
    if confirming:
        rate, beside_ill, care = _confirmed(pairs, edges, rates, person)
    silence = silence_beside_ill = _silence(edges.distant, person, pairs.aware, rate)
    if beside_ill > rate:
        silence_beside_ill = _silence(edges.distant, person, pairs.aware, beside_ill)
    hears = _hears(pairs, rates, person, silence)
    if both_layers:
        silence = _silence(edges.info, person, pairs.aware, rate)
    pairs.hearing[person] = _hears(pairs, rates, person, silence)
    # The chance of being unaware after the news, if no contact tells any. Whoever falls ill has an ill contact.
    forgets = like(always, 1 - _stays(pairs, rates, person))
    unaware_beside_ill = first_rows(like(always, 1 - _hears(pairs, rates, person, silence_beside_ill)), forgets)
    unaware = _if_ill(first_rows(like(always, 1 - hears), forgets), unaware_beside_ill)
    tell = first_rows(like(always, listens * beside_ill), never)
    own_rates = tell, like(always, rates[BETA]), care * (rates[BETA] * pairs.caution[person])

    # The four risks from all contacts, given only the person's own state.
    a = b = c = d = never
    for edge in range(first, last):
        top, row = load(pairs.tables, 2 * edge) * inverse, 8 * np.int64(edge - first)
        parts = _parts(pairs, edges, edge, (column_1(top, top), column_2(top, top), column_3(top, top)), own_rates)
        a, b = _add(a, parts[0], kept, row), _add(b, parts[1], kept, row + 2)
        if both_layers:
            c, d = _add(c, parts[2], kept, row + 4), _add(d, parts[3], kept, row + 6)

    # On each edge the other end's state is given too. That changes its own part, and those of common contacts.
    known = _if_aware(never, always), _if_ill(never, always), _if_recovered(never, always)
    for edge in range(first, last):
        parts = _parts(pairs, edges, edge, known, own_rates)
        risks = _given((a, b, c, d), parts, kept, np.int64(edge - first), both_layers)
        for corner in range(edges.first_corner[edge], edges.first_corner[edge + _ONE]):
            side = edges.to_corner[corner]
            parts = _parts(pairs, edges, side, _corner(pairs, edges, corner), own_rates)
            risks = _given(risks, parts, kept, np.int64(side) - np.int64(first), both_layers)
        if_unaware, if_careful, if_silent, told = risks
        to_ill = minimum(maximum(if_careful + unaware_beside_ill * (1 - told) * (if_unaware - if_silent), 0), 1)
        to_unaware = minimum(maximum(unaware * (1 - told) * (1 - if_unaware), 0), 1 - to_ill)
        _join(pairs, edges, person, edge, (to_unaware, 1 - to_ill - to_unaware, to_ill))


@inlined
def _settle_person(pairs: Pairs, edges: Edges, rates: NDArray, person: int) -> None:
    """The person's own chances. With triangles their tables disagree a little about those, so the mean counts."""
    people, listens, hears = pairs.people, pairs.listens[person], pairs.hearing[person]
    stays, margins = _stays(pairs, rates, person), pairs.margins
    recovered, knew = people[person, RECOVERED], pairs.immune_aware[person]
    recovering = people[person, ILL] * pairs.recovery[1, RECOVERED]
    knowing = recovered * (knew * stays + (1 - knew) * hears) + recovering * stays
    pairs.immune_aware[person] = knowing / (recovered + recovering) + FLOOR
    if edges.contact.start[person] == edges.contact.start[person + _ONE]:
        margins[person, AWARE] = people[person, UNAWARE] * hears + people[person, AWARE] * stays
        margins[person, UNAWARE] = people[person, UNAWARE] * (1 - hears) + people[person, AWARE] * (1 - stays)
        margins[person, RECOVERED] = recovered
        if_ill = _if_ill_next(pairs, person)
        store_row(margins, person, load_row(margins, person) + if_ill * people[person, ILL] + FLOOR)
    total = margins[person, UNAWARE] + margins[person, AWARE] + margins[person, ILL] + margins[person, RECOVERED]
    own = load_row(margins, person) / total
    store_row(people, person, own)
    store_row(pairs.inverse, person, 1 / own)
    store_row(margins, person, like(own, 0))
    susceptible_or_ill = people[person, AWARE] + people[person, ILL]
    pairs.aware[person] = listens * (susceptible_or_ill + people[person, RECOVERED] * pairs.immune_aware[person])


@inlined
def _fit(pairs: Pairs, edges: Edges, person: int, edge: int) -> None:
    """Rescales a moved table towards its two ends' own chances, and stores it for both directions."""
    other, row = edges.contact.neighbours[edge], 3 * edges.undirected[edge]
    ends = side_by_side(load_row(pairs.people, person), load_row(pairs.people, other))
    halves = 0.5 * ends / load(pairs.pending, row + 2)
    across = twice(second_row(halves, halves))
    top = load(pairs.pending, row) * (down_top(halves, halves) + across)
    bottom = load(pairs.pending, row + 1) * (down_bottom(halves, halves) + across)
    store(pairs.tables, 2 * edge, top)
    store(pairs.tables, 2 * edge + 1, bottom)
    top, bottom = turned(top, bottom)
    store(pairs.tables, 2 * edges.reverse[edge], top)
    store(pairs.tables, 2 * edges.reverse[edge] + 1, bottom)


@compiled
def step(pairs: Pairs, edges: Edges, rates: NDArray[np.float64], confirming: bool) -> tuple[float, float, float]:
    """Returns the expected numbers of the aware, the ill and the recovered."""
    n, aware, ill, recovered = np.uint64(len(pairs.people)), 0.0, 0.0, 0.0
    for person in range(n):
        _move_person(pairs, edges, rates, person, confirming)
    for person in range(n):
        _settle_person(pairs, edges, rates, person)
        aware, ill = aware + pairs.aware[person], ill + pairs.people[person, ILL]
        recovered += pairs.people[person, RECOVERED]
        for edge in range(edges.contact.start[person], edges.contact.start[person + _ONE]):
            if edges.contact.neighbours[edge] < person:
                _fit(pairs, edges, person, edge)
    return aware, ill, recovered
