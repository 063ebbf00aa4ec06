"""The keys that describe a scenario's networks, and the blueprint that they give."""

from dataclasses import dataclass
from typing import Any

from sim.base.parameter import NETWORK, Choice, Number, Parameter, Values
from sim.networks.labelled import LabelledLayer
from sim.networks.multiplex import LATTICE_DEGREES, LAYER_NAMES, Blueprint, Recipe, Source, is_lattice

NETWORK_KINDS = {
    "ba": "Hubs (Barabási–Albert)",
    "ws": "Small world (Watts–Strogatz)",
    "powerlaw": "Power law",
    "er": "Random (Erdős–Rényi)",
    "groups": "Groups, as in a school",
    "square": "Square lattice",
    "triangular": "Triangular lattice",
}
NETWORK_KEYS = {"n", "exponent", "groups", "bridges", "correlation", "overlap", "network_seed"} | {
    f"{layer}_{part}" for layer in LAYER_NAMES for part in ("net", "k", "rewire", "file")
}


@dataclass(frozen=True, kw_only=True)
class Upload(Parameter):
    """A user's layer. A link holds its digest, which `links` turns back into the layer."""

    default: Any = None

    @property
    def allowed(self) -> str:
        return "the code of an uploaded network"

    def parse(self, raw: Any) -> LabelledLayer | None:
        if isinstance(raw, LabelledLayer):
            return raw
        if raw is None or raw == "":
            return None
        raise self.refusal(raw)

    def write(self, value: LabelledLayer | None) -> str:
        return value.digest if value else ""

    def describe(self, value: LabelledLayer | None) -> str:
        return f"uploaded ({len(value.edges):,} links)" if value else "generated"


def layer_source(values: Values, layer: str) -> Source:
    """The file or recipe of the layer "info" or "contact", or None where the model has no such layer."""
    if f"{layer}_net" not in values:
        return None
    kind = values[f"{layer}_net"]
    mean_degree = LATTICE_DEGREES.get(kind) or values[f"{layer}_k"]
    shape = values[f"{layer}_rewire"], values["exponent"], values["groups"], values["bridges"]
    return values[f"{layer}_file"] or Recipe(kind, mean_degree, *shape)


def blueprint(values: Values) -> Blueprint:
    info, contact = layer_source(values, "info"), layer_source(values, "contact")
    correlation, overlap = (values["correlation"], values["overlap"]) if contact else (0, 0)
    return Blueprint(values["n"], info, contact, correlation, values["network_seed"], overlap)


def _kind(values: Values, layer: str) -> str:
    source = layer_source(values, layer)
    return source.kind if isinstance(source, Recipe) else ""


def _free(values: Values, layer: str) -> bool:
    """Generated, and no lattice."""
    return bool(_kind(values, layer)) and not is_lattice(layer_source(values, layer))


def _layer(layer: str, title: str, links: str, kind: str, mean_degree: float) -> list[Parameter]:
    return [
        Choice(
            key=f"{layer}_net", name=f"{title} network", default=kind, options=NETWORK_KINDS, group=NETWORK,
            help=f"The shape of the network of {links.lower()}.",
            acts=lambda values: bool(_kind(values, layer)),
        ),
        Number(
            key=f"{layer}_k", name=f"{links} per person", symbol="⟨k⟩", default=mean_degree, group=NETWORK,
            high=1000, span=(2, 20), help=f"The mean number of {links.lower()} that a person has.",
            acts=lambda values: _free(values, layer),
        ),
        Number(
            key=f"{layer}_rewire", name=f"Far-away {links.lower()}", symbol="p", default=0.1, group=NETWORK,
            log=True, span=(0.001, 1), help="The share of the small world's local links that are moved anywhere.",
            acts=lambda values: _kind(values, layer) == "ws",
        ),
        Upload(
            key=f"{layer}_file", name=f"{title} network file", group=NETWORK,
            help="An uploaded network, which replaces the generated one.",
            acts=lambda values: not _kind(values, layer),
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
            acts=lambda values: all(_kind(values, layer) for layer in layers),
        ),
        *_layer("info", "Information", "Friends", *info),
        *(_layer("contact", "Contact", "Contacts", *contact) if contact else []),
        Number(
            key="exponent", name="Power-law exponent", default=2.5, group=NETWORK, low=2, high=4,
            help="The higher it is, the rarer are people with very many links.",
            acts=lambda values: any(_kind(values, layer) == "powerlaw" for layer in layers),
        ),
        Number(
            key="groups", name="Groups", default=4, group=NETWORK, whole=True, low=2, high=1000, span=(2, 40),
            help="How many groups of equal size there are, such as the classes of a school.",
            acts=lambda values: any(_kind(values, layer) == "groups" for layer in layers),
        ),
        Number(
            key="bridges", name="Links between groups", default=0.02, group=NETWORK, log=True, span=(0.001, 0.5),
            help="The share of all links that join two groups. The rest lie inside one.",
            acts=lambda values: any(_kind(values, layer) == "groups" for layer in layers),
        ),
    ]  # fmt: skip
    matching = Number(
        key="correlation", name="Same hubs in both networks", default=correlation, group=NETWORK, low=-1,
        help="At 1 those with most friends have most contacts, at 0 the two are unrelated, at −1 opposed.",
        acts=lambda values: (
            any(_free(values, layer) for layer in layers)
            and not any(is_lattice(layer_source(values, layer)) for layer in layers)
            and not all(_kind(values, layer) == "groups" for layer in layers)
        ),
    )  # fmt: skip
    overlap = Number(
        key="overlap", name="Contacts who are also friends", default=0, group=NETWORK,
        help="At least this share of contacts become friends, in place of other friends as long as there are any.",
        acts=lambda values: bool(_kind(values, "info")),
    )  # fmt: skip
    return [*parameters, matching, overlap] if contact else parameters
