"""What the awareness engine is told."""

from dataclasses import dataclass
from typing import Literal

from sim.engines.engine import Setup


@dataclass(frozen=True, kw_only=True)
class AwarenessSetup(Setup):
    """A mechanism that a model does not declare is off."""

    disease: Literal["sis", "sir"]
    mu: float
    lambda_: float
    delta: float
    gamma: float
    media: float = 0.0
    omega: float = 0.0
    omega_by: str = "random"
    alpha: float = 0.0
    theta_a: float = 0.0
    theta_b: float = 0.0
    alpha_a: float = 0.0
    alpha_b: float = 0.0
    theory: Literal["mmca", "mean_field"] = "mmca"
    ignorers: tuple[int, ...] = ()
    messengers: tuple[int, ...] = ()
    immune: tuple[int, ...] = ()

    @property
    def sheltered(self) -> tuple[int, ...]:
        return self.immune

    @property
    def immunity(self) -> bool:
        return self.disease == "sir"

    @property
    def confirms_news(self) -> bool:
        return bool(self.theta_a or self.theta_b)

    @property
    def confirms_caution(self) -> bool:
        return bool(self.alpha_a or self.alpha_b)
