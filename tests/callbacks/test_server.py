"""A real gunicorn, driven by the requests that the page sends."""

import gzip
import itertools
import re
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import requests

import sim
from sim.links.presets import LESSONS
from tests.harness.client import Tab, idle_connections
from tests.harness.jobs import begun, endless, last, quick, seeds
from tests.harness.paths import ROOT
from tests.harness.pictures import table, words
from tests.harness.server import free_port, serving, started, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def _roomy():
    with serving(cores=2) as server:
        yield server


@pytest.fixture
def server(_roomy):
    """The shared server, once all that earlier tests began has stopped."""
    wait_until(lambda: _roomy.healthy() and not _roomy.computing())
    return _roomy


def test_a_lesson_gets_its_threshold_and_no_refined_curve(server):
    def dashed(result):
        return [trace["name"] for trace in result["figures"][0]["data"] if "refined" in trace.get("name", "")]

    start, moved = (Tab(server.url).result(f"lesson=threshold{more}") for more in ("", "&beta=0.0612"))
    explored = Tab(server.url).result(LESSONS["threshold"].link)
    assert (bool(dashed(explored)), dashed(start), dashed(moved), moved["progress"]) == (True, [], [], 1)
    assert moved["marks"] == start["marks"] == explored["marks"]


def test_a_burst_for_one_link_is_one_computation(server):
    link, before = f"seed={next(seeds)}", server.log.count("Computing")
    with ThreadPoolExecutor(30) as pool:
        results = list(pool.map(lambda _: Tab(server.url).result(link), range(30)))
    assert len({result["description"] for result in results}) == 1
    assert server.log.count("Computing") == before + 1
    assert "job" not in Tab(server.url).ask(link)


def test_a_class_that_touches_one_slider_pays_for_one_preview(server):
    link, before = quick(), server.log.count("Computing")
    links = [f"{link}&gamma=0.{digit}&curves={curve}" for digit in range(10) for curve in ("aware", "infected")]
    with ThreadPoolExecutor(20) as pool:
        finals = list(pool.map(lambda link: last(Tab(server.url).preview("gamma", link)), links))
    assert all(final == finals[0] for final in finals)
    assert finals[0]["stops"][0]["marks"]["betaC"] > finals[0]["stops"][-1]["marks"]["betaC"]
    assert server.log.count("Computing") == before + 1


@pytest.mark.parametrize(
    ("key", "link", "cause"),
    [
        ("runs", "", "no slider"),
        ("gamma", "view=sweep", "Only the curves"),
        ("gamma", "n=100000&steps=2000", "too long"),
        ("gamma", "beta=7", "beta"),
        ("gamma", 7, "reload"),
    ],
)
def test_a_preview_that_cannot_be_had_says_why(server, key, link, cause):
    assert cause in last(Tab(server.url).preview(key, link))["error"]


def test_a_burst_of_different_links_has_no_failure(server):
    with ThreadPoolExecutor(30) as pool:
        results = list(pool.map(lambda link: Tab(server.url).result(link), [quick() for _ in range(60)]))
    assert [result.get("progress") for result in results] == [1] * 60


def test_the_first_picture_is_simulated_and_says_how_many_runs_it_has(server):
    pictures = [m for m in Tab(server.url).stream(f"runs=1600&seed={next(seeds)}") if "figures" in m]
    first, final = (str(picture["remark"]) for picture in (pictures[0], pictures[-1]))
    assert re.search(r"\d+ of 1,600 runs so far", first)
    assert "so far" not in final
    assert "catch the disease" in pictures[0]["description"]
    assert pictures[-1]["marks"]["betaC"] > 0
    assert len(pictures) > 2


