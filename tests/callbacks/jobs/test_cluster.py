"""Two web servers and two Celery workers around a real Redis, all on loopback."""

import contextlib
import json
import re
import secrets
import subprocess
from functools import partial
from pathlib import Path

import psutil
import pytest
import redis
import requests
from kombu.exceptions import OperationalError

import app
from callbacks.cluster import RedisNetworkStore, celery_for, connect
from callbacks.jobs.results import RedisResults
from callbacks.jobs.store import RedisJobStore
from sim.base.errors import InputError
from sim.networks.labelled import LabelledLayer
from tests.harness.client import Tab
from tests.harness.jobs import begun, endless, last, quick
from tests.harness.redis import running_redis
from tests.harness.server import FOREWARN, free_port, serving, started, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    """A port, and a certificate for 127.0.0.1 that has signed itself, with its key."""
    folder = tmp_path_factory.mktemp("tls")
    options = "-x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test"
    command = ["openssl", "req", *options.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return free_port(), folder / "cert.pem", folder / "key.pem"


@pytest.fixture(scope="module")
def redis_url(tls):
    secure = ["--tls-port", str(tls[0]), "--tls-cert-file", str(tls[1]), "--tls-key-file", str(tls[2])]
    secure += ["--tls-auth-clients", "no"]
    with running_redis(*secure) as url:
        yield url


@pytest.fixture(scope="module")
def cluster(redis_url, tls):
    """The first worker and the first web server use TLS."""
    urls = f"rediss://127.0.0.1:{tls[0]}/0?ssl_ca_certs={tls[1]}", redis_url
    with contextlib.ExitStack() as stack:
        workers = [stack.enter_context(started([*FOREWARN, "worker"], redis_url=url, cores=1)) for url in urls]
        webs = [stack.enter_context(serving(redis_url=url)) for url in urls]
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


@pytest.mark.parametrize(
    ("address", "cause"),
    [("127.0.0.1:{}/0", "self.signed"), ("localhost:{}/0?ssl_ca_certs={}", "not valid for 'localhost'")],
)
def test_tls_refuses_an_unknown_certificate_and_another_hosts(redis_url, tls, address, cause):
    url = "rediss://" + address.format(*tls)
    with pytest.raises(InputError, match=cause):
        connect(url).ping()
    with pytest.raises(OperationalError, match=cause), celery_for(url).connection() as broker:
        broker.ensure_connection(max_retries=0)


def test_a_change_in_redis_ends_a_wait_on_another_machine(redis_url):
    here, there = (RedisJobStore(connect(redis_url)) for _ in range(2))
    listeners = partial(redis.Redis.from_url(redis_url).pubsub_numsub, "forewarn:changes")
    before = listeners()
    with here.watching("key") as wait:
        wait_until(lambda: listeners() != before)
        there.put("key", "value", 60)
        # Only the change can end this before the test's own time is up.
        wait(3600)
    assert here.get("key") == "value"


def test_an_upload_reaches_other_servers_and_the_workers(cluster):
    (first, second), _ = cluster
    upload = requests.post(first.url + "_upload/network", {"keep": "yes"}, files={"info": b"a b\nb c\nc d\n"})
    assert "of 4 " in str(Tab(second.url).result("model=sandbox", **upload.json()["changes"])["details"])


def test_a_refusal_and_a_scenario_file_come_back_from_the_worker(cluster):
    (web, _), _ = cluster
    assert "it is a picture" in requests.post(web.url + "_upload/network", files={"info": b"\x89PNG"}).text
    network = {"v": 1, "labels": ["p", "q"], "edges": [0, 1]}
    code = LabelledLayer.from_dict(network).digest
    file = json.dumps({"scenario": {"model": "sandbox", "info_file": code}, "networks": {code: network}})
    assert code in requests.post(web.url + "_upload/scenario", data=file).json()["link"]


def test_removing_an_upload_frees_its_quota_on_every_server(cluster, redis_url, monkeypatch, capsys):
    (web, _), _ = cluster
    upload = requests.post(web.url + "_upload/network", {"keep": "yes"}, files={"info": b"Ann Bo\n"})
    code, store = upload.json()["changes"]["info_file"], RedisNetworkStore(connect(redis_url), 1)
    assert requests.get(f"{web.url}_export/scenario?info_file={code}").ok
    monkeypatch.setenv("FOREWARN_REDIS_URL", redis_url)
    assert app.main(["uploads"]) == 0
    assert re.search(rf"{code}  \d{{4}}-.* 'Ann', 'Bo'", capsys.readouterr().out)
    assert app.main(["uploads", "--remove", *store.contents()]) == 0
    assert store.contents() == {}
    assert "not here" in requests.get(f"{web.url}_export/scenario?info_file={code}").text


def test_pictures_in_passing_stay_out_of_the_log_on_disk(cluster, redis_url):
    (web, _), _ = cluster
    assert Tab(web.url).result("runs=300&seed=7")["progress"] == 1
    requests.post(web.url + "_upload/network", {"keep": "yes"}, files={"info": b"Secret Name\n"})
    folder = Path(redis.Redis.from_url(redis_url).config_get("dir")["dir"])
    written = b"".join(path.read_bytes() for path in folder.rglob("*.aof"))
    assert b"forewarn:networks" in written
    assert not re.search(rb"runs so far|Secret Name|SET\r\n\$\d+\r\nforewarn:(progress|revision|alive|seen)", written)


def test_a_full_redis_is_unhealthy_and_the_page_says_why(cluster, redis_url):
    (web, _), _ = cluster
    tab, store = Tab(web.url), redis.Redis.from_url(redis_url)
    store.config_set("maxmemory", 1)
    try:
        health = requests.get(web.url + "healthz")
        assert (health.status_code, "maxmemory" in health.text) == (503, True)
        assert "Redis is full" in tab.result(quick())["error"]
    finally:
        store.config_set("maxmemory", 0)
    wait_until(web.healthy)
    assert tab.result(quick())["progress"] == 1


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
    health = requests.get(web.url + "healthz")
    assert (health.status_code, health.text) == (503, "not ready: No worker is running.\n")
    # The web server reads no file itself.
    assert "none is running" in requests.post(web.url + "_upload/network", files={"info": b"x y\n"}).text


def test_the_shared_cache_drops_its_oldest_entries(redis_url):
    results = RedisResults(redis.Redis.from_url(redis_url, db=1), megabytes=1)
    for number in range(8):
        results.add(f"entry{number}", secrets.token_hex(300_000))
    assert [results.get(f"entry{number}") is not None for number in (0, 3, 7)] == [False, False, True]
