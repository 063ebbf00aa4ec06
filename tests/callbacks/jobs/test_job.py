import networkx as nx
import pytest

from callbacks.jobs.job import job_for
from callbacks.services import Services
from callbacks.settings import Settings
from sim import Scenario
from sim.base.errors import InputError
from sim.base.memo import CACHE
from sim.links.parsing import open_link
from sim.scenario import record_of


@pytest.mark.parametrize("slowdown", [0.5, 1, 3])
def test_a_lessons_move_is_brief_on_any_machine_and_the_default_scenario_on_none(slowdown):
    links = "lesson=threshold", "model=omega", "lesson=threshold&view=heatmap"
    assert [job_for(open_link(link), Settings(), slowdown).brief for link in links] == [True, False, False]


def test_a_job_is_known_by_its_link_until_its_upload_is_removed(tmp_path, monkeypatch):
    # A server sets the cache's room for its whole process.
    monkeypatch.setattr(CACHE, "room", CACHE.room)
    services = Services(Settings(data_dir=str(tmp_path / "data"), cache_dir=str(tmp_path / "cache")))
    plain = services.job_for(services.open("lesson=threshold"))
    assert services.job_at(plain.link) is plain
    (layer,) = record_of(Scenario("sandbox").with_networks(contact=nx.cycle_graph(30))).files
    services.store.keep(layer)
    uploaded = services.job_for(services.open(f"model=sandbox&contact_file={layer.digest}"))
    assert services.job_at(uploaded.link) == uploaded
    services.store.remove([layer.digest])
    with pytest.raises(InputError, match="not here"):
        services.job_at(uploaded.link)
