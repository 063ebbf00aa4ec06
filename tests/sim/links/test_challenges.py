import json
import math
from functools import cache

import pytest

import sim
from app import main
from sim.base.errors import InputError
from sim.base.work import on_threads
from sim.experiments.batches import finish
from sim.experiments.scoring import GREEDY, MOST_FRIENDS, NOTHING, RANDOM, YOURS
from sim.links.parsing import edit_link, open_link
from sim.links.plans import plan, ranking
from sim.links.presets import CHALLENGES
from tests.harness.pictures import painted, table


def attempt(name, more=0):
    challenge = CHALLENGES[name]
    return f"challenge={name}&{challenge.key}={','.join(map(str, range(11, 11 + challenge.budget + more)))}"


@cache
def scores(name):
    return finish(plan(open_link(attempt(name)).checked()).stream(on_threads)).scores


def clearly_beats(first, second):
    return first.mean - second.mean >= max(10, 5 * math.hypot(first.error, second.error))


@pytest.mark.slow
@pytest.mark.parametrize("name", CHALLENGES)
def test_skill_beats_luck_and_the_score_is_the_scenarios_own(name):
    found, s = scores(name), sim.Scenario.from_link(attempt(name))
    assert 40 <= s.n <= 150
    best, search = max(found.values()), found[GREEDY]
    assert clearly_beats(best, found[RANDOM])
    assert best.mean - search.mean <= 2 * math.hypot(best.error, search.error)
    for strategy, scenario in (YOURS, s), (NOTHING, s.replace(**{CHALLENGES[name].key: ""})):
        ill = 100 * sim.run(scenario).simulation.summary["ever_infected"]
        assert found[strategy].mean == pytest.approx(ill if CHALLENGES[name].harm else 100 - ill)


@pytest.mark.slow
def test_the_popular_are_not_always_the_ones_to_pick():
    found = scores("two-hubs")
    assert clearly_beats(max(found.values()), found[MOST_FRIENDS])


@pytest.mark.parametrize("name", CHALLENGES)
def test_a_link_cannot_exceed_the_budget(name):
    opened = open_link(attempt(name, more=1))
    assert f"allows {CHALLENGES[name].budget} people" in str(opened.problems[0])
    assert opened.scenario[CHALLENGES[name].key] == ()


@pytest.mark.parametrize("key", ["beta=0", "messengers=1", "seed=5", "n=40", "preset=feng-fig3", "view=curves"])
def test_a_link_cannot_change_the_game(key):
    fair, bent = open_link(attempt("vaccinate")), open_link(f"{attempt('vaccinate')}&{key}")
    assert key.partition("=")[0] in str(bent.problems[0])
    assert (bent.scenario, bent.link) == (fair.scenario, fair.link)


def test_one_pick_too_many_keeps_the_others():
    opened = edit_link(attempt("vaccinate"), {"immune": "1,2,3,4,5,6"})
    assert (opened.link, len(opened.problems)) == (open_link(attempt("vaccinate")).link, 1)


@pytest.mark.slow
def test_the_score_waits_for_the_last_pick():
    early, done = (painted(open_link(attempt("first-cases", more))) for more in (-1, 0))
    assert (early["description"], early.get("score")) == ("Choose 1 more person.", None)
    assert f"Over 512 outbreaks, {scores('first-cases')[YOURS].mean:.0f}% fall ill" in done["description"]
    assert [row["strategy"] for row in table(done)] == list(scores("first-cases"))


@pytest.mark.slow
def test_among_classrooms_the_bridges_beat_the_hubs():
    found = scores("classrooms")
    assert found[GREEDY].mean > 70 > 40 > found["Most contacts"].mean


def test_the_command_prints_the_score_of_a_whole_pick(capsys):
    main(["run", attempt("first-cases"), "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert printed["score"] == pytest.approx(100 * printed["simulation"]["summary"]["ever_infected"])
    main(["run", attempt("first-cases")])
    assert f"score: {printed['score']:.1f}" in capsys.readouterr().out
    main(["run", attempt("first-cases", -1), "--json"])
    printed = capsys.readouterr()
    assert json.loads(printed.out)["score"] is None
    assert "takes 3 people, and the link names 2" in printed.err


@pytest.mark.parametrize("link", ["n=50", "model=sandbox&immune=1", "model=mobility"])
def test_other_links_have_no_scores(link):
    with pytest.raises(InputError, match="Only a challenge"):
        ranking(open_link(link))
