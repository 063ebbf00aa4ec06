"""Whether outbreaks have settled by their last step, and whether they grew or faded.

Each run is reduced to a few signs where it is computed. The verdicts take those as [..., run], so that they serve one
scenario and a whole grid alike.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from sim.models.record import ScenarioRecord

Series = Mapping[str, NDArray]
# Less than one person in the largest population. A theory's curve comes close to 0, but never reaches it.
_NOBODY = 2e-7
# A share that would not show in a whole percentage.
_UNSEEN = 0.005
# A curve takes several illnesses to find its level. In a shorter run, a smaller drift already counts.
_ILLNESSES_TO_LEVEL = 6
# A lagging alarm takes one lag to start, and one to learn what it did. Both must lie in the first half of a run.
_LAGS_TO_LEVEL = 4


def _quarters(rows: NDArray) -> tuple[NDArray, NDArray]:
    """The means of the third and the fourth quarter of the steps."""
    half, last = rows.shape[1] // 2, (3 * rows.shape[1]) // 4
    return rows[:, min(half, last - 1) : last].mean(axis=1), rows[:, last:].mean(axis=1)


def _extent(series: Series) -> NDArray:
    """Who has caught it by the end or, where it can be caught again, who is ill towards the end."""
    ill = series["infected"]
    return ill[:, -1] + series["recovered"][:, -1] if "recovered" in series else _quarters(ill)[1]


def _change(series: Series) -> NDArray:
    """The most who could still catch it or, where it can be caught again, how the ill drift towards the end."""
    ill = series["infected"]
    if "recovered" in series:
        return (ill[:, -1] > _NOBODY) * (1 - _extent(series))
    earlier, later = _quarters(ill)
    return later - earlier


def _news_change(series: Series) -> NDArray:
    earlier, later = _quarters(series.get("aware", 0 * series["infected"]))
    return later - earlier


def _swing(series: Series) -> NDArray:
    """The standard deviation of the ill over the second half. Waves show in it even where they cancel in the mean."""
    ill = series["infected"]
    return ill[:, ill.shape[1] // 2 :].std(axis=1)


SIGNS: dict[str, Callable[[Series], NDArray]] = {
    "extent": _extent,
    "change": _change,
    "news_change": _news_change,
    "swing": _swing,
}


def _mean(samples: NDArray) -> NDArray:
    known = np.isfinite(samples)
    with np.errstate(invalid="ignore"):
        return np.where(known, samples, 0).sum(axis=-1) / known.sum(axis=-1)


def _drifts(changes: NDArray, least: NDArray | float, most: NDArray | float) -> NDArray:
    """A mean change under `least` never counts, one over `most` always does, and one between if it is not noise."""
    mean, runs = _mean(changes), np.isfinite(changes).sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        noise = stdtrit(runs - 1, 0.99) * np.sqrt(_mean((changes - mean[..., None]) ** 2) / (runs - 1))
    return np.abs(mean) > np.clip(np.nan_to_num(noise, nan=1), least, most)


def _in_waves(scenarios: Sequence[ScenarioRecord], level: NDArray, swing: NDArray) -> NDArray:
    """Only an alarm that lags makes waves. They may be still to come, or swing the ill by more than chance would."""
    lag = np.array([each["alarm_delay"] if each.values.get("alarm") else 0 for each in scenarios])
    steps, n = np.array([(each.steps, each.n) for each in scenarios]).T
    return (
        (lag > 0)
        & (level > _NOBODY)
        & ((steps < _LAGS_TO_LEVEL * lag) | (swing > 0.1 * level + 2 * np.sqrt(level / n)))
    )


@dataclass(frozen=True)
class Fates:
    """One entry for each scenario. An outbreak that did little has neither grown nor faded, nor has one not yet run."""

    unsettled: NDArray[np.bool_]
    grew: NDArray[np.bool_]
    faded: NDArray[np.bool_]

    @classmethod
    def of(cls, scenarios: Sequence[ScenarioRecord], signs: NDArray) -> "Fates":
        """`signs` is [sign, scenario, run], with NaN for the runs that are still to come."""
        engines = [scenario.engine for scenario in scenarios]
        ends = np.array([engine.dies_out for engine in engines])
        first = np.array([engine.setup.case_count / engine.setup.n for engine in engines])
        illnesses = np.array([engine.setup.steps / engine.illness_steps for engine in engines])
        extent, new = _mean(signs[0]), _mean(signs[0]) - first

        scale = extent * np.minimum(illnesses / _ILLNESSES_TO_LEVEL, 1)
        drifts = _drifts(signs[1], 0.015 * scale, 0.08 * scale) | _drifts(signs[2], _UNSEEN, 0.05)
        waves = _in_waves(scenarios, extent, _mean(signs[3]))
        moves = (illnesses < 2) | drifts | waves
        unsettled = np.where(ends, _mean(signs[1]) >= _UNSEEN, moves & (extent > _NOBODY) & (extent < 1 - _UNSEEN))
        # Even below the threshold, each first case starts a short chain.
        many = np.minimum(np.maximum(0.05, 4 * first), 0.75 * (1 - first))
        few = np.maximum(0.02, first / 2) * (1 - first)
        grew = np.where(ends, new > many, (extent >= 0.02) & (~unsettled | (extent >= 2 * first)))
        faded = np.where(ends, ~unsettled & (new <= few), ~waves & (extent < np.minimum(0.002, first / 2)))
        return cls(unsettled, grew, faded)
