from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sim.base.work import on_threads
from sim.links.claims import FEWEST_NETWORKS, NETWORKS, PAGE_SECONDS, Checks, quantities
from sim.links.judging import RULES, judge
from sim.links.measures import Measure, Measuring
from sim.links.parsing import open_link
from sim.links.plans import checks
from sim.links.presets import PRESETS, Claim, Finding, Panel

AGREES, UNCLEAR, DIFFERS = Finding
CLAIMS = [(preset, claim) for preset in PRESETS.values() for claim in preset.claims]


def claim_of(rule, of=(), paper=None):
    return Claim("", (Panel("a", ""),), list(of), rule, AGREES, paper=paper)


def scenario(link):
    return open_link(link).checked().scenario


def measured(name, link):
    measure = Measure(name, scenario(link))
    return Measuring([measure]).values(on_threads)[measure]


EXAMPLES = {
    "number": ([0.54], [0.56]),
    "about": ([0.6], [0.37]),
    "over": ([0.51], [0.5]),
    "under": ([0.49], [0.5]),
    "rising": ([1, 2, 3], [1, 2, 2]),
    "distinctly": ([0.9, 1], [0.96, 1]),
    "greatly": ([0.7, 1], [0.8, 1]),
    "positive": ([1, 0.1], [1, 0]),
    "alike": ([1, 0.96, 0.98], [0.97, 0.94, 1]),
    "matching": ([0.96, 1.04], [1, 1.06]),
    "straight": ([0, 0.55, 1], [0, 0.65, 1]),
    "s-shaped": ([0, 1, 5, 9, 10], [0, 1, 3, 6, 10]),
}


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_can_pass_and_fail(rule):
    found = [judge(claim_of(rule, paper=0.5), np.outer(values, np.ones(4))) for values in EXAMPLES[rule]]
    assert [(verdict.finding, verdict.held) for verdict in found] == [(AGREES, 4), (DIFFERS, 0)]


@pytest.mark.parametrize(
    ("rule", "values", "finding", "held"),
    [
        # The mean is within the tolerance, but other networks could put it outside.
        ("number", [[0.5, 0.52, 0.56, 0.58]], UNCLEAR, 2),
        ("rising", [[1, 1, 1], [1.3, 0.9, 1.1]], UNCLEAR, 2),
        # What a network adds to both sides cancels.
        ("rising", [[1, 5, 9], [1.1, 5.1, 9.12]], AGREES, 3),
        ("rising", [[np.nan, 1, 1], [2, 2, 2]], UNCLEAR, 2),
        ("rising", [[np.nan] * 3, [2, 2, 2]], UNCLEAR, 0),
    ],
)
def test_a_verdict_weighs_the_spread_between_networks(rule, values, finding, held):
    verdict = judge(claim_of(rule, paper=0.5), np.array(values, float))
    assert (verdict.finding, verdict.held) == (finding, held)


def test_a_claim_that_is_false_is_found_out():
    low, high = "final_recovered@beta=0.1", "final_recovered@beta=0.5"
    claims = (
        claim_of("rising", [low, high]),
        claim_of("rising", [high, low]),
        claim_of("positive", [f"{low} - {high}"]),
        claim_of("over", [f"{high} / {low}"], paper=1),
    )
    found = Checks(replace(PRESETS["feng-fig3"], claims=claims), scenario("n=500&infected=0.02&runs=4"))
    assert [row.finding for row in found.verdicts(on_threads).rows] == [AGREES, DIFFERS, DIFFERS, AGREES]


def test_each_network_has_its_own_seeds_and_the_error_lies_between_them():
    link, last = "n=300&runs=2&steps=60", 2**32 - 1
    preset = replace(PRESETS["feng-fig3"], claims=(claim_of("positive", ["final_recovered"]),))
    (row,) = Checks(preset, scenario(f"{link}&seed=7&network_seed={last}"), 3).verdicts(on_threads).rows
    sizes = [measured("final_recovered", f"{link}&seed={7 + i}&network_seed={k}") for i, k in enumerate([last, 0, 1])]
    assert (*row.values, *row.errors) == pytest.approx([np.mean(sizes), np.std(sizes, ddof=1) / 3**0.5])


def test_a_claim_keeps_its_own_panel_and_takes_the_students_other_changes():
    preset, base = PRESETS["feng-fig5"], scenario("preset=feng-fig5&panel=closest-b&mu=0.1")
    ((_, used),) = quantities(preset, preset.claims[0], base)[0].terms
    assert [used[key] for key in ("omega_by", "gamma", "info_k", "mu")] == ["degree_high", 0.5, 8, 0.1]


def test_the_edge_of_a_well_mixed_crowd_is_near_its_threshold():
    crowd = "model=sandbox&disease=sis&n=1000&contact_net=er&contact_k=40&mu=0.4&steps=200&infected=0.2&omega=0"
    careless = open_link(crowd).checked().scenario.without_awareness()
    edge = Measuring([measure := Measure("edge", careless)]).values(on_threads)[measure]
    assert edge == pytest.approx(0.4 / 40, rel=0.12)
    assert np.isnan(measured("edge", "model=confirmation&n=200&mu=0"))


def test_below_the_news_threshold_care_moves_the_simulated_threshold_but_not_the_papers():
    link = "model=confirmation&n=1000&lambda=0&delta=0.02&alpha_a=0&alpha_b=0"
    assert measured("beta_c", f"{link}&gamma=0.2") == measured("beta_c", f"{link}&gamma=1")
    assert measured("edge", f"{link}&gamma=0.2") > 1.3 * measured("edge", f"{link}&gamma=1")


def test_nothing_is_counted_twice():
    def content(preset, claim):
        found = quantities(preset, claim, scenario(f"preset={preset.name}"))
        terms = [(name, each.replace(runs=1)) for quantity in found for name, each in quantity.terms]
        return claim.paper is None, frozenset(terms)

    counts = Counter(content(*pair) for pair in CLAIMS)
    assert [claim.says for preset, claim in CLAIMS if counts[content(preset, claim)] > 1] == []


def test_claims_are_well_formed():
    for _, claim in CLAIMS:
        assert (claim.paper is not None) == ("{" in RULES[claim.rule].asks), claim.says
        assert claim.slow or "measured_beta_c" not in str(claim.of), claim.says
        if claim.panels[0].name.startswith(("closest", "finer")):
            assert claim.other_setting, claim.says


@pytest.mark.parametrize("name", PRESETS)
def test_the_page_judges_over_several_networks_within_its_budget(name):
    found = checks(open_link(f"preset={name}"))
    assert FEWEST_NETWORKS <= found.networks <= NETWORKS
    assert found.seconds() < 1.25 * PAGE_SECONDS


def test_a_large_population_gets_fewer_networks():
    counts = [checks(open_link(f"preset=chen-fig7&n={n}")).networks for n in (10_000, 100_000)]
    assert counts == [NETWORKS, FEWEST_NETWORKS]
