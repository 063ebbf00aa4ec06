import csv
import json
import re
from pathlib import Path

import networkx as nx
import pytest

import app
import sim
from sim import Scenario
from sim.links.exports import export_scenario
from sim.links.parsing import open_pairs
from sim.scenario import record_of
from tests.harness.paths import REAL, ROOT
from tests.sim.networks.writers import layer_of

SMALL = "model=omega&n=300&runs=4&steps=50"
FIVE_LAYERS = "".join(f"{layer} {i} {i + 1} 1\n" for layer in range(1, 6) for i in range(10, 14 + layer))


@pytest.fixture
def forewarn(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, **files):
        for name, text in files.items():
            Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return app.main(list(map(str, arguments))), *capsys.readouterr()

    return call


def test_a_pasted_link_runs_as_meant_with_the_labels_of_a_file(forewarn):
    files = {"class.csv": "source,target\nMira,Sam Jr.\nSam Jr.,Vera\nVera,Mira\n"}
    for pasted in "(http://localhost:8050/?{}).", "{}\u200b", "{}?utm_source=chat":
        link = pasted.format("runs=1&immune=Sam Jr.")
        code, out, err = forewarn("run", link, "--network", "class.csv", "--json", **files)
        assert code == 0, err
        assert json.loads(out)["scenario"]["immune"] == "Sam Jr."


def test_json_has_the_promised_shape_and_pythons_numbers(forewarn):
    code, out, _ = forewarn("run", f"http://localhost:8050/?{SMALL}", "--json")
    printed = json.loads(out)
    assert (code, printed) == (0, sim.run(Scenario.from_link(SMALL)).to_dict())
    assert printed["network"] == {"nodes": 300, "info_edges": 1190, "contact_edges": 600}
    assert {"peak_aware", "peak_infected", "final_recovered"} <= printed["simulation"]["summary"].keys()
    assert len(printed["theory"]["series"]["infected"]) == 51
    assert json.loads(forewarn("run", "beta=0.9.json", "--json", **{"beta=0.9.json": out})[1]) == printed


def test_the_report_says_whose_threshold_it_gives_and_when_a_result_is_not_final(forewarn):
    _, out, err = forewarn("run", SMALL)
    assert "beta_c and theory are the paper's" in out
    assert "Add --refined" in out
    assert "has not settled by step 50, so its outcomes are not final. Try steps=200." in err
    _, out, err = forewarn("run", f"{SMALL}&steps=900", "--refined")
    assert ("Add --refined" in out, "settled" in err) == (False, False)


def test_the_csv_is_tidy_and_carries_its_parameters(forewarn):
    _, out, _ = forewarn("run", SMALL, "--out", "series.csv")
    rows = list(csv.DictReader(Path("series.csv").read_text().splitlines()))
    infected = [float(row["share"]) for row in rows if (row["source"], row["state"]) == ("simulation", "infected")]
    assert infected == pytest.approx(sim.run(Scenario.from_link(SMALL)).simulation.series["infected"], abs=1e-8)
    assert {(row["beta"], row["seed"], row["version"]) for row in rows} == {("0.2", "1", app.__version__)}
    assert "beta_c" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "beta=2"], "beta"),
        (["run", "v=9"], "newer"),
        (["run", "absent.json"], "absent.json"),
        (["run", "five"], "not valid JSON"),
        (["run", "feng-fig3"], "preset=feng-fig3"),
        (["run", SMALL, "--out", "no/such/folder.csv"], "--out"),
        (["run", f"info_file={'a' * 24}"], "give its file"),
        (["run", "runs=1", "--network", "five"], "'5'"),
        (["run", "runs=1", "--network", "five", "--info-layer", "9"], "no layer '9'"),
        (["run", "runs=1", "--info", "empty"], "empty"),
        (["run", "runs=1", "--info", "picture"], "picture"),
        (["run", "runs=1", "--info", "ab", "--contact", "cd"], "no label in common"),
        (["run", "model=mobility", "--contact", "ab"], "not to the model mobility"),
        (["run", "runs=1", "--info-layer", "1"], "needs a file"),
        (["serve", "--port", "0"], "port"),
        (["worker"], "FOREWARN_REDIS_URL"),
        (["run"], "SCENARIO"),
    ],
)
def test_bad_input_exits_2_with_one_line(forewarn, arguments, cause):
    files = {"five": FIVE_LAYERS, "empty": "", "picture": b"\x89PNG\r\n\x1a\n\0\0", "ab": "a b\n", "cd": "c d\n"}
    code, out, err = forewarn(*arguments, **files)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_bad_setting_is_named(forewarn, monkeypatch):
    monkeypatch.setenv("FOREWARN_MAX_PEOPLE", "many")
    assert "FOREWARN_MAX_PEOPLE" in forewarn("serve")[2]


