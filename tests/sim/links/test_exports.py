import csv

import numpy as np

import sim
from sim.links.exports import tidy_csv
from sim.scenario import record_of


def test_a_text_that_looks_like_a_formula_stays_text():
    lines = tidy_csv(
        (record_of(sim.Scenario()), {"label": label}) for label in ("=1+1", "@x", "-2+3", -2.0)
    ).splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == ["'=1+1", "'@x", "'-2+3", "-2"]


def test_keys_that_the_first_release_lacked_follow_its_last_column():
    head, row = csv.reader(tidy_csv([(record_of(sim.Scenario("sandbox", alarm=2)), {"label": "a"})]).splitlines())
    assert head[head.index("network_seed") + 1 :] == [
        "version", "groups", "bridges", "coverage", "coverage_by", "alarm", "alarm_delay"
    ]  # fmt: skip
    assert row[-6:] == ["4", "0.02", "0.0", "random", "2.0", "0"]


def test_a_run_of_rows_keeps_its_text_and_leaves_unknown_numbers_empty():
    columns = {"label": "5%d, %s", "step": np.arange(2), "share": np.array([1 / 3, 1e-9]), "gap": np.array([np.nan, 2])}
    rows = list(csv.reader(tidy_csv([(record_of(sim.Scenario()), columns)]).splitlines()))
    assert [row[:5] for row in rows[1:]] == [
        ["5%d, %s", "0", "0.33333333", "", "omega"],
        ["5%d, %s", "1", "1e-09", "2", "omega"],
    ]
