"""What the fast path reads: a batch's chances, *quantized* to whole *units* of 2^-16, and never above the true ones.

All are chances that something does not happen, since those multiply over neighbours.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from sim.engines.awareness.counting import SlicedLayer, rows_for
from sim.engines.awareness.lanes import SIXTEEN_BIT_ORDER, aligned, inlined
from sim.engines.awareness.layout import Layout
from sim.engines.awareness.people import WIDTH
from sim.engines.awareness.rng import SIGN
from sim.engines.awareness.rules import BETA, DELTA, LAMBDA, MEDIA, MU, forgetting, unheard

# The people of one call. Their random numbers are drawn in one go, which keeps the generators in registers.
BLOCK = 64
# Units taken off before rounding down, so that single precision cannot lift a chance above the true one.
SLACK = 1 / 16
# How many units a chance from a table may be too low.
CLOSE = 1
# Rows of `FastPath.quantized`: the chance that one friend does not tell, that the media do not reach, that the aware
# remember, that the ill stay so, and that one ill contact spares the unaware, and the aware of each degree class.
UNTOLD, UNREACHED, REMEMBERS, STAYS_ILL, ESCAPES, SPARED = range(6)
# Rows of `FastPath.tables`, in pairs of low and high bytes. CAREFUL has a pair for each degree class.
HEARING, CARELESS, CAREFUL = 0, 2, 4
# A table has an entry for each count up to this, and a last one for whoever is already aware or ill.
MOST_IN_TABLE = 14
# Rows of `FastPath.scratch`, a block of each: people's counts, and their own chances under confirmation.
TELLERS, ILL_CONTACTS, ILL_FRIENDS, AWARE_CONTACTS, OWN_UNTOLD, OWN_SPARED = range(0, 6 * BLOCK, BLOCK)


class FastPath(NamedTuple):
    info: SlicedLayer
    contact: SlicedLayer
    per_neighbour: NDArray[np.float32]  # 1 / degree, [person, layer]
    degree_class: NDArray[np.uint32]
    # `Layout.rates` in single precision, and then β γ k^-α for each degree class.
    rates: NDArray[np.float32]
    quantized: NDArray[np.uint16]
    tables: NDArray[np.uint8]
    # False if nobody can be aware except by being ill.
    has_news: bool
    confirms_news: bool
    confirms_caution: bool
    news_tabled: bool
    health_tabled: bool
    scratch: NDArray[np.uint16]
    # For each person of one block, a row for the news and then one for health.
    draws: NDArray[np.uint16]
    gaps: NDArray[np.uint8]


@register_jitable
def _rounded_down(chances: Any) -> Any:
    """Of an array, or of one number."""
    return np.uint16(np.maximum(chances * 2**16 - SLACK, 0))


def _tables(misses: NDArray[np.float64]) -> NDArray[np.uint8]:
    """The chance of no change for each count of neighbours. `misses` is one lane of `quantized`, before rounding."""
    chances = misses[[UNTOLD, *range(ESCAPES, len(misses))], None] ** np.arange(MOST_IN_TABLE + 2)
    chances[0] *= misses[UNREACHED]
    chances[0, -1], chances[1:, -1] = misses[REMEMBERS], misses[STAYS_ILL]
    high, low = np.divmod(_rounded_down(chances) ^ SIGN, 256)
    return np.stack([low, high], axis=1).reshape(-1, MOST_IN_TABLE + 2).astype(np.uint8)


def prepare(layout: Layout, info: SlicedLayer, contact: SlicedLayer) -> FastPath:
    rates, spare = layout.rates, (0, rows_for(layout.info.n) - layout.info.n)
    forget, careful = forgetting(rates[DELTA], rates[MEDIA]), rates[BETA] * layout.caution
    misses = 1 - np.vstack([rates[LAMBDA], rates[MEDIA], forget, rates[MU], rates[BETA], careful])
    singles, quantized = aligned((len(rates) + len(careful), WIDTH), np.float32), aligned(misses.shape, np.uint16)
    singles[:] = np.vstack([rates, careful])[:, SIXTEEN_BIT_ORDER]
    quantized[:] = _rounded_down(misses)[:, SIXTEEN_BIT_ORDER]
    degrees = np.column_stack([np.pad(layer.degrees, spare) for layer in (layout.info, layout.contact)])
    confirming = layout.confirms_news or layout.confirms_caution
    tabled = (misses == misses[:, :1]).all(axis=1) & (not confirming)
    return FastPath(
        info,
        contact,
        (1 / np.maximum(degrees, 1)).astype(np.float32),
        np.pad(layout.degree_class, spare),
        singles,
        quantized,
        _tables(misses[:, 0]),
        has_news=bool(rates[LAMBDA].any() or (forget < 1).any() or confirming or layout.has_alarm),
        confirms_news=layout.confirms_news,
        confirms_caution=layout.confirms_caution,
        news_tabled=bool(tabled[:STAYS_ILL].all()) and not layout.has_alarm,
        health_tabled=bool(tabled[STAYS_ILL:].all()),
        scratch=aligned((OWN_SPARED + BLOCK, WIDTH), np.uint16),
        draws=aligned((2 * BLOCK, WIDTH), np.uint16),
        gaps=aligned((2 * BLOCK, WIDTH), np.uint8),
    )


@inlined
def set_media(fast: FastPath, lane: int, delta: float, media: float) -> None:
    """Changes the media's reach in one lane. The tables do not follow, so they serve no news under an alarm."""
    fast.quantized[UNREACHED, SIXTEEN_BIT_ORDER[lane]] = _rounded_down(unheard(media, 1.0))
    fast.quantized[REMEMBERS, SIXTEEN_BIT_ORDER[lane]] = _rounded_down(1 - forgetting(delta, media))
