"""What the public functions return."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.base.version import __version__
from sim.experiments import ensemble
from sim.scenario import Scenario, face_of


@dataclass(frozen=True, eq=False)
class Curves:
    """`series` maps a state to its mean share from t = 0, and `summary` an outcome to its mean over runs."""

    series: dict[str, NDArray[np.float64]] = field(repr=False)
    summary: dict[str, float]


def _as_json(curves: Curves) -> dict[str, Any]:
    return {"series": {state: row.tolist() for state, row in curves.series.items()}, "summary": curves.summary}


@dataclass(frozen=True)
class Result:
    """`beta_c` is None where the scenario has no threshold."""

    scenario: Scenario
    network: dict[str, float]
    simulation: Curves
    theory: Curves
    beta_c: float | None
    version: str = __version__

    def to_dict(self) -> dict[str, Any]:
        """The object that `forewarn run --json` prints."""
        return {
            "version": self.version,
            "scenario": self.scenario.to_dict(),
            "network": self.network,
            "beta_c": self.beta_c,
            "simulation": _as_json(self.simulation),
            "theory": _as_json(self.theory),
        }


def result_of(found: ensemble.Result) -> Result:
    analysis = found.analysis
    assert analysis
    simulation, theory = (Curves(each.series, each.summary) for each in (found.simulation, analysis.theory))
    return Result(face_of(found.scenario), analysis.network, simulation, theory, analysis.threshold.beta_c)


@dataclass(frozen=True)
class Sweep:
    """`mean`, its standard `error` and `theory` are [curve, point], and NaN where they are not defined."""

    scenario: Scenario
    key: str
    values: tuple[float, ...]
    outcome: str
    curves: tuple[dict[str, Any], ...]
    mean: NDArray[np.float64]
    error: NDArray[np.float64]
    theory: NDArray[np.float64]
    version: str = __version__


@dataclass(frozen=True)
class Threshold:
    """Each is None where it does not exist. Below `lambda_c`, awareness cannot move `beta_c`."""

    scenario: Scenario
    beta_c: float | None
    lambda_c: float | None
    measured: float | None
    measured_error: float | None
    version: str = __version__
