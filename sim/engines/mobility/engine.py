"""Engine 2: people who move, and meet whoever is near."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from sim.base.errors import InputError
from sim.base.streams import Stream, kernel_state
from sim.base.work import report_steps
from sim.engines.engine import SELF_TAUGHT, Engine, Histories, PaperThreshold, Recording, Run, Setup, hold_last
from sim.engines.mobility import kernel, mmca, space
from sim.engines.tracing import Flags, Links, Passings, trace
from sim.networks.graph import Graph
from sim.networks.multiplex import build

PATH_SOURCES = 16
MAX_MEETINGS = 3_000_000


@dataclass(frozen=True, kw_only=True)
class MobilitySetup(Setup):
    tau: int
    jump: float
    jump_to: Literal["stride", "anywhere"]
    speed: float
    radius: float
    density: float
    lambda_: float
    delta: float
    vaccinate: float
    shrink: float
    radius_small: float


def _walk(setup: MobilitySetup) -> space.Walk:
    side = math.sqrt(setup.n / setup.density)
    return space.Walk(side, setup.speed, setup.jump, setup.jump_to == "anywhere")


def _start(setup: MobilitySetup, run: int) -> tuple[Graph, kernel.Rules, space.Walk, NDArray, NDArray]:
    """What the kernel and MMCA both begin with."""
    return (
        build(setup.network).info,
        kernel.Rules(*(getattr(setup, key) for key in kernel.Rules._fields)),
        _walk(setup),
        setup.cases(run),
        kernel_state(setup.seed, Stream.MOVEMENT, run),
    )


def _run(setup: MobilitySetup, run: int, frames: int = 0) -> tuple[NDArray, kernel.Film]:
    shape = frames, setup.n
    film = kernel.Film(np.empty(shape, np.uint8), np.empty(shape, np.uint8), np.empty((*shape, 2)), np.empty(shape))
    news_rng, health_rng = (kernel_state(setup.seed, stream, run) for stream in (Stream.NEWS, Stream.DYNAMICS))
    totals = kernel.run(*_start(setup, run), news_rng, health_rng, setup.steps, film)
    report_steps(setup.steps)
    return totals, film


def _passings(setup: MobilitySetup, film: kernel.Film) -> Passings:
    info, side = build(setup.network).info, _walk(setup).side
    telling, ill = film.news == kernel.AWARE, film.health == kernel.INFECTED

    def contacts(step: int) -> Links:
        new, old = np.flatnonzero(ill[step + 1] & ~ill[step]), np.flatnonzero(ill[step])
        gaps = (film.positions[step, new, None] - film.positions[step, old] + side / 2) % side - side / 2
        person, source = np.nonzero(np.linalg.norm(gaps, axis=2) <= film.radii[step, new, None] * (1 + 1e-9))
        return np.column_stack([new[person], old[source]])

    def odds(step: int, falls: Flags) -> NDArray[np.float64]:
        untold = (1 - setup.lambda_) ** (info.matrix() @ telling[step])
        return np.array([1 - untold, 0 * untold, untold * falls])

    return trace(telling, film.news == kernel.UNAWARE, ill, info.links(), contacts, odds, setup.seed)


def _series(totals: list[NDArray], setup: MobilitySetup) -> dict[str, NDArray]:
    shares = np.stack([hold_last(rows, setup.steps + 1) for rows in totals], axis=1) / setup.n
    series = dict(zip(kernel.NEWS_STATES + kernel.HEALTH_STATES, shares, strict=True))
    return series | {"informed": 1 - series["unaware"]}


def contacts_per_step(setup: MobilitySetup) -> float:
    return math.pi * setup.radius**2 * setup.density


def _search_cost(setup: MobilitySetup) -> float:
    """The nanoseconds that it takes to find who is near one person."""
    return 40 + 4 * min(setup.n, 9 * max(setup.radius, setup.radius_small) ** 2 * setup.density)


def _meetings(setup: MobilitySetup) -> float:
    return setup.n * min(setup.n, contacts_per_step(setup)) * setup.tau / 2


def gathered_contacts(setup: MobilitySetup, run: int) -> dict[str, float]:
    """Xia's G(t): everybody met in τ steps. Paths start from a sample, and count only if they exist."""
    if _meetings(setup) > MAX_MEETINGS:
        raise InputError(f"n, radius, density and tau give too many meetings to gather; the limit is {MAX_MEETINGS:,}.")
    walk, movement, n = _walk(setup), kernel_state(setup.seed, Stream.MOVEMENT, run), setup.n
    positions, met = space.scatter(n, walk.side, movement), []
    for _ in range(setup.tau):
        met.append(space.pairs_within(positions, walk.side, setup.radius))
        space.move(positions, walk, movement)
    graph = Graph.from_edges(np.concatenate(met), n)
    lengths = shortest_path(graph.matrix(), unweighted=True, indices=np.arange(min(n, PATH_SOURCES)))
    lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
    path_length = float(lengths.mean()) if len(lengths) else math.nan
    return {"contact_degree": 2 * graph.edge_count / n, "path_length": path_length}