@pytest.mark.parametrize("edges", ["10 200\n200 3000\n", "Ann Bob\nBob Cy\n"])
def test_three_people_with_any_labels_get_a_first_case(forewarn, edges):
    result = json.loads(forewarn("run", "runs=2", "--json", "--info", "f", "--contact", "f", f=edges)[1])
    assert result["network"] == {"nodes": 3, "info_edges": 2, "contact_edges": 2}
    assert result["simulation"]["series"]["infected"][0] == pytest.approx(1 / 3)


def test_an_ambiguous_file_names_the_flag_that_settles_it(forewarn):
    lines = "".join(f"{i} {i + 1} {1 + i % 3}\n" for i in range(10, 40))
    assert "--columns i,j,layer" in forewarn("run", "runs=1", "--info", "f", f=lines)[2]
    assert "--columns" not in forewarn("run", "runs=1", "--info", "f", "--columns", "i,j,w")[2]


def test_an_exported_scenario_runs_with_its_network_inside(forewarn):
    layer = layer_of(nx.karate_club_graph())
    opened = open_pairs({"model": "sandbox", "contact_file": layer.digest}, {layer.digest: layer}.get)
    result = json.loads(forewarn("run", "s.json", "--json", **{"s.json": export_scenario(opened)})[1])
    assert (result["network"]["nodes"], result["network"]["contact_edges"]) == (34, 78)
    assert record_of(Scenario.from_file("s.json")) == opened.scenario


@pytest.mark.skipif(not REAL.is_dir(), reason="the real network files are not here")
@pytest.mark.parametrize(
    ("files", "counts"),
    [
        (
            [
                "--info",
                REAL / "Facebook-known-pairs_data_2013.csv",
                "--contact",
                REAL / "Contact-diaries-network_data_2013.csv",
            ],
            [204, 1437, 348],
        ),
        (["--network", REAL / "aucs.mpx", "--info-layer", "facebook", "--contact-layer", "lunch"], [61, 124, 193]),
        (
            [
                "--network",
                REAL / "CKM-Physicians-Innovation_multiplex.edges",
                "--info-layer",
                "1",
                "--contact-layer",
                "3",
            ],
            [241, 449, 423],
        ),
    ],
)
def test_real_files_run(forewarn, files, counts):
    assert list(json.loads(forewarn("run", "model=omega", "--json", *files)[1])["network"].values()) == counts


def test_presets_lists_all_36_figures_and_the_earlier_results(forewarn):
    figures = {"feng": (3, 10), "nie": (2, 6), "chen": (3, 8), "xia": (4, 14), "gunduc": (1, 6)}
    expected = [f"{paper}-fig{n}" for paper, (first, last) in figures.items() for n in range(first, last + 1)]
    assert [line.split()[0] for line in forewarn("presets")[1].splitlines()] == [
        *expected,
        "funk-overlap",
        "granell-onset",
        "granell-media",
        "weitz-plateau",
        "weitz-waves",
        "cohen-acquaintance",
    ]


def test_refined_adds_pythons_object_and_nothing_else(forewarn):
    printed = json.loads(forewarn("run", SMALL, "--json", "--refined", "--out", "series.csv")[1])
    result = sim.run(Scenario.from_link(SMALL))
    assert "refined" not in vars(result)
    assert printed.pop("refined") == vars(result.refined) | {
        "series": {state: row.tolist() for state, row in result.refined.series.items()}
    }
    assert list(vars(result.refined)) == ["series", "summary", "beta_c", "beta_c_before_news", "r0"]
    assert printed == result.to_dict()
    assert "\nrefined,infected," in Path("series.csv").read_text()
    assert "before the news" in forewarn("run", SMALL, "--refined")[1]
    _, out, err = forewarn("run", "model=mobility&runs=1", "--json", "--refined")
    assert (json.loads(out)["refined"], "no refined theory" in err) == (None, True)


