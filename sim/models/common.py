"""The parameters that every model has: its people, networks and runs."""

from typing import Any

from sim.networks.multiplex import Recipe, is_lattice, layer_source
from sim.parameter import DISEASE, NETWORK, RUNS, Choice, Number, Parameter, Upload

NETWORK_KINDS = {
    "ba": "Hubs (Barabási–Albert)",
    "ws": "Small world (Watts–Strogatz)",
    "powerlaw": "Power law",
    "er": "Random (Erdős–Rényi)",
    "square": "Square lattice",
    "triangular": "Triangular lattice",
}


def _kind(scenario: Any, layer: str) -> str:
    source = layer_source(scenario, layer)
    return source.kind if isinstance(source, Recipe) else ""


def _free(scenario: Any, layer: str) -> bool:
    """Generated, and no lattice."""
    return bool(_kind(scenario, layer)) and not is_lattice(layer_source(scenario, layer))


def beta(default: float, low: float, symbol: str = "β") -> Number:
    return Number(
        key="beta", name="Chance to infect", symbol=symbol, default=default, group=DISEASE, log=True, span=(low, 1),
        help="The chance that one contact with an ill person infects somebody who takes no care.",
    )  # fmt: skip


def _layer(layer: str, title: str, links: str, kind: str, mean_degree: float) -> list[Parameter]:
    return [
        Choice(
            key=f"{layer}_net", name=f"{title} network", default=kind, options=NETWORK_KINDS, group=NETWORK,
            help=f"The shape of the network of {links.lower()}.",
            acts=lambda scenario: bool(_kind(scenario, layer)),
        ),
        Number(
            key=f"{layer}_k", name=f"{links} per person", symbol="⟨k⟩", default=mean_degree, group=NETWORK,
            high=1000, span=(2, 20), help=f"The mean number of {links.lower()} that a person has.",
            acts=lambda scenario: _free(scenario, layer),
        ),
        Number(
            key=f"{layer}_rewire", name=f"Far-away {links.lower()}", symbol="p", default=0.1, group=NETWORK,
            log=True, span=(0.001, 1), help="The share of the small world's local links that are moved anywhere.",
            acts=lambda scenario: _kind(scenario, layer) == "ws",
        ),
        Upload(
            key=f"{layer}_file", name=f"{title} network file", group=NETWORK,
            help="An uploaded network, which replaces the generated one.",
            acts=lambda scenario: not _kind(scenario, layer),
        ),
    ]  # fmt: skip


def networks(
    n: int, info: tuple[str, float], contact: tuple[str, float] | None, correlation: float = 0
) -> list[Parameter]:
    """`info` and `contact` are each a kind of network and its mean degree."""
    layers = ("info", "contact") if contact else ("info",)
    parameters = [
        Number(
            key="n", name="People", default=n, group=NETWORK, whole=True, low=2, high=2_000_000, log=True,
            span=(100, 30_000), slider=False, help="How many people there are.",
            acts=lambda scenario: all(_kind(scenario, layer) for layer in layers),
        ),
        *_layer("info", "Information", "Friends", *info),
        *(_layer("contact", "Contact", "Contacts", *contact) if contact else []),
        Number(
            key="exponent", name="Power-law exponent", default=2.5, group=NETWORK, low=2, high=4,
            help="The higher it is, the rarer are people with very many links.",
            acts=lambda scenario: any(_kind(scenario, layer) == "powerlaw" for layer in layers),
        ),
    ]  # fmt: skip
    matching = Number(
        key="correlation", name="Same hubs in both networks", default=correlation, group=NETWORK, low=-1,
        help="At 1 those with most friends have most contacts, at 0 the two are unrelated, at −1 opposed.",
        acts=lambda scenario: (
            any(_free(scenario, layer) for layer in layers)
            and not any(is_lattice(layer_source(scenario, layer)) for layer in layers)
        ),
    )  # fmt: skip
    return [*parameters, matching] if contact else parameters


def runs(steps: int, infected: float) -> list[Parameter]:
    return [
        Number(
            key="infected", name="Ill at the start", default=infected, group=RUNS, log=True, span=(0.0001, 0.5),
            help="The share of people who are the first cases; there is always at least one.",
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
            span=(1, 20), slider=False, help="Fixes the generated networks, and who ignores the news.",
        ),
    ]  # fmt: skip
