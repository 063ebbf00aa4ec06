import sim
from sim.links.exports import tidy_csv
from sim.scenario import record_of


def test_a_text_that_looks_like_a_formula_stays_text():
    lines = tidy_csv(
        (record_of(sim.Scenario()), {"label": label}) for label in ("=1+1", "@x", "-2+3", -2.0)
    ).splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == ["'=1+1", "'@x", "'-2+3", "-2"]
