"""Separate random streams, so that moving one slider changes nothing else."""

from enum import IntEnum

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE


class Stream(IntEnum):
    INFO_LAYER = 0
    CONTACT_LAYER = 1
    MATCHING = 2
    OMEGA = 3
    FIRST_CASES = 4
    DYNAMICS = 5
    MOVEMENT = 6
    SAMPLING = 7
    NEWS = 8
    OVERLAP = 9
    TRACING = 10
    STRATEGY = 11
    COVERAGE = 12


def generator(seed: int, stream: Stream, run: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, stream, run])


def kernel_state(seed: int, stream: Stream, run: int) -> NDArray[np.uint64]:
    """The state that `random_bits` and `uniform` advance."""
    return np.random.SeedSequence([seed, stream, run]).generate_state(1, np.uint64).astype(np.uint64)


@njit(cache=CAN_CACHE, nogil=True, inline="always")
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@njit(cache=CAN_CACHE, nogil=True, inline="always")
def random_bits(state: NDArray[np.uint64]) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014). Inlined, it is faster than a call into NumPy's generator."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(state[0])


@njit(cache=CAN_CACHE, nogil=True, inline="always")
def uniform(state: NDArray[np.uint64]) -> float:
    return float(np.int64(random_bits(state) >> np.uint64(11))) * 2.0**-53
