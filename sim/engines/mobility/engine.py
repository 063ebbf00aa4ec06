"""Engine 2: people who move, and meet whoever is near."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from sim.engines.engine import Engine, Histories, Recording, Run, Threshold, hold_last
from sim.engines.mobility import kernel, mmca, space
from sim.errors import InputError
from sim.networks.graph import Graph
from sim.networks.multiplex import expected_degree, network
from sim.streams import Stream, first_cases, kernel_state
from sim.work import report_steps

if TYPE_CHECKING:
    from sim.scenario import Scenario

PATH_SOURCES = 16
MAX_MEETINGS = 3_000_000


def _walk(scenario: "Scenario") -> space.Walk:
    side = math.sqrt(scenario.n / scenario.density)
    return space.Walk(side, scenario.speed, scenario.jump, scenario.jump_to == "anywhere")


def _start(scenario: "Scenario", run: int) -> tuple[Graph, kernel.Rules, space.Walk, NDArray, NDArray]:
    """What the kernel and MMCA both begin with."""
    return (
        network(scenario).info,
        kernel.Rules(*(getattr(scenario, key) for key in kernel.Rules._fields)),
        _walk(scenario),
        first_cases(scenario.n, scenario.infected, scenario.seed, run),
        kernel_state(scenario.seed, Stream.MOVEMENT, run),
    )


def _run(scenario: "Scenario", run: int, frames: int = 0) -> tuple[NDArray, kernel.Film]:
    shape = frames, scenario.n
    film = kernel.Film(np.empty(shape, np.uint8), np.empty(shape, np.uint8), np.empty((*shape, 2)), np.empty(shape))
    random = kernel_state(scenario.seed, Stream.DYNAMICS, run)
    totals = kernel.run(*_start(scenario, run), random, scenario.steps, film)
    report_steps(scenario.steps)
    return totals, film


def _series(totals: list[NDArray], scenario: "Scenario") -> dict[str, NDArray]:
    shares = np.stack([hold_last(rows, scenario.steps + 1) for rows in totals], axis=1) / scenario.n
    series = dict(zip(kernel.NEWS_STATES + kernel.HEALTH_STATES, shares, strict=True))
    return series | {"informed": 1 - series["unaware"]}


def contacts_per_step(scenario: "Scenario") -> float:
    return math.pi * scenario.radius**2 * scenario.density


def _search_cost(scenario: "Scenario") -> float:
    """The nanoseconds that it takes to find who is near one person."""
    return 40 + 4 * min(scenario.n, 9 * max(scenario.radius, scenario.radius_small) ** 2 * scenario.density)


def _meetings(scenario: "Scenario") -> float:
    return scenario.n * min(scenario.n, contacts_per_step(scenario)) * scenario.tau / 2


def gathered_contacts(scenario: "Scenario", run: int) -> dict[str, float]:
    """Xia's G(t): everybody met in τ steps. Paths start from a sample, and count only if they exist."""
    if _meetings(scenario) > MAX_MEETINGS:
        raise InputError(f"n, radius, density and tau give too many meetings to gather; the limit is {MAX_MEETINGS:,}.")
    walk, movement, n = _walk(scenario), kernel_state(scenario.seed, Stream.MOVEMENT, run), scenario.n
    positions, met = space.scatter(n, walk.side, movement), []
    for _ in range(scenario.tau):
        met.append(space.pairs_within(positions, walk.side, scenario.radius))
        space.move(positions, walk, movement)
    graph = Graph.from_edges(np.concatenate(met), n)
    lengths = shortest_path(graph.matrix(), unweighted=True, indices=np.arange(min(n, PATH_SOURCES)))
    lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
    path_length = float(lengths.mean()) if len(lengths) else math.nan
    return {"contact_degree": 2 * graph.edge_count / n, "path_length": path_length}


class MobilityEngine(Engine):
    batch_size = 16
    theory_batch_size = 4

    def states(self, scenario: "Scenario") -> tuple[str, ...]:
        return (*kernel.NEWS_STATES, "informed", *kernel.HEALTH_STATES)

    def simulate(self, runs: Sequence[Run], probes: frozenset[str] = frozenset()) -> Histories:
        series = _series([_run(*run)[0] for run in runs], runs[0][0])
        gathered = [gathered_contacts(*run) for run in runs] if probes else []
        return Histories(series, {key: np.array([row[key] for row in gathered]) for key in probes})

    def record(self, scenario: "Scenario") -> Recording:
        totals, film = _run(scenario, 0, scenario.steps + 1)
        used, side = slice(totals.shape[1]), _walk(scenario).side
        frames = film.news[used], film.health[used], kernel.NEWS_STATES, kernel.HEALTH_STATES
        return Recording(*frames, positions=film.positions[used] / side, radii=film.radii[used] / side)

    def theory(self, scenarios: Sequence["Scenario"]) -> Histories:
        return Histories(_series([mmca.solve(*_start(each, 0), each.steps) for each in scenarios], scenarios[0]))

    def theory_name(self, scenario: "Scenario") -> str:
        return "MMCA"

    def threshold(self, scenario: "Scenario") -> Threshold:
        return Threshold(
            1 / (scenario.tau * contacts_per_step(scenario)),
            "The threshold is 1 / (τ π r² ρ), the limit of fast mixing; the paper gives none.",
            "if well mixed",
        )

    def facts(self, scenario: "Scenario") -> dict[str, float]:
        walk = _walk(scenario)
        positions = space.scatter(scenario.n, walk.side, kernel_state(scenario.seed, Stream.MOVEMENT, 0))
        at_start = len(space.pairs_within(positions, walk.side, scenario.radius))
        return {"contact_edges": at_start} | (
            gathered_contacts(scenario, 0) if _meetings(scenario) <= MAX_MEETINGS else {}
        )

    def illness_steps(self, scenario: "Scenario") -> float:
        return scenario.tau

    def most_edges(self, scenario: "Scenario") -> int:
        return max(super().most_edges(scenario), round(scenario.n * min(scenario.n, contacts_per_step(scenario)) / 2))

    def run_seconds(self, scenario: "Scenario") -> float:
        moving = 8 * min(scenario.steps, 12 * scenario.tau)
        telling = 10 * expected_degree(scenario, "info") * min(scenario.steps, 0.5 / max(scenario.delta, 1e-9))
        return (
            2e-4 + scenario.n * (moving + telling + min(scenario.tau, scenario.steps) * _search_cost(scenario)) * 1e-9
        )

    def theory_seconds(self, scenario: "Scenario") -> float:
        steps = min(scenario.steps, 25 * scenario.tau + 10 / max(scenario.delta, 1e-9))
        return scenario.n * steps * (50 + _search_cost(scenario)) * 1e-9
