"""Drives the kernel: up to 64 runs from their first cases to their histories."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sim.base.streams import Stream, first_cases, generator
from sim.base.work import report_steps
from sim.engines.awareness import kernel
from sim.engines.awareness.lanes import WIDTH
from sim.engines.awareness.layout import ignorers, lay_out
from sim.engines.awareness.probes import measure
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import Histories, Recording, Run

PERSON_STEPS_PER_CALL = 100_000
PROBE_SAMPLES = 8


class Batch:
    """The state of up to 64 runs. Spare lanes repeat the last run."""

    def __init__(self, runs: Sequence[Run[AwarenessSetup]]) -> None:
        lanes = [*runs, *[runs[-1]] * (WIDTH - len(runs))]
        self.size = len(runs)
        self.n = n = runs[0][0].n
        self.layout = lay_out([setup for setup, _ in lanes], kernel.RATES)
        infected, ignoring = np.zeros(n, np.uint64), np.zeros(n, np.uint64)
        random = np.empty((4, WIDTH), np.uint32)
        for lane, (setup, run) in enumerate(lanes):
            bit = np.uint64(1 << lane)
            infected[self.layout.row[first_cases(n, setup.infected, setup.seed, run)]] |= bit
            ignoring[self.layout.row[ignorers(setup)]] |= bit
            random[:, lane] = generator(setup.seed, Stream.DYNAMICS, run).integers(1, 2**32, 4)
        aware: NDArray = infected & ~ignoring
        self.people = kernel.People(aware, infected, np.zeros(n, np.uint64), ignoring, random)

    def totals(self) -> NDArray[np.uint32]:
        """The aware, infected and recovered now, as [1, state, lane]."""
        totals = np.empty((1, 3, WIDTH), np.uint32)
        for row, masks in enumerate(self.people[:3]):
            kernel.count(masks, totals[0], row)
        return totals

    def advance(self, steps: int) -> NDArray[np.uint32]:
        """The totals after each of the next steps, as [step, state, lane]."""
        totals = np.zeros((steps, 3, WIDTH), np.uint32)
        kernel.advance(self.layout, self.people, totals)
        report_steps(steps * self.size)
        return totals

    def over(self) -> bool:
        return self.layout.immunity and not self.people.infected.any()


def shares(aware: NDArray, infected: NDArray, recovered: NDArray, immunity: bool) -> dict[str, NDArray]:
    series = {"susceptible": 1 - infected - recovered, "infected": infected}
    return series | ({"recovered": recovered} if immunity else {}) | {"unaware": 1 - aware, "aware": aware}


def simulate(runs: Sequence[Run[AwarenessSetup]], probes: frozenset[str]) -> Histories:
    batch, steps = Batch(runs), runs[0][0].steps
    immunity = batch.layout.immunity
    stops = {*range(0, steps, max(1, PERSON_STEPS_PER_CALL // batch.n)), steps}
    sampled = set() if immunity or not probes else set(np.linspace(steps, steps // 2, PROBE_SAMPLES, dtype=int))
    totals, samples, now = [batch.totals()], [], 0
    for stop in sorted(stops | sampled):
        totals.append(batch.advance(stop - now))
        now = stop
        if stop in sampled:
            samples.append(measure(batch.layout, batch.people, probes))
        if batch.over():
            report_steps((steps - now) * batch.size)
            break
    if immunity and probes:
        samples.append(measure(batch.layout, batch.people, probes))

    by_lane = np.concatenate(totals).transpose(1, 2, 0)[:, : batch.size]
    # An SIR run ends with its last infection, however long the other lanes go on.
    last = np.minimum((by_lane[1] > 0).sum(axis=1), now) if immunity else np.full(batch.size, now)
    held = np.take_along_axis(by_lane, np.minimum(np.arange(steps + 1), last[:, None])[None], axis=2)
    aware, infected, recovered = held / batch.n
    means = {}
    for key in samples[0] if samples else ():
        total, weight = np.sum([sample[key] for sample in samples], axis=0)[:, : batch.size]
        means[key] = np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)
    return Histories(shares(aware, infected, recovered, immunity), means)


def record(setup: AwarenessSetup) -> Recording:
    batch = Batch([(setup, 0)])
    frames = []
    for step in range(setup.steps + 1):
        if step:
            batch.advance(1)
        frames.append([(masks & np.uint64(1)).astype(np.uint8) for masks in batch.people[:3]])
        if batch.over():
            break
    aware, infected, recovered = np.array(frames)[..., batch.layout.row].transpose(1, 0, 2)
    health_states = ("susceptible", "infected", "recovered")[: 3 if batch.layout.immunity else 2]
    return Recording(aware, infected + 2 * recovered, ("unaware", "aware"), health_states, ignorers(setup))


def quasi_stationary(runs: Sequence[Run[AwarenessSetup]]) -> NDArray[np.float64]:
    """The infected share of SIS runs that are kept from dying out, as [run, step].

    A run that dies out resumes from one of its own earlier states (de Oliveira and Dickman, 2005).
    """
    batch, steps = Batch(runs), runs[0][0].steps
    aware, infected = batch.people[:2]
    memory = [(aware.copy(), infected.copy())] * 32
    rng = generator(runs[0][0].seed, Stream.SAMPLING)
    # The memory turns over about eight times, so that the start is forgotten early in the first half.
    refresh = max(1, steps // (16 * len(memory)))
    slots = rng.integers(len(memory), size=(steps, 2))
    counts = np.empty((steps, WIDTH))
    for step, (recalled, replaced) in enumerate(slots):
        totals = batch.advance(1)
        if dead := ~np.bitwise_or.reduce(infected):
            for masks, earlier in zip((aware, infected), memory[recalled], strict=True):
                masks ^= (masks ^ earlier) & dead
            totals = batch.totals()
        if step % refresh == 0:
            memory[replaced] = aware.copy(), infected.copy()
        counts[step] = totals[0, 1]
    return counts.T[: batch.size] / batch.n