def test_sliders_overtake_heatmaps_and_a_third_heatmap_gets_its_turns(server):
    running = [begun(server.url, endless()) for _ in range(2)]
    third, _ = begun(server.url, endless())
    slider = Tab(server.url).stream(f"runs=96&seed={next(seeds)}")
    assert any(any(each.status() == psutil.STATUS_STOPPED for each in server.computers()) for _ in slider)
    simulated = next(message for message in slider if message.get("progress") == 1)
    assert (bool(simulated["csv"]), simulated["final"]) == (True, False)
    # The refined curve takes its turn beside the heatmaps.
    assert "Refined theory" in str(last(slider)["figures"])
    assert not any(next(messages).get("final") for _, messages in running)
    for tab in third, *(tab for tab, _ in running):
        tab.cancel()


def test_in_a_crowd_every_result_has_its_threshold_and_the_refined_curve_follows(server):
    heatmap, _ = begun(server.url, endless())
    links = [f"{quick()}&gamma=0.{number}" for number in range(10, 22)]
    with ThreadPoolExecutor(len(links)) as pool:
        streams = list(pool.map(lambda link: list(Tab(server.url).stream(link)), links))
    heatmap.cancel()
    results = [next(each for each in stream if each.get("progress") == 1) for stream in streams]
    assert [each["marks"] for each in results] == [stream[-1]["marks"] for stream in streams]
    assert len({each["marks"]["betaC"] for each in results}) == len(links)
    assert not any("…" in str(each["numbers"]) for each in results)
    assert all("Refined theory" in str(stream[-1]["figures"]) for stream in streams)


def test_the_papers_curves_follow_the_result_unless_they_are_drawn(server):
    link, streams = f"gamma=0.41&seed={next(seeds)}", {}
    for theories in "refined", "both":
        stream = Tab(server.url).stream(f"{link}&theories={theories}")
        streams[theories] = [message for message in stream if message.get("progress") == 1]
    assert "theory" in {row["source"] for row in table(streams["both"][0])}
    assert table(streams["refined"][-1]) == table(streams["both"][-1])
    r0 = sim.run(sim.Scenario("omega", gamma=0.41)).refined.r0
    assert re.search(rf"Refined, after the news0\.0\d+{r0:.1f}", words(streams["refined"][-1], ["details"]))


def test_a_long_job_shows_its_threshold_early(server):
    tab = Tab(server.url)
    assert next(each for each in tab.stream(f"{endless()}&gamma=0.123") if "marks" in each)["progress"] < 0.2
    tab.cancel()


def test_250_browsers_keep_their_connections(server):
    with idle_connections(server.url, 6 * 250) as responses:
        assert all(b"Connection: keep-alive" in response for response in responses)
        assert Tab(server.url).result(quick())["progress"] == 1


def test_clients_that_are_slow_to_close_hold_up_nobody(server):
    began = time.monotonic()
    with idle_connections(server.url, 30, "close"):
        # This takes a moment, but a minute if the server waits its 2 s for each in turn.
        assert time.monotonic() - began < 30


def test_one_browser_cannot_keep_every_core(server):
    first, _ = begun(server.url, endless())
    second = Tab(server.url, first)
    next(second.stream(endless()))
    other, _ = begun(server.url, endless())
    assert not first.poll().get("final")
    for tab in first, second, other:
        tab.cancel()


def test_beside_one_tab_of_endless_tasks_an_upload_and_a_preset_are_answered(server):
    heavy = Tab(server.url)
    messages = heavy.stream(f"n=100000&steps=20000&mu=0.001&seed={next(seeds)}")
    assert any(len(server.computing()) == 2 for _ in messages)
    upload = requests.post(server.url + "_upload/network", files={"info": b"a b\nb c\n"})
    assert upload.json()["changes"]
    preset = Tab(server.url)
    shown = preset.stream(f"preset=feng-fig3&seed={next(seeds)}")
    # The heavy tab's first task is still under way, so it has nothing to show.
    assert any(("figures" in message, "figures" in heavy.poll()) == (True, False) for message in shown)
    heavy.cancel()
    preset.cancel()


