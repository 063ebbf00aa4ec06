"""What the public functions return."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.base.lazy import cached_property
from sim.base.version import __version__
from sim.base.work import on_threads
from sim.experiments import ensemble
from sim.experiments.batches import finish
from sim.experiments.refinement import Refinement
from sim.scenario import Scenario, face_of, record_of


@dataclass(frozen=True, eq=False)
class Curves:
    """`series` maps a state to its mean share from t = 0, and `summary` an outcome to its mean over runs."""

    series: dict[str, NDArray[np.float64]] = field(repr=False)
    summary: dict[str, float]


@dataclass(frozen=True, eq=False)
class Refined(Curves):
    """The pair theory. A threshold is None where no β reaches it; `r0` holds once the news has settled."""

    beta_c: float | None
    beta_c_before_news: float | None
    r0: float


def as_json(curves: Curves) -> dict[str, Any]:
    return vars(curves) | {"series": {state: row.tolist() for state, row in curves.series.items()}}


@dataclass(frozen=True)
class Result:
    """`beta_c` is None where the scenario has no threshold."""

    scenario: Scenario
    network: dict[str, float]
    simulation: Curves
    theory: Curves
    beta_c: float | None
    version: str = __version__

    @cached_property
    def refined(self) -> Refined | None:
        """Computed when first read. None where the model has no such theory, or the network is too large for it."""
        record = record_of(self.scenario)
        if not record.engine.has_growth:
            return None
        found = finish(Refinement(growth_rates=[record], curves=[record], r0_after_news=[record]).stream(on_threads))
        curves, rates, r0 = found.curves[record], found.growth_rates[record], found.r0_after_news[record]
        if not (curves and rates) or r0 is None:
            return None
        return Refined(curves.series, curves.summary, rates.after.beta_c, rates.before.beta_c, r0)

    def to_dict(self) -> dict[str, Any]:
        """The object that `forewarn run --json` prints."""
        return {
            "version": self.version,
            "scenario": self.scenario.to_dict(),
            "network": self.network,
            "beta_c": self.beta_c,
            "simulation": as_json(self.simulation),
            "theory": as_json(self.theory),
        }


def result_of(found: ensemble.EnsembleResult) -> Result:
    analysis = found.analysis
    assert analysis
    assert analysis.theory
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
    """Each is None where it does not exist. `beta_c` is the paper's, and is flat below `lambda_c`."""

    scenario: Scenario
    beta_c: float | None
    lambda_c: float | None
    measured: float | None
    measured_error: float | None
    version: str = __version__
