"""A scenario's first run, recorded person by person for the Watch view."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError
from sim.base.memo import memo
from sim.base.work import Compute
from sim.engines.engine import Recording
from sim.models.model import STATES
from sim.models.record import ScenarioRecord
from sim.networks import drawing
from sim.networks.multiplex import Blueprint, Multiplex, build, is_lattice
from sim.networks.named import NamedLayer

MAX_PEOPLE, MAX_LATTICE, MAX_STEPS = 1_000, 10_000, 1_000


@dataclass(frozen=True)
class Showing:
    scenario: ScenarioRecord
    recording: Recording
    layers: Multiplex
    # "network", "lattice" or "walkers"; walkers carry their own positions.
    kind: str
    places: NDArray[np.float64] | None
    notes: tuple[str, ...]
    progress: float = 1

    def series(self) -> dict[str, NDArray[np.float64]]:
        film = self.recording
        shares = {
            state: (frames == code).mean(axis=1)
            for frames, states in ((film.health, film.health_states), (film.news, film.news_states))
            for code, state in enumerate(states)
        }
        return {state: shares[state] for state in STATES if state in shares}


def _on_lattice(scenario: ScenarioRecord) -> bool:
    return is_lattice(scenario.blueprint.contact)


def _part_of_files(scenario: ScenarioRecord, size: int) -> ScenarioRecord:
    layers = build(scenario.blueprint)
    kept = drawing.neighbourhood(layers, size)
    labels = [(layers.labels or ())[person] for person in kept]
    parts = {
        f"{name}_file": NamedLayer.build(labels, np.column_stack(layer.matrix()[kept][:, kept].nonzero()))
        for name, layer in (("info", layers.info), ("contact", layers.contact))
        if scenario.values.get(f"{name}_file")
    }
    return scenario.replace(**parts)


def watchable(scenario: ScenarioRecord) -> tuple[ScenarioRecord, tuple[str, ...]]:
    """The scenario at a size that can be drawn, and what the user must be told about that."""
    size, notes = MAX_LATTICE if _on_lattice(scenario) else MAX_PEOPLE, []
    shown = scenario.replace(runs=1, steps=min(scenario.steps, MAX_STEPS))
    if scenario.steps > MAX_STEPS:
        notes.append(f"Only the first {MAX_STEPS:,} steps are shown.")
    if scenario.n > size:
        try:
            shown = _part_of_files(shown, size) if scenario.files else shown.replace(n=size)
        except InputError as problem:
            raise InputError(f"This network cannot be scaled down to {size:,} people to watch. {problem}") from None
        who = "people around the best-connected one" if scenario.files else "people"
        notes.append(f"{scenario.n:,} people are too many to draw, so these are {size:,} {who}, under the same rules.")
    return shown, tuple(notes)


@memo(8)
def _places(plan: Blueprint) -> NDArray[np.float64]:
    layers = build(plan)
    if is_lattice(plan.contact):
        return drawing.lattice_places(plan.n)
    return drawing.spring_places(layers.contact if layers.contact.edge_count else layers.info)


def _show(scenario: ScenarioRecord) -> Showing:
    shown, notes = watchable(scenario)
    recording = shown.engine.record()
    if recording.positions is not None:
        return Showing(shown, recording, build(shown.blueprint), "walkers", None, notes)
    kind = "lattice" if _on_lattice(shown) else "network"
    return Showing(shown, recording, build(shown.blueprint), kind, _places(shown.blueprint), notes)


@dataclass(frozen=True)
class Watching:
    scenario: ScenarioRecord

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        return [self.scenario]

    def seconds(self) -> float:
        return 0.5 + math.sqrt(self.scenario.n) / 1000

    def stream(self, compute: Compute) -> Iterator[Showing]:
        return compute([partial(_show, self.scenario)])
