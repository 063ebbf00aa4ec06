"""Drives the kernel: up to 32 runs from their first cases to their histories."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from sim.base.memo import memo
from sim.base.streams import Stream, generator
from sim.base.work import report_steps
from sim.engines.awareness import kernel
from sim.engines.awareness.alarm import alarm_of
from sim.engines.awareness.counting import SlicedLayer, rows_for, sliced
from sim.engines.awareness.lanes import aligned
from sim.engines.awareness.layout import arranged, ignorers, lay_out
from sim.engines.awareness.people import AWARE, IGNORING, IMMUNE, INFECTED, MANY_PEOPLE, WIDTH, Population, move_on
from sim.engines.awareness.probes import measure
from sim.engines.awareness.quantized import prepare
from sim.engines.awareness.setup import AwarenessSetup
from sim.engines.engine import SELF_TAUGHT, Histories, Run
from sim.networks.multiplex import Blueprint

PERSON_STEPS_PER_CALL = 100_000
# Also how far a small outbreak may be simulated past its end.
MOST_STEPS_PER_CALL = 16
PROBE_SAMPLES = 8


@memo
def _sliced_layers(plan: Blueprint) -> tuple[SlicedLayer, SlicedLayer]:
    info, contact, *_ = arranged(plan)
    return sliced(info), sliced(contact)


@lru_cache(1024)
def _generator_state(seed: int, run: int) -> NDArray[np.uint32]:
    """Three hashed words, and a counter."""
    return np.append(np.random.SeedSequence([seed, Stream.DYNAMICS, run]).generate_state(3), np.uint32(1))


class Batch:
    """The state of up to 32 runs. Spare lanes repeat the last run."""

    def __init__(self, runs: Sequence[Run[AwarenessSetup]], counts_self_taught: bool = False) -> None:
        lanes = [*runs, *[runs[-1]] * (WIDTH - len(runs))]
        self.size = len(runs)
        self.n = n = runs[0][0].n
        self.layout = layout = lay_out([setup for setup, _ in lanes])
        self.fast_path = prepare(layout, *_sliced_layers(runs[0][0].network))
        self.alarm = alarm_of([setup for setup, _ in lanes])
        states, barred, following = (aligned((rows_for(n), WIDTH), np.uint8) for _ in range(3))
        messengers = np.zeros(n, np.int64)
        first = 0
        for setup, group in groupby(setup for setup, _ in lanes):
            own = slice(first, first := first + len(list(group)))
            rows = layout.row[list(setup.messengers)]
            states[rows, own] = AWARE
            messengers[rows] |= (1 << own.stop) - (1 << own.start)
            barred[layout.row[ignorers(setup)], own] = IGNORING
            barred[layout.row[setup.vaccinated], own] |= IMMUNE
        for lane, (setup, run) in enumerate(lanes):
            states[:, lane][layout.row[setup.cases(run)]] = AWARE | INFECTED
        states &= ~barred
        self._taught = aligned((n * counts_self_taught, WIDTH), np.uint8)
        self._taught[:] = (states & states >> 4)[: len(self._taught)]
        self._barred_at_first = barred[:n].copy() if any(setup.vaccinated_count for setup, _ in runs) else None
        random = np.column_stack([_generator_state(setup.seed, run) for setup, run in lanes])
        packed = np.zeros((2, rows_for(n) if n > MANY_PEOPLE else 0), np.uint32)
        self.people = Population(states, barred, following, random, packed, messengers)

    def flags(self, lanes: slice = slice(None)) -> NDArray[np.bool_]:
        """Who is aware, infected, recovered and ignoring, as [flag, row, lane]."""
        states, barred = self.people.states[: self.n, lanes], self.people.barred[: self.n, lanes]
        since = barred if self._barred_at_first is None else barred ^ self._barred_at_first[:, lanes]
        return np.array([states & AWARE, states & INFECTED, since & IMMUNE, barred & IGNORING], bool)

    def totals(self) -> NDArray[np.uint32]:
        """The aware, infected, recovered and self-taught now, as [1, state, lane]."""
        totals = np.empty((1, 4, WIDTH), np.uint32)
        totals[0, 3] = self._taught.sum(axis=0)
        self.people.following[:] = self.people.states
        move_on(self.people, self.layout.immunity, totals[0])
        return totals

    def advance(self, steps: int) -> NDArray[np.uint32]:
        """The totals after each of the next steps, as [step, state, lane]."""
        totals = np.empty((steps, 4, WIDTH), np.uint32)
        kernel.advance(self.layout, self.fast_path, self.people, self.alarm, totals, self._taught)
        report_steps(steps * self.size)
        return totals


def shares(aware: NDArray, infected: NDArray, removed: NDArray, setups: Sequence[AwarenessSetup]) -> dict[str, NDArray]:
    """A row for each setup. `removed` counts the vaccinated beside the recovered, and only where recovery lasts."""
    immunity, immune = setups[0].immunity, np.array([[each.vaccinated_count / each.n] for each in setups])
    series = {"susceptible": 1 - infected - (removed if immunity else immune), "infected": infected}
    if immunity:
        series["recovered"] = np.maximum(removed - immune, 0)
    if setups[0].vaccinated_count:
        series["vaccinated"] = immune + np.zeros_like(infected)
    return series | {"unaware": 1 - aware, "aware": aware}


def simulate(runs: Sequence[Run[AwarenessSetup]], probes: frozenset[str]) -> Histories:
    wants_taught, probes = SELF_TAUGHT in probes, probes - {SELF_TAUGHT}
    batch, steps = Batch(runs, wants_taught), runs[0][0].steps
    immunity = batch.layout.immunity
    stops = {*range(0, steps, min(MOST_STEPS_PER_CALL, max(1, PERSON_STEPS_PER_CALL // batch.n))), steps}
    sampled = set() if immunity or not probes else set(np.linspace(steps, steps // 2, PROBE_SAMPLES, dtype=int))
    totals, samples, now = [batch.totals()], [], 0
    for stop in sorted(stops | sampled):
        totals.append(batch.advance(stop - now))
        now = stop
        if stop in sampled:
            samples.append(measure(batch.layout, batch.flags(), probes))
        if immunity and stop and not totals[-1][-1, 1].any():
            report_steps((steps - now) * batch.size)
            break
    if immunity and probes:
        samples.append(measure(batch.layout, batch.flags(), probes))

    by_lane = np.concatenate(totals).transpose(1, 2, 0)[:, : batch.size]
    # An SIR run ends with its last infection, however long the other lanes go on.
    last = np.minimum((by_lane[1] > 0).sum(axis=1), now) if immunity else np.full(batch.size, now)
    extended = np.take_along_axis(by_lane, np.minimum(np.arange(steps + 1), last[:, None])[None], axis=2)
    aware, infected, recovered, taught = extended / batch.n
    means = {SELF_TAUGHT: taught} if wants_taught else {}
    for key in samples[0] if samples else ():
        total, weight = np.sum([sample[key] for sample in samples], axis=0)[:, : batch.size]
        means[key] = np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 0)
    return Histories(shares(aware, infected, recovered, [setup for setup, _ in runs]), means)


def quasi_stationary(runs: Sequence[Run[AwarenessSetup]]) -> NDArray[np.float64]:
    """The infected share of SIS runs that are kept from dying out, as [run, step].

    A run that dies out resumes from one of its own earlier states (de Oliveira and Dickman, 2005).
    """
    batch, steps = Batch(runs), runs[0][0].steps
    states = batch.people.states
    memory = [states.copy()] * 32
    rng = generator(runs[0][0].seed, Stream.SAMPLING)
    # The memory turns over about eight times, so that the start is forgotten early in the first half.
    refresh = max(1, steps // (16 * len(memory)))
    slots = rng.integers(len(memory), size=(steps, 2))
    counts = np.empty((steps, WIDTH))
    for step, (recalled, replaced) in enumerate(slots):
        totals = batch.advance(1)
        if len(dead := np.flatnonzero(totals[0, 1] == 0)):
            states[:, dead] = memory[recalled][:, dead]
            totals = batch.totals()
        if step % refresh == 0:
            memory[replaced] = states.copy()
        counts[step] = totals[0, 1]
    return counts.T[: batch.size] / batch.n
