"""A scenario's first run, recorded person by person for the Watch view."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim.base.errors import InputError
from sim.base.memo import memo
from sim.base.work import Compute
from sim.engines.engine import Recording
from sim.models.model import STATES
from sim.models.people import PEOPLE_KEYS, chosen_people
from sim.models.record import ScenarioRecord
from sim.networks import drawing
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import Blueprint, Multiplex, build, is_lattice

MAX_PEOPLE, MAX_LATTICE, MAX_STEPS = 1_000, 10_000, 1_000
# Squares, so that friends can live on a lattice. At the first, people and links can be told apart.
SIZES = 64, 196, 900


@dataclass(frozen=True)
class Film:
    scenario: ScenarioRecord
    recording: Recording
    layers: Multiplex
    # "network", "lattice" or "walkers"; walkers carry their own positions.
    kind: str
    places: NDArray[np.float64] | None
    notes: tuple[str, ...]
    # Where friends lie close instead, for a picture of them alone. Only small networks have it.
    friend_places: NDArray[np.float64] | None = None
    progress: float = 1

    def series(self) -> dict[str, NDArray[np.float64]]:
        recording = self.recording
        shares = {
            state: (frames == code).mean(axis=1)
            for frames, states in ((recording.health, recording.health_states), (recording.news, recording.news_states))
            for code, state in enumerate(states)
        }
        return {state: shares[state] for state in STATES if state in shares}


def _on_lattice(scenario: ScenarioRecord) -> bool:
    return is_lattice(scenario.blueprint.contact)


def _part_of_files(scenario: ScenarioRecord, size: int) -> ScenarioRecord:
    layers = build(scenario.blueprint)
    chosen = [person for people in chosen_people(scenario.values).values() for person in people]
    kept = list(dict.fromkeys([*chosen, *drawing.neighbourhood(layers, size).tolist()]))[:size]
    labels = [(layers.labels or ())[person] for person in kept]
    parts = {
        f"{name}_file": LabelledLayer.build(labels, np.column_stack(layer.matrix()[kept][:, kept].nonzero()))
        for name, layer in (("info", layers.info), ("contact", layers.contact))
        if scenario.values.get(f"{name}_file")
    }
    return scenario.replace(**parts)


def has_sizes(scenario: ScenarioRecord) -> bool:
    """Whether it is drawn as a network, and generated."""
    return bool(scenario.blueprint.contact) and not (scenario.files or _on_lattice(scenario))


def _size(scenario: ScenarioRecord) -> int:
    """A number of people that the user has set, or chosen people among, is kept if it can be drawn."""
    untouched = scenario.n == scenario.model.parameters["n"].default and not any(
        chosen_people(scenario.values).values()
    )
    for size in SIZES if has_sizes(scenario) and (untouched or scenario.n > MAX_PEOPLE) else ():
        with suppress(InputError):
            return _resized(scenario, size).n
    return MAX_LATTICE if _on_lattice(scenario) else MAX_PEOPLE


def _resized(scenario: ScenarioRecord, size: int) -> ScenarioRecord:
    return scenario.replace(n=size, **{key: () for key in PEOPLE_KEYS if key in scenario})


def watchable(scenario: ScenarioRecord) -> tuple[ScenarioRecord, tuple[str, ...]]:
    """The scenario at a size that can be drawn, and what the user must be told about that."""
    size, notes = _size(scenario), []
    shown = scenario.replace(runs=1, steps=min(scenario.steps, MAX_STEPS))
    if scenario.steps > MAX_STEPS:
        notes.append(f"Only the first {MAX_STEPS:,} steps are shown.")
    if scenario.n > size:
        try:
            shown = _part_of_files(shown, size) if scenario.files else _resized(shown, size)
        except InputError as problem:
            raise InputError(f"This network cannot be scaled down to {size:,} people to watch. {problem}") from None
        who = "people around the best-connected one" if scenario.files else "people"
        notes.append(f"{scenario.n:,} people are too many to draw, so these are {size:,} {who}, under the same rules.")
        if not scenario.files and any(chosen_people(scenario.values).values()):
            notes.append("Your chosen people are not among them.")
    return shown, tuple(notes)


@memo
def _places(plan: Blueprint) -> NDArray[np.float64]:
    layers = build(plan)
    if is_lattice(plan.contact):
        return drawing.lattice_places(plan.n)
    if layers.groups is not None:
        return drawing.group_places(layers.contact, layers.groups)
    return drawing.spring_places(layers.contact if layers.contact.edge_count else layers.info)


@memo
def _friend_places(plan: Blueprint) -> NDArray[np.float64]:
    return drawing.spring_places(build(plan).info)


def show(scenario: ScenarioRecord) -> Film:
    shown, notes = watchable(scenario)
    recording = shown.engine.record()
    if recording.positions is not None:
        return Film(shown, recording, build(shown.blueprint), "walkers", None, notes)
    kind = "lattice" if _on_lattice(shown) else "network"
    friend_places = _friend_places(shown.blueprint) if kind == "network" and shown.n <= SIZES[1] else None
    return Film(shown, recording, build(shown.blueprint), kind, _places(shown.blueprint), notes, friend_places)


@dataclass(frozen=True)
class Watching:
    scenario: ScenarioRecord

    @property
    def scenarios(self) -> list[ScenarioRecord]:
        return [self.scenario]

    def seconds(self) -> float:
        return 0.5 + math.sqrt(self.scenario.n) / 1000

    def stream(self, compute: Compute) -> Iterator[Film]:
        return compute([partial(show, self.scenario)])
