"""Each run's own random generator, and the form in which the fast path reads its numbers.

A *draw* is the first 16 binary digits of a random fraction. A row of draws holds one for every lane, in
`SIXTEEN_BIT_ORDER`. Their top digit is flipped, since processors compare signed numbers in fewer steps.
"""

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import SIXTEEN_BIT_ORDER, Vector, compiled, in_halves, inlined, like, picking
from sim.engines.awareness.people import WIDTH, load, store

SIGN = 0x8000
# A 32-bit number gives two draws. With even and odd lanes advanced apart, splitting them takes a shift and a blend.
_EVEN, _ODD = SIXTEEN_BIT_ORDER[0::2], SIXTEEN_BIT_ORDER[1::2]
_evens, _odds, _reunited = picking(*_EVEN), picking(*_ODD), picking(*np.argsort(np.r_[_EVEN, _ODD]))
_lows, _highs = (picking(*(at + half + row for at in range(0, WIDTH, 2) for row in (0, WIDTH))) for half in (0, 1))


@inlined
def _sfc32(a: Vector, b: Vector, c: Vector, counter: np.uint32) -> tuple[Vector, Vector, Vector, Vector]:
    """Doty-Humphrey's generator: a number, and the next state."""
    bits = a + b + counter
    return in_halves(bits), b ^ (b >> 9), c + (c << 3), ((c << 21) | (c >> 11)) + bits


@compiled
def draw(random: NDArray[np.uint32], draws: NDArray[np.uint16]) -> None:
    """Fills each pair of rows with the halves of one number from every lane's generator."""
    a, b, c, counter = load(random, 0), load(random, 1), load(random, 2), random[3, 0]
    a, b, c, d, e, f = _evens(a, a), _evens(b, b), _evens(c, c), _odds(a, a), _odds(b, b), _odds(c, c)
    for row in range(0, len(draws), 2):
        even, a, b, c = _sfc32(a, b, c, counter)
        odd, d, e, f = _sfc32(d, e, f, counter)
        store(draws, row, _lows(even, odd) ^ SIGN)
        store(draws, row + 1, _highs(even, odd) ^ SIGN)
        counter = np.uint32(counter + 1)
    store(random, 0, _reunited(a, d))
    store(random, 1, _reunited(b, e))
    store(random, 2, _reunited(c, f))
    store(random, 3, like(load(random, 3), counter))


@inlined
def digits(draws: NDArray[np.uint16], row: int, lane: int) -> int:
    """One lane's draw, as a plain number below 2^16."""
    return draws[row, SIXTEEN_BIT_ORDER[lane]] ^ SIGN
