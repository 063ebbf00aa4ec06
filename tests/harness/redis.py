"""A real Redis on loopback, set up as in compose.yaml."""

import contextlib
import json
import os
import re

import pytest
import redis

from tests.harness.paths import ROOT
from tests.harness.programs import redis_server
from tests.harness.server import free_port, started, wait_until


@contextlib.contextmanager
def running_redis(*options):
    if not redis_server() and not os.environ.get("CI"):
        pytest.skip("redis-server is missing, and could not be installed without a password")
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"
    as_in_compose = json.loads(re.search(r'\["redis-server".*\]', (ROOT / "compose.yaml").read_text())[0])[1:]

    def answers():
        with contextlib.suppress(redis.ConnectionError):
            return redis.Redis.from_url(url).ping()

    with started(["redis-server", "--port", str(port), "--bind", "127.0.0.1", *options, *as_in_compose]):
        wait_until(answers)
        yield url
