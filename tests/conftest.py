import pytest
from hypothesis import HealthCheck, settings

from sim.warm_up import warm_up

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels():
    """Fills numba's cache once, so that the servers that tests start do not each compile."""
    warm_up()


@pytest.fixture(autouse=True)
def _private_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("FOREWARN_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("FOREWARN_CACHE_DIR", str(tmp_path / "cache"))
