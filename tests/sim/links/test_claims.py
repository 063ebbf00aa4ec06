import numpy as np
import pytest

import sim
from sim.base.work import on_threads
from sim.links.claims import Checks, Estimate, judge
from sim.links.presets import Claim
from sim.scenario import record_of


@pytest.mark.parametrize(
    ("kind", "estimates", "holds"),
    [
        ({"paper": 0.5}, [Estimate(0.54)], True),
        ({"paper": 0.5}, [Estimate(0.56)], False),
        ({"paper": 0.5, "about": True}, [Estimate(0.6)], True),
        ({"same": True}, [Estimate(1), Estimate(0.9)], False),
        ({}, [Estimate(1, 0.1), Estimate(1.2, 0.1)], False),
        ({}, [Estimate.of(np.array([1, 5, 9.0])), Estimate.of(np.array([1.1, 5.1, 9.12]))], True),
        ({}, [Estimate(np.nan), Estimate(1)], False),
    ],
)
def test_claims_are_judged_by_one_rule(kind, estimates, holds):
    assert judge(Claim("", [], True, **kind), estimates).holds == holds


def test_a_claim_that_is_false_is_found_out():
    claims = [Claim("", [f"final_recovered@beta={b}" for b in order], True) for order in ((0.1, 0.5), (0.5, 0.1))]
    assert [v.holds for v in Checks(record_of(sim.Scenario(n=500, infected=0.02)), claims).verdicts(on_threads)] == [
        True,
        False,
    ]
