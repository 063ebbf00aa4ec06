import pytest
from hypothesis import HealthCheck, settings

from sim.warm_up import warm_up

SECOND_BROWSER = {"test_access", "test_layout"}

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Fills numba's cache once, so that the workers and the servers that they start do not each compile."""
    if not hasattr(session.config, "workerinput"):
        warm_up()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a server stay in one worker, in their order."""
    for item in items:
        if shared := {"browser", "_roomy", "limited", "redis_url", "school"}.intersection(item.fixturenames):
            # The browser's tests alone take longer than all the others, so each worker gets a part of them.
            item.add_marker(pytest.mark.xdist_group(min(shared) + "2" * (item.path.stem in SECOND_BROWSER)))


@pytest.fixture(autouse=True)
def _private_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("FOREWARN_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("FOREWARN_CACHE_DIR", str(tmp_path / "cache"))