class MobilityEngine(Engine[MobilitySetup]):
    takes = MobilitySetup
    batch_size = 16
    theory_batch_size = 4

    @property
    def states(self) -> tuple[str, ...]:
        return (*kernel.NEWS_STATES, "informed", *kernel.HEALTH_STATES)

    @staticmethod
    def simulate(runs: Sequence[Run[MobilitySetup]], probes: frozenset[str] = frozenset()) -> Histories:
        setup, totals, networked = runs[0][0], [_run(*run)[0] for run in runs], probes - {SELF_TAUGHT}
        gathered = [gathered_contacts(*run) for run in runs] if networked else []
        measured = {key: np.array([row[key] for row in gathered]) for key in networked}
        if SELF_TAUGHT in probes:
            measured[SELF_TAUGHT] = np.array([hold_last(rows[-1], setup.steps + 1) for rows in totals]) / setup.n
        return Histories(_series([rows[:-1] for rows in totals], setup), measured)

    def record(self) -> Recording:
        totals, film = _run(self.setup, 0, self.setup.steps + 1)
        used, side = slice(totals.shape[1]), _walk(self.setup).side
        frames = film.news[used], film.health[used], kernel.NEWS_STATES, kernel.HEALTH_STATES
        passings = _passings(self.setup, kernel.Film._make(part[used] for part in film))
        return Recording(*frames, passings, positions=film.positions[used] / side, radii=film.radii[used] / side)

    @staticmethod
    def theory(setups: Sequence[MobilitySetup]) -> Histories:
        return Histories(_series([mmca.solve(*_start(each, 0), each.steps) for each in setups], setups[0]))

    @property
    def theory_name(self) -> str:
        return "MMCA"

    def threshold(self) -> PaperThreshold:
        return PaperThreshold(
            1 / (self.setup.tau * contacts_per_step(self.setup)),
            "The threshold is 1 / (τ π r² ρ), the limit of fast mixing; the paper gives none.",
            "if well mixed",
        )

    def facts(self) -> dict[str, float]:
        setup = self.setup
        walk = _walk(setup)
        positions = space.scatter(setup.n, walk.side, kernel_state(setup.seed, Stream.MOVEMENT, 0))
        at_start = len(space.pairs_within(positions, walk.side, setup.radius))
        return {"contact_edges": at_start} | (gathered_contacts(setup, 0) if _meetings(setup) <= MAX_MEETINGS else {})

    def task_bytes(self) -> int:
        meetings = _meetings(self.setup)
        return super().task_bytes() + round(100 * meetings) * (meetings <= MAX_MEETINGS)

    @property
    def illness_steps(self) -> float:
        return self.setup.tau

    @property
    def most_edges(self) -> int:
        return max(super().most_edges, round(self.setup.n * min(self.setup.n, contacts_per_step(self.setup)) / 2))

    def run_seconds(self) -> float:
        setup = self.setup
        moving = 8 * min(setup.steps, 12 * setup.tau)
        telling = 10 * setup.network.mean_friends * min(setup.steps, 0.5 / max(setup.delta, 1e-9))
        return 1e-4 + setup.n * (moving + telling + min(setup.tau, setup.steps) * _search_cost(setup)) * 5e-10

    def theory_seconds(self) -> float:
        setup = self.setup
        steps = min(setup.steps, 25 * setup.tau + 10 / max(setup.delta, 1e-9))
        return setup.n * steps * (50 + _search_cost(setup)) * 1e-9
