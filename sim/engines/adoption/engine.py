"""Engine 3: precautions that spread like a new product."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint

from sim.base.streams import Stream, kernel_state
from sim.base.work import report_steps
from sim.engines.adoption import kernel
from sim.engines.engine import SELF_TAUGHT, Engine, Histories, PaperThreshold, Recording, Run, Setup, hold_last
from sim.engines.tracing import FROM_ILLNESS, Passings
from sim.networks.multiplex import build


@dataclass(frozen=True, kw_only=True)
class AdoptionSetup(Setup):
    mu: float
    contact_share: float
    innovation: float
    imitation: float
    vaccinate: float
    information: bool
    relay: bool


def _run(setup: AdoptionSetup, run: int, frames: int = 0) -> tuple[NDArray, NDArray, NDArray]:
    layers, film = build(setup.network), np.empty((2, frames, setup.n), np.uint8)
    sources = np.full((2, setup.n if frames else 0), FROM_ILLNESS)
    totals = kernel.run(
        layers.info,
        layers.contact,
        kernel.Rules(*(getattr(setup, key) for key in kernel.Rules._fields)),
        setup.cases(run),
        kernel_state(setup.seed, Stream.DYNAMICS, run),
        setup.steps,
        film,
        sources,
    )
    report_steps(setup.steps)
    return totals, film[:, : totals.shape[1]], sources


def _well_mixed(setup: AdoptionSetup) -> NDArray[np.float64]:
    """Gündüç's Eqs. 1–4, as printed: SIR and Bass side by side, with no coupling."""
    beta, mu, p, q = setup.beta, setup.mu, setup.innovation, setup.imitation

    def slope(state: NDArray, time: float) -> list[float]:
        susceptible, infected, _, aware = state
        catching = beta * susceptible * infected
        adopting = (p + q * aware) * (1 - aware) if setup.information else catching
        return [-catching, catching - mu * infected, mu * infected, adopting]

    first = setup.case_count / setup.n
    path = odeint(slope, [1 - first, first, 0, first], np.arange(setup.steps + 1), atol=1e-12)
    return path.T.clip(0, 1)


def _well_mixed_by_the_rules(setup: AdoptionSetup) -> NDArray[np.float64]:
    """The kernel's health states and then the aware, if all contacts and friends were drawn afresh each time."""
    friends = setup.network.mean_friends * setup.information
    p, q, first = setup.innovation, setup.imitation, setup.case_count / setup.n

    def slope(state: NDArray, time: float) -> list[float]:
        unaware, careful, infected, _, _, unsent = state
        # Infection passes on the turn of either person.
        force = 2 * setup.beta * infected
        catching, catching_careful = force * unaware, force * setup.contact_share * careful
        # Half of the cases arise on the person's own turn, and their message goes out at once.
        senders = catching + (0 if setup.relay else catching_careful)
        adopting = friends * (unsent + senders / 2) * unaware * (p + (1 - p) * q * (1 - unaware))
        return [
            -catching - adopting,
            adopting * (1 - setup.vaccinate) - catching_careful,
            catching + catching_careful - setup.mu * infected,
            setup.mu * infected,
            adopting * setup.vaccinate,
            senders / 2 + adopting * setup.relay - unsent,
        ]

    start, times = [1 - first, 0, first, 0, 0, first], np.arange(setup.steps + 1)
    health = odeint(slope, start, times, atol=1e-12, mxstep=20_000).T[:-1].clip(0, 1)
    return np.vstack([health, 1 - health[0]])


class AdoptionEngine(Engine[AdoptionSetup]):
    takes = AdoptionSetup
    batch_size = 16
    theory_batch_size = 64
    refined_name = "Well mixed, by its rules"

    @property
    def states(self) -> tuple[str, ...]:
        return kernel.NEWS_STATES + kernel.HEALTH_STATES

    @staticmethod
    def simulate(runs: Sequence[Run[AdoptionSetup]], probes: frozenset[str] = frozenset()) -> Histories:
        setup = runs[0][0]
        totals = np.stack([hold_last(_run(*run)[0], setup.steps + 1) for run in runs], axis=1)
        series = dict(zip((*kernel.HEALTH_STATES, "aware"), totals[:-1] / setup.n, strict=True))
        taught = {SELF_TAUGHT: totals[-1] / setup.n} if SELF_TAUGHT in probes else {}
        return Histories(series | {"unaware": 1 - series["aware"]}, taught)

    def record(self) -> Recording:
        _, (news, health), sources = _run(self.setup, 0, self.setup.steps + 1)
        passings = []
        for reached, source in zip(
            (news > 0, np.isin(health, [kernel.INFECTED, kernel.RECOVERED])), sources, strict=True
        ):
            steps, people = np.nonzero(reached[1:] & ~reached[:-1])
            passings.append(np.column_stack([steps + 1, people, source[people]]))
        return Recording(news, health, kernel.NEWS_STATES, kernel.HEALTH_STATES, Passings(*passings))

    @staticmethod
    def theory(setups: Sequence[AdoptionSetup]) -> Histories:
        paths = np.stack([_well_mixed(setup) for setup in setups], axis=1)
        series = dict(zip(("susceptible", "infected", "recovered", "aware"), paths, strict=True))
        return Histories(series | {"unaware": 1 - series["aware"]})

    @property
    def theory_name(self) -> str:
        return "well-mixed"

    def refined(self) -> Histories:
        series = dict(zip((*kernel.HEALTH_STATES, "aware"), _well_mixed_by_the_rules(self.setup)[:, None], strict=True))
        return Histories(series | {"unaware": 1 - series["aware"]})

    def threshold(self) -> PaperThreshold:
        return PaperThreshold(None, "The paper gives no threshold.")

    @property
    def illness_steps(self) -> float:
        return 1 / max(self.setup.mu, 1e-9)

    def run_seconds(self) -> float:
        setup = self.setup
        turns_each = min(setup.steps, 2 * self.illness_steps)
        return 1e-4 + setup.n * (16 * turns_each + 2 * setup.network.mean_friends) * 1e-9

    def theory_seconds(self) -> float:
        return 0.003
