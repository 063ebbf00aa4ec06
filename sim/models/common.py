"""The parameters that every model has: its chance to infect, and its runs."""

from sim.base.parameter import DISEASE, RUNS, Number, Parameter
from sim.models.people import FIRST_CASES


def beta(default: float, low: float, symbol: str = "β") -> Number:
    return Number(
        key="beta", name="Chance to infect", symbol=symbol, default=default, group=DISEASE, log=True, span=(low, 1),
        help="The chance that one contact with an ill person infects somebody who takes no care.",
    )  # fmt: skip


def runs(steps: int, infected: float) -> list[Parameter]:
    return [
        FIRST_CASES,
        Number(
            key="infected", name="Ill at the start", default=infected, group=RUNS, log=True, span=(0.0001, 0.5),
            help="The share of people who are the first cases; there is always at least one.",
            acts=lambda values: not values["first_cases"],
        ),
        Number(
            key="steps", name="Steps", default=steps, group=RUNS, whole=True, low=1, high=20_000, log=True,
            span=(20, 2000), slider=False, help="How long a run may last.",
        ),
        Number(
            key="runs", name="Runs", default=32, group=RUNS, whole=True, low=1, high=10_000, log=True,
            span=(4, 256), slider=False, help="How many outbreaks are simulated and averaged.",
        ),
        Number(
            key="seed", name="Seed of chance", default=1, group=RUNS, whole=True, high=2**32 - 1, span=(1, 20),
            slider=False, help="Fixes the first cases and every chance event.",
        ),
        Number(
            key="network_seed", name="Seed of the network", default=1, group=RUNS, whole=True, high=2**32 - 1,
            span=(1, 20), slider=False, help="Fixes the generated networks, and who ignores the news or is vaccinated.",
        ),
    ]  # fmt: skip