CASES = Path(__file__).with_name("networks") / "cases"
TINY = "model=sandbox&runs=1&steps=2"


def network_of(forewarn, *arguments, **files):
    code, out, err = forewarn("run", TINY, "--json", *arguments, **files)
    assert code == 0, err
    return tuple(json.loads(out)["network"].values()), err


def test_a_word_of_each_question_chooses_its_layer(forewarn):
    layers = "--info-layer", "message", "--contact-layer", "sit with"
    counts, err = network_of(forewarn, "--network", CASES / "survey-two-questions.xlsx", *layers)
    assert counts == (8, 19, 16)
    assert "Read as a survey" in err


def test_a_file_in_doubt_stops_the_command_with_each_reading_and_its_flags(forewarn):
    code, out, err = forewarn("run", TINY, "--network", "f", f="1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n")
    assert (code, out) == (2, "")
    offered = re.findall(r"\(5 people, (\d+) edges\): (.*)", err)
    assert sorted(edges for edges, _ in offered) == ["10", "5"]
    for edges, flags in [*offered, (offered[0][0], "--accept-guess")]:
        assert network_of(forewarn, "--network", "f", *flags.split())[0][1] == int(edges)
    assert network_of(forewarn, "--network", "f", "--shape", "survey")[0] == (5, 10, 10)


def test_a_remark_among_names_stops_the_command_and_each_answers_flags_give_its_counts(forewarn):
    cases = "Case,Source\nAda,index case\nBen,Ada\nCleo,Ada\nDev,Ben\nEli,Ben\nFay,Dev\nGus,Dev\n"
    code, _, err = forewarn("run", TINY, "--network", "f", f=cases)
    offered = re.findall(r"\((\d+) people, (\d+) edges\): (.*)", err)
    assert (code, [each[:2] for each in offered]) == (2, [("7", "6"), ("8", "7")])
    for people, edges, flags in offered:
        counts, err = network_of(forewarn, "--network", "f", *flags.split())
        assert (counts[:2], "'index case'" in err) == ((int(people), int(edges)), True)


def test_the_manuals_command_reads_the_manuals_survey(forewarn):
    manual = (ROOT / "docs/network-files.md").read_text()
    flags = re.search(r"forewarn run model=sandbox (--network answers.csv .*)", manual)[1].split()
    answers = manual.partition("```csv\n")[2].partition("```")[0]
    assert network_of(forewarn, *flags, **{"answers.csv": answers})[0] == (6, 8, 6)


def test_a_flag_or_a_named_layer_settles_a_question(forewarn):
    codes, kinds = CASES / "classroom/missing-codes.dat", CASES / "classroom/type-column.csv"
    assert [forewarn("run", TINY, "--network", file)[0] for file in (codes, kinds)] == [2, 2]
    assert network_of(forewarn, "--network", codes, "--ties", "1")[0] == (12, 17, 17)
    assert network_of(forewarn, "--network", kinds, "--info-layer", "chats", "--contact-layer", "sits")[0] == (
        12,
        22,
        12,
    )


def test_each_layer_keeps_its_own_pairs_of_a_log(forewarn):
    log = "time,a,b\n1,x,y\n2,y,x\n2,y,z\n3,z,w\n"
    counts, err = network_of(forewarn, "--network", "f", "--min-meetings", "1", "--min-meetings", "2", f=log)
    assert counts == (4, 3, 1)
    assert "mean degree (links a person) is 1.5 and 0.5" in err


def test_naming_a_layer_takes_numbered_steps_for_layers(forewarn):
    text = "".join(f"{step} p{step} p{step + k}\n" for step in range(1, 13) for k in range(1, 6))
    assert network_of(forewarn, "--info", "f", f=text)[0][1] == 60
    assert network_of(forewarn, "--info", "f", "--info-layer", "3")[0][1] == 5


def test_spellings_are_merged_by_a_flag(forewarn):
    counts, err = network_of(forewarn, "--network", "f", f="Mira,Bo\nBo,Cy\nCy,mira\nMira,Di\n")
    assert (counts[0], "'Mira' and 'mira'. Add --merge-names" in err) == (5, True)
    assert network_of(forewarn, "--network", "f", "--merge-names", "--number-people")[0] == (4, 4, 4)
