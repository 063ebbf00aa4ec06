"""Mass media that follow the outbreak, in the kernel: before each step, every lane gets the reach of its own run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.awareness.lanes import inlined
from sim.engines.awareness.layout import Layout
from sim.engines.awareness.quantized import FastPath, set_media
from sim.engines.awareness.rules import DELTA, MEDIA, media_reach
from sim.engines.awareness.setup import AwarenessSetup


class Alarm(NamedTuple):
    """It has an entry for each lane, or for none if no lane has an alarm."""

    media: NDArray[np.float64]
    strength: NDArray[np.float64]
    delay: NDArray[np.int64]
    # The latest shares of the ill, [lane, time modulo this axis's length].
    ill: NDArray[np.float64]
    # One number: the steps taken so far.
    time: NDArray[np.int64]


def alarm_of(lanes: Sequence[AwarenessSetup]) -> Alarm:
    lanes = lanes if any(setup.alarm for setup in lanes) else ()
    media, strength = (np.array([getattr(setup, key) for setup in lanes], float) for key in ("media", "alarm"))
    delay = np.array([setup.alarm_delay for setup in lanes], np.int64)
    ill = np.zeros((len(lanes), delay.max(initial=0) + 1))
    ill[:, 0] = [setup.case_count / setup.n for setup in lanes]
    return Alarm(media, strength, delay, ill, np.zeros(1, np.int64))


@inlined
def broadcast(alarm: Alarm, layout: Layout, fast: FastPath) -> None:
    """Before a step: sets the media's reach, for `decide` and for the fast path."""
    for lane in range(len(alarm.ill)):
        media = media_reach(alarm.media[lane], alarm.strength[lane], alarm.delay[lane], alarm.ill[lane], alarm.time[0])
        layout.rates[MEDIA, lane] = media
        set_media(fast, lane, layout.rates[DELTA, lane], media)


@inlined
def note_ill(alarm: Alarm, counts: NDArray[np.uint32], n: int) -> None:
    """After a step: takes each lane's count of the ill."""
    alarm.time[0] += 1
    for lane in range(len(alarm.ill)):
        alarm.ill[lane, alarm.time[0] % alarm.ill.shape[1]] = counts[lane] / n
