import gzip
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import app
from callbacks.reading import stated_size
from callbacks.settings import Settings
from callbacks.site import build_site
from tests.sim.networks.writers import workbook, zipped

ASSETS = Path(app.__file__).with_name("assets")
SAMPLE = (ASSETS / "sample-network.csv").read_bytes()


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Makes a client of a fresh server, which reads files in its own process."""
    monkeypatch.setattr("callbacks.services.Services.start", lambda self: None)
    monkeypatch.setattr("callbacks.jobs.runner.Runner.compute_alone", lambda self, task, *more, quick: task())

    def make(name="one", **limits):
        settings = replace(Settings.from_environment(), data_dir=str(tmp_path / name), **limits)
        return build_site(settings, ASSETS).dash.server.test_client()

    return make


def upload(client, options=None, link="", keep=True, **files):
    form = {slot: (io.BytesIO(content), f"{slot}.csv") for slot, content in files.items()}
    form |= {f"{slot}-options": json.dumps(chosen) for slot, chosen in (options or {}).items()}
    return client.post("/_upload/network", data=form | {"link": link} | ({"keep": "yes"} if keep else {})).json


def test_nothing_is_stored_before_the_user_has_seen_the_report(site, tmp_path):
    answer = upload(site(), keep=False, info=b"a b\nb a\nc c\nb d\n", contact=b"a e\n")
    assert "5 people, with 2 edges in the information layer and 1 edges" in str(answer["reports"]["both"])
    assert "self-loop" in str(answer["reports"]["info"])
    assert not (tmp_path / "one" / "networks").exists()


@pytest.mark.parametrize(("merge", "people"), [("yes", 3), ("no", 4)])
def test_names_that_look_alike_are_stored_only_after_an_answer(site, merge, people):
    client, content = site(), b"Ann,Bo\nBo,Cy\nCy,ann\n"
    assert upload(client, info=content)["changes"] is None
    answered = upload(client, {"both": {"merge": merge}}, info=content)
    assert list(answered["changes"]) == ["info_file"]
    assert f"{people} people, with 3 edges" in str(answered["reports"]["both"])


def test_one_file_with_layers_serves_both_slots(site):
    client = site()
    undecided = upload(client, info=SAMPLE)
    assert undecided["changes"] is None
    assert all("messages" in str(undecided["reports"][slot]) for slot in ("info", "contact"))
    chosen = upload(client, {"info": {"layer": "messages"}, "contact": {"layer": "meets"}}, info=SAMPLE)
    assert len(set(chosen["changes"].values())) == 2


def test_nothing_is_stored_while_a_question_is_open(site, tmp_path):
    client, content = site(), b"1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n"
    asked = upload(client, info=content)
    assert (asked["changes"], (tmp_path / "one/networks").exists()) == (None, False)
    assert "5 people, 10 edges" in str(asked["reports"]["info"])
    assert "3 is linked to 2 and 4." in str(upload(client, {"info": {"columns": "i,j,w"}}, info=content)["reports"])
    assert (tmp_path / "one/networks").exists()


def test_pairs_are_thinned_only_once_the_question_is_answered(site):
    client, content = site(), b"source,target,type\nx,y,talk\nx,y,meet\ny,z,talk\nz,x,meet\n"
    reports = (upload(client, {"info": options}, info=content)["reports"] for options in ({}, {"columns": "i,j"}))
    assert ["Keep pairs" in str(report) for report in reports] == [False, True]


def test_a_sheet_is_chosen_in_the_question_and_changed_in_a_picker_but_never_both(site):
    client, book = site(), workbook(Meet=[["a", "b"], ["b", "c"]], Text=[["a", "c"], ["c", "b"]])
    for options, is_asked in ({}, True), ({"part": "Text"}, False):
        report = str(upload(client, {"info": options}, keep=False, info=book)["reports"]["info"])
        assert ("Read Meet" in report, "File or sheet" in report) == (is_asked, not is_asked)


def test_mobility_takes_only_an_information_layer(site):
    assert list(upload(site(), link="model=mobility", info=b"a b\n", contact=b"a b\n")["changes"]) == ["info_file"]


@pytest.mark.parametrize(
    ("limits", "content", "cause"),
    [
        ({}, b"", "empty"),
        ({"max_upload_mb": 1}, gzip.compress(b"a b\n" * 2**19), "1 MB"),
        ({"max_upload_mb": 1}, b"a b\n" * 2**20, "FOREWARN_MAX_UPLOAD_MB"),
        ({"max_edges": 2}, b"a b\nb c\nc d\n", "edges"),
        ({"max_people": 3}, b"a b\nb c\nc d\n", "FOREWARN_MAX_PEOPLE"),
        ({"store_mb": 0}, b"a b\n", "FOREWARN_STORE_MB"),
    ],
    ids=["empty", "unpacked size", "size", "edges", "people", "quota"],
)
def test_a_refused_file_changes_nothing(site, limits, content, cause):
    answer = upload(site(**limits), info=content)
    assert cause in str(answer)
    assert not answer.get("changes")


def test_a_scenario_moves_to_another_server_with_its_network(site):
    home, away = site(), site("two")
    digest = upload(home, info=b"a b\nb c\n")["changes"]["info_file"]
    link = f"model=sandbox&view=sweep&info_file={digest}"
    assert "not here" in away.get(f"/_export/scenario?{link}").json["error"]
    exported = home.get(f"/_export/scenario?{link}").data
    imported = away.post("/_upload/scenario", data=exported).json["link"]
    assert away.get(f"/_export/scenario?{imported}").data == exported


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"{", "not valid JSON"),
        (b"[1]", "object"),
        (b'{"v": 2, "scenario": {}}', "version"),
        (b'{"scenario": {"beta": NaN}}', "beta"),
        (b'{"scenario": {}, "networks": {"x": {"v": 1, "labels": ["a"], "edges": [0, 5]}}}', "damaged"),
    ],
)
def test_a_bad_scenario_file_is_refused_with_its_cause(site, content, cause):
    response = site().post("/_upload/scenario", data=content)
    assert (response.status_code, cause in response.json["error"]) == (400, True)


def test_a_teacher_lists_and_removes_uploads_and_that_frees_the_quota(site, tmp_path, monkeypatch, capsys):
    client = site(store_mb=100 / 2**20)
    code = upload(client, info=b"Ann Bo\nBo Cy\n")["changes"]["info_file"]
    assert "forewarn uploads" in str(upload(client, info=b"Di Ed\nEd Flo\n"))
    assert client.get(f"/_export/scenario?info_file={code}").status_code == 200
    monkeypatch.setenv("FOREWARN_DATA_DIR", str(tmp_path / "one"))
    assert app.main(["uploads", "--remove", code, "../typo"]) == 2
    assert app.main(["uploads"]) == 0
    assert re.search(f"{code} .* 3 people, 2 edges: 'Ann', 'Bo', 'Cy'", capsys.readouterr().out)
    assert app.main(["uploads", "--remove", code]) == 0
    assert "not here" in client.get(f"/_export/scenario?info_file={code}").json["error"]
    assert upload(client, info=b"Di Ed\nEd Flo\n")["changes"]


def test_one_layer_is_not_numbered_apart_from_the_other(site):
    client, numbers = site(), {"both": {"numbers": "yes"}}
    first = upload(client, numbers, info=b"Ann Bo\nBo Cy\n")["changes"]["info_file"]
    later = upload(client, numbers, link=f"info_file={first}", contact=b"Ann Cy\nCy Bo\n")
    assert (later["changes"], "Choose both files" in str(later)) == (None, True)


def test_a_packed_file_tells_its_size_before_it_is_unpacked():
    text = b" " * 50_000
    assert {stated_size(packed) for packed in (text, gzip.compress(text), zipped(a=text))} == {len(text)}
    assert stated_size(zipped(**{"edges.gz": gzip.compress(text)})) == float("inf")
