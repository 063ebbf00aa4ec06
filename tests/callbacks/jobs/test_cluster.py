"""Two web servers and two Celery workers around a real Redis, all on loopback."""

import contextlib
import os
import secrets

import psutil
import pytest
import redis
import requests

from callbacks.jobs.results import RedisResults
from tests.harness.client import Tab
from tests.harness.jobs import begun, endless, last, quick
from tests.harness.programs import redis_server
from tests.harness.server import FOREWARN, free_port, serving, started, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def redis_url():
    if not redis_server() and not os.environ.get("CI"):
        pytest.skip("redis-server is missing, and could not be installed without a password")
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"

    def answers():
        with contextlib.suppress(redis.ConnectionError):
            return redis.Redis.from_url(url).ping()

    with started(["redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""]):
        wait_until(answers)
        yield url


@pytest.fixture(scope="module")
def cluster(redis_url):
    with contextlib.ExitStack() as stack:
        workers = [stack.enter_context(started([*FOREWARN, "worker"], redis_url=redis_url, cores=1)) for _ in range(2)]
        webs = [stack.enter_context(serving(redis_url=redis_url)) for _ in range(2)]
        wait_until(lambda: all("The worker is ready" in worker.log for worker in workers), 120)
        yield webs, workers


def count(workers, word):
    return sum(worker.log.count(word) for worker in workers)


def test_web_servers_share_progress_and_results(cluster):
    (first, second), workers = cluster
    link, before = "runs=900&seed=1", count(workers, "Computing")
    (_, one), (_, other) = begun(first.url, link), begun(second.url, link)
    progress = [message["progress"] for message in one if "figures" in message]
    assert progress == sorted(progress)
    assert progress[0] < progress[-1] == last(other)["progress"] == 1
    assert count(workers, "Computing") == before + 1
    assert "job" not in Tab(second.url).ask(link)
    assert not first.computers()


def test_an_upload_reaches_other_servers_and_the_workers(cluster):
    (first, second), _ = cluster
    upload = requests.post(first.url + "_upload/network", {"keep": "yes"}, files={"info": b"a b\nb c\nc d\n"})
    assert "of 4 " in str(Tab(second.url).result("model=sandbox", **upload.json()["changes"])["numbers"])


def test_cancel_stops_the_workers_job(cluster):
    (web, _), workers = cluster
    before = count(workers, "Stopped")
    tab, _ = begun(web.url, endless())
    assert Tab(web.url).result(quick())["progress"] == 1
    tab.cancel()
    assert wait_until(lambda: count(workers, "Stopped") > before and not any(w.computing() for w in workers))


def test_a_workers_death_offers_a_retry_and_sigterm_ends_the_other(cluster):
    (web, _), workers = cluster
    before = [worker.log.count("Computing") for worker in workers]
    tab, messages = begun(web.url, "runs=900&seed=2")
    victim, survivor = workers if workers[0].log.count("Computing") > before[0] else workers[::-1]
    victim.process.kill()
    assert "lost" in last(messages)["error"]
    assert tab.result()["progress"] == 1
    family = survivor.family()
    survivor.process.terminate()
    assert [p for p in psutil.wait_procs(family, 20)[1] if p.status() != psutil.STATUS_ZOMBIE] == []
    assert "none is running" in tab.result(quick())["error"]


def test_the_shared_cache_drops_its_oldest_entries(redis_url):
    results = RedisResults(redis.Redis.from_url(redis_url, db=1), megabytes=1)
    for number in range(8):
        results.add(f"entry{number}", secrets.token_hex(300_000))
    assert [results.get(f"entry{number}") is not None for number in (0, 3, 7)] == [False, False, True]