def test_one_students_cancel_does_not_stop_the_job_for_another(server):
    link, before = f"view=heatmap&cell_runs=2&seed={next(seeds)}", server.log.count("Computing")
    (leaving, _), (_, staying) = begun(server.url, link), begun(server.url, link)
    leaving.cancel()
    assert "figures" not in leaving.poll()
    assert last(staying)["progress"] == 1
    assert server.log.count("Computing") == before + 1


@pytest.mark.parametrize("ending", ["cancelled", "superseded", "abandoned"])
def test_a_job_that_nobody_wants_stops(server, ending):
    before = server.log.count("Stopped")
    tab, _ = begun(server.url, endless())
    if ending == "cancelled":
        tab.cancel()
    elif ending == "superseded":
        assert tab.result(quick())["progress"] == 1
    assert wait_until(lambda: server.log.count("Stopped") > before and not server.computing())


def test_a_killed_job_says_so_and_can_be_retried(server):
    tab, messages = begun(server.url, f"runs=1000&seed={next(seeds)}")
    wait_until(server.computing)[0].kill()
    assert "killed" in last(messages)["error"]
    assert tab.result()["progress"] == 1


def test_a_job_survives_the_death_of_the_web_worker(server):
    _, messages = begun(server.url, f"runs=800&seed={next(seeds)}")
    orphans = server.computers()
    server.process.children()[0].kill()
    assert last(messages)["progress"] == 1
    assert not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in orphans)


@pytest.mark.parametrize("damage", ["deleted", "corrupt", "unwritable"])
def test_a_damaged_cache_costs_only_speed(server, damage):
    link, cache = quick(), server.folder / "cache"
    expected = Tab(server.url).result(link)["description"]
    if damage == "corrupt":
        for path in filter(Path.is_file, cache.rglob("*")):
            path.write_bytes(b"\xff" * max(4096, path.stat().st_size))
    else:
        shutil.rmtree(cache)
    if damage == "unwritable":
        cache.touch()
    assert [Tab(server.url).result(link)["description"] for _ in range(3)] == [expected] * 3
    assert Tab(server.url).result(quick())["progress"] == 1
    if damage == "unwritable":
        cache.unlink()
    assert wait_until(lambda: Tab(server.url).result(quick()) and any((cache / "results").glob("cache.db")))


@pytest.mark.parametrize(
    "request_", [None, [], {"tab": "../x", "number": 1, "link": ""}, {"tab": "a" * 8, "number": 1}]
)
def test_malformed_requests_get_a_message(server, request_):
    tab = Tab(server.url)
    assert "reload" in tab.call("request", "page.data", request_).json()["response"]["page"]["data"]["failure"]


@pytest.mark.parametrize(
    ("link", "cause"), [("n=200000&runs=1", "FOREWARN_MAX_PEOPLE"), ("beta=7", "beta"), (5, "link")]
)
def test_the_job_itself_validates_what_skips_the_page(server, link, cause):
    tab = Tab(server.url)
    tab.start(link)
    assert cause in tab.poll()["error"]


def test_responses_are_compressed_and_assets_cached(server):
    page = requests.get(server.url, headers={"Accept-Encoding": "gzip"})
    script = re.search(r'src="/(assets/00-core[^"]+)"', page.text)[1]
    asset = requests.get(server.url + script, stream=True)
    assert "max-age=31536000" in asset.headers["Cache-Control"]
    assert b"window.forewarn" in gzip.decompress(asset.raw.read())
    assert page.headers["Content-Encoding"] == "gzip"
    assert '"ui":false' in page.text


@pytest.fixture(scope="module")
def limited():
    limits = {"max_queue": 2, "jobs_per_browser": 1, "job_seconds": 8, "max_work": 900, "max_request_kb": 4}
    limits |= {"memory_mb": 1000}
    with serving(cores=1, url_prefix="/class/7b", **limits) as server:
        yield server


