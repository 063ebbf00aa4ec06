"""Mass media that follow the outbreak. test_awareness_kernel.py holds the kernel against the plain version."""

import numpy as np
import pytest

import sim
from sim import Scenario
from sim.base.errors import InputError
from sim.engines.tracing import FROM_MEDIA
from tests.harness.inside import engine, setup
from tests.harness.stats import assert_mean, histories

WAVES = Scenario.from_link(
    "model=sandbox&disease=sir&n=10000&info_net=er&contact_net=er&info_k=8&contact_k=8&beta=0.06&mu=0.15&gamma=0"
    "&lambda=0&delta=0.5&infected=0.002&steps=500&runs=16"
)


def features(s, windows):
    """The mean curve's size, its steps above half of the first peak, and its peak and that step in each window."""
    runs = histories(s).series
    ill = runs["infected"].mean(axis=0)
    peaks = [each for first, last in windows for each in (ill[first:last].max(), first + ill[first:last].argmax())]
    return np.array([runs["recovered"][:, -1].mean(), (ill > peaks[0] / 2).sum(), *peaks])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "windows", "reference", "rounding"),
    [
        ({"gamma": 1}, [(0, 500)], [0.88, 19, 0.26, 27], [0.005, 0.5, 0.005, 0.5]),
        ({"alarm": 30}, [(0, 500)], [0.56, 233, 0.015], [0.005, 0.5, 0.0005]),
        (
            {"alarm": 30, "alarm_delay": 10},
            [(0, 45), (45, 92), (92, 140)],
            [0.56, 13, 0.069, 18, 0.022, 66, 0.014, 112],
            [0.005, 0.5, *[0.0005, 0.5] * 3],
        ),
    ],
)
def test_the_reference_values(changes, windows, reference, rounding):
    """The reference is the mean of 16 runs on one pair of networks, so it counts as one more such draw."""
    draws = [features(WAVES.replace(**changes, seed=i, network_seed=i), windows)[: len(reference)] for i in range(6)]
    assert_mean(draws, reference, np.array(rounding), other_error=np.std(draws, axis=0, ddof=1))


@pytest.mark.parametrize("delay", [0, 1, 7])
def test_the_reach_is_that_of_the_ill_so_many_steps_before(delay):
    """Nobody tells and all forget, so the aware are the ill and whom the media have just reached."""
    rates = {"beta": 0, "mu": 0.1, "lambda": 0, "delta": 1, "media": 0.05, "alarm": 2.5, "alarm_delay": delay}
    s = Scenario("sandbox", **rates, n=500, infected=0.5, steps=25, runs=64)

    def excess(series):
        ill, aware = series["infected"], series["aware"]
        reported = np.pad(ill, [(0, 0), (delay, 0)])[:, : s.steps]
        return aware[:, 1:] - ill[:, 1:] - (1 - ill[:, 1:]) * np.minimum(1, 0.05 + 2.5 * reported)

    assert_mean(excess(histories(s).series), 0)
    in_lanes = engine(s).theory([setup(s), setup(s.replace(alarm=0)), setup(s.replace(alarm_delay=3))]).rows(slice(1))
    for theory in engine(s).theory([setup(s)]), in_lanes, engine(s).refined():
        assert excess(theory.series) == pytest.approx(0, abs=1e-5)


def test_a_theory_that_stands_still_waits_for_the_alarm():
    s = Scenario("sandbox", n=300, beta=0.5, mu=0.5, gamma=0, lambda_=0, delta=1, alarm=10, alarm_delay=150, steps=170)
    for theory in engine(s).theory([setup(s)]), engine(s).refined():
        ill = theory.series["infected"][0]
        assert ill[-1] < 0.01 < 0.3 < ill[150]


def test_no_threshold_moves():
    s = Scenario("sandbox", disease="sir", n=400, gamma=0, lambda_=0, runs=8, steps=50)
    calm, alarmed = ((sim.threshold(each), sim.run(each).refined) for each in (s, s.replace(alarm=50, alarm_delay=2)))
    assert calm[0].measured
    assert (calm[0].beta_c, calm[0].measured, calm[1].beta_c) == (
        alarmed[0].beta_c,
        alarmed[0].measured,
        alarmed[1].beta_c,
    )


def test_a_watched_run_credits_the_media_once_they_report():
    s = Scenario("sandbox", n=200, beta=0, mu=0, lambda_=0, infected=0.1, alarm=5, alarm_delay=4, steps=8)
    steps, _, sources = engine(s).record().passings.news.T
    assert (steps.min(), set(sources)) == (5, {FROM_MEDIA})


@pytest.mark.parametrize("changes", [{"alarm": -1}, {"alarm_delay": 2.5}, {"model": "omega", "alarm": 1}])
def test_impossible_values_are_refused_by_name(changes):
    with pytest.raises(InputError, match=list(changes)[-1]):
        Scenario(**{"model": "sandbox"} | changes)
