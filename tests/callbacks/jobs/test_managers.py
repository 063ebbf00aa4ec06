import pytest

from callbacks.settings import Settings
from callbacks.site import build_site
from sim.base.memo import CACHE
from tests.harness.paths import ROOT


@pytest.mark.parametrize("broken", ["services.Services.job_for", "jobs.store.MemoryJobStore.get"])
def test_a_fault_of_the_server_is_a_failed_request_and_not_one_to_repeat(monkeypatch, broken):
    monkeypatch.setattr(CACHE, "room", CACHE.room)
    monkeypatch.setattr("callbacks.services.Services.start", lambda self: None)
    client = build_site(Settings.from_environment(), ROOT / "assets").dash.server.test_client()
    monkeypatch.setattr(f"callbacks.{broken}", lambda *ignored: 1 / 0)
    body = {
        "output": "job-result.data",
        "outputs": {"id": "job-result", "property": "data"},
        "inputs": [{"id": "job", "property": "data", "value": {"tab": "a" * 8, "number": 1, "link": ""}}],
    }
    first = client.post("/_dash-update-component", json=body).json
    assert "error" not in first
    handles = {key: first[key] for key in ("cacheKey", "job")}
    assert client.post("/_dash-update-component", json=body, query_string=handles).status_code == 500
