"""The 4 × 4 chances of a contact's two ends, and what is done with them in vectors.

A person is unaware and susceptible, aware and susceptible, ill or recovered. In the table of the edge (i, j), i's state
picks the row and j's the column. The *top* holds the two rows in which i is susceptible, and the *bottom* the other
two. Each is one vector of eight lanes:

                     j: unaware aware ill recovered
    top     i unaware   0      1      2    3
            i aware     4      5      6    7
    bottom  i ill       0      1      2    3
            i recovered 4      5      6    7
"""

from sim.engines.awareness.lanes import Vector, inlined, like, picking, rows_of

UNAWARE, AWARE, ILL, RECOVERED = range(4)
load, store = rows_of(8)
load_row, store_row = rows_of(4)

# Shuffles of two vectors; most read only the first. `column_k` spreads column k over each row, and `down_top` and
# `down_bottom` spread the entries of one row down the rows of a top or a bottom.
side_by_side = picking(*range(8))
first_rows, second_rows = picking(0, 1, 2, 3, 8, 9, 10, 11), picking(4, 5, 6, 7, 12, 13, 14, 15)
first_row, second_row = picking(0, 1, 2, 3), picking(4, 5, 6, 7)
column_0, column_1, column_2, column_3 = (picking(*[k] * 4, *[4 + k] * 4) for k in range(4))
_turned_top, _turned_bottom = picking(0, 4, 8, 12, 1, 5, 9, 13), picking(2, 6, 10, 14, 3, 7, 11, 15)
_low, _high = picking(0, 8, 1, 9, 4, 12, 5, 13), picking(2, 10, 3, 11, 6, 14, 7, 15)
_left, _right = picking(0, 1, 8, 9, 4, 5, 12, 13), picking(2, 3, 10, 11, 6, 7, 14, 15)
down_top, down_bottom = picking(0, 0, 0, 0, 1, 1, 1, 1), picking(2, 2, 2, 2, 3, 3, 3, 3)


@inlined
def twice(row: Vector) -> Vector:
    return side_by_side(row, row)


@inlined
def turned(top: Vector, bottom: Vector) -> tuple[Vector, Vector]:
    """The table as the other end sees it."""
    return _turned_top(top, bottom), _turned_bottom(top, bottom)


@inlined
def folded(a: Vector, b: Vector) -> Vector:
    """The sum of a's two rows, and that of b's."""
    return first_rows(a, b) + second_rows(a, b)


@inlined
def _by_other(moves: tuple[Vector, Vector, Vector]) -> tuple[Vector, Vector, Vector, Vector]:
    """For each state of the other end, the next state's chances if now unaware, and if now aware."""
    to_unaware, to_aware, to_ill = moves
    never = like(to_ill, 0)
    a, b, c, d = _low(to_unaware, to_aware), _low(to_ill, never), _high(to_unaware, to_aware), _high(to_ill, never)
    return _left(a, b), _right(a, b), _left(c, d), _right(c, d)


@inlined
def moved_on(
    top: Vector,
    bottom: Vector,
    own: tuple[Vector, Vector, Vector],
    other: tuple[Vector, Vector, Vector],
    own_if_ill: Vector,
    other_if_ill: Vector,
    if_recovered: Vector,
) -> tuple[Vector, Vector]:
    """P(x′, y′) = Σ P(x, y) T_i(x → x′ | y) T_j(y → y′ | x), leaving out the moves that cannot happen.

    `own` and `other` are the chances of becoming unaware, aware and ill, each laid out like that end's top. The
    last three are rows: the next state's chances.
    """
    i0, i1, i2, i3 = _by_other(own)
    j0, j1, j2, j3 = _by_other(other)
    i0, i1, i2, i3 = i0 * column_0(top, top), i1 * column_1(top, top), i2 * column_2(top, top), i3 * column_3(top, top)
    j0, j1, j_ill, j_immune = first_rows(j0, j1), second_rows(j0, j1), twice(other_if_ill), twice(if_recovered)
    unaware = column_0(i0, i0) * j0 + column_0(i1, i1) * j1 + column_0(i2, i2) * j_ill + column_0(i3, i3) * j_immune
    aware = column_1(i0, i0) * j0 + column_1(i1, i1) * j1 + column_1(i2, i2) * j_ill + column_1(i3, i3) * j_immune
    ill = column_2(i0, i0) * j0 + column_2(i1, i1) * j1 + column_2(i2, i2) * j_ill + column_2(i3, i3) * j_immune

    rest = column_0(bottom, bottom) * first_rows(j2, j3) + column_1(bottom, bottom) * second_rows(j2, j3)
    rest = rest + column_2(bottom, bottom) * j_ill + column_3(bottom, bottom) * j_immune
    was_ill = first_rows(rest, rest)
    top = folded(unaware, aware) + down_top(own_if_ill, own_if_ill) * was_ill
    bottom = first_rows(ill, like(ill, 0)) + second_rows(ill, rest) + down_bottom(own_if_ill, own_if_ill) * was_ill
    return top, bottom