@pytest.mark.parametrize(
    ("link", "setting"),
    [
        ("n=100001", "MAX_PEOPLE"),
        ("n=50000&info_k=100", "MAX_EDGES"),
        ("view=heatmap&n=50000&cell_runs=1000", "MAX_WORK"),
        ("n=20&runs=1000&steps=20000", "MAX_RUN_STEPS"),
        ("n=100000&steps=20000", "MEMORY_MB"),
    ],
)
def test_a_refusal_names_its_limit_and_keeps_the_values(limited, link, setting):
    page = Tab(limited.url).ask(link)
    assert f"FOREWARN_{setting}" in page["refusal"]
    assert link.split("&")[-1] in page["link"]


def test_a_job_that_waits_for_memory_is_told_its_place_and_starts_when_there_is_some(limited):
    link = "model=mobility&n=30000&runs=200&steps=16000&tau=2&seed={}"
    first, _ = begun(limited.url, link.format(1))
    second = Tab(limited.url)
    waiting = second.stream(link.format(2))
    # Long jobs that both fit would take turns.
    before = list(itertools.takewhile(lambda message: not message.get("place"), waiting))
    assert not any("figures" in message or "error" in message for message in before), before
    first.cancel()
    assert "figures" in next(message for message in waiting if "figures" in message or "error" in message)
    second.cancel()
    wait_until(lambda: not limited.computing())


def test_a_large_request_is_refused(limited):
    response = requests.post(limited.url + "_dash-update-component", json={"padding": "x" * 5000})
    assert (response.status_code, "FOREWARN_MAX_REQUEST_KB" in response.text) == (413, True)


def test_full_queues_and_time_limits_say_so(limited):
    first, messages = begun(limited.url, endless())
    assert "FOREWARN_JOBS_PER_BROWSER" in Tab(limited.url, first).result(quick())["error"]
    second = Tab(limited.url)
    next(second.stream(endless()))
    assert "FOREWARN_MAX_QUEUE" in Tab(limited.url).result(quick())["error"]
    second.cancel()
    assert "FOREWARN_JOB_SECONDS" in last(messages)["error"]


def test_sigterm_leaves_no_process_and_a_restart_loses_nothing(tmp_path):
    port, kept = free_port(), {"data_dir": tmp_path, "cores": 1}
    with serving(port=port, **kept) as server:
        assert {each.laddr.ip for each in server.process.net_connections("tcp")} == {"127.0.0.1"}
        upload = requests.post(server.url + "_upload/network", {"keep": "yes"}, files={"info": b"a b\nb c\nc d\n"})
        tab = Tab(server.url)
        expected = tab.result("model=sandbox", **upload.json()["changes"])["description"]
        heatmap, _ = begun(server.url, endless())
        begun(server.url, f"runs=128&seed={next(seeds)}")
        family = server.family()
        server.process.terminate()
        assert [p for p in psutil.wait_procs(family, 20)[1] if p.status() != psutil.STATUS_ZOMBIE] == []
    with serving(port=port, **kept):
        assert tab.result()["description"] == expected
        # The result cache is a new one, and the handles that the old server signed still hold.
        assert wait_until(lambda: "figures" in heatmap.poll())
    assert (tmp_path / "secret").stat().st_mode & 0o777 == 0o600


def test_plain_gunicorn_with_two_workers_serves_the_app():
    port, root = free_port(), str(ROOT)
    options = ["--workers=2", "--threads=4", f"--bind=127.0.0.1:{port}", f"--pythonpath={root}", "--no-control-socket"]
    with started(
        [sys.executable, "-m", "gunicorn", *options, "app:server"], f"http://127.0.0.1:{port}/", cores=1
    ) as server:
        tab = Tab(server.url)
        # A new connection for each request lets the polls land on either worker.
        tab.session.headers["Connection"] = "close"
        assert [tab.result(quick())["progress"] for _ in range(4)] == [1] * 4
