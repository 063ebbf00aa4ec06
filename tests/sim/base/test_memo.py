import tracemalloc

import numpy as np

from sim.base.memo import CACHE, MB, Cache
from sim.models.record import ScenarioRecord
from sim.networks.labelled import LabelledLayer
from sim.networks.store import FolderStore


def test_the_cache_is_bounded_in_bytes_and_the_least_used_go_first():
    cache = Cache(MB)
    for number in range(3):
        cache.put(number, "value", 400_000)
        assert cache.get(0)
    assert [cache.get(number) for number in range(3)] == ["value", None, "value"]


def test_the_network_in_hand_stays_whole_beyond_the_room_until_a_pause():
    cache = Cache(4 * MB)
    for owner in "old", "new":
        for part in range(3):
            cache.put((owner, part), np.ones(1), 2 * MB, owner)
    assert [cache.get((owner, 0)) is not None for owner in ("old", "new")] == [False, True]
    cache.trim(cache.room)
    assert cache.size <= 4 * MB


def test_a_sweep_over_networks_leaves_no_more_than_the_room(monkeypatch):
    CACHE.trim(0)
    monkeypatch.setattr(CACHE, "room", 6 * MB)
    engines = [ScenarioRecord.of(n=10_000, steps=1, correlation=k / 10).engine for k in range(11)]
    engines[0].simulate([(engines[0].setup, 0)])
    tracemalloc.start()
    try:
        for engine in engines[1:]:
            engine.simulate([(engine.setup, 0)])
        kept = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert MB < kept < 7 * MB


def test_only_what_is_large_and_idle_is_forgotten():
    cache = Cache(100 * MB)
    cache.put("large", 1, 2 * MB)
    cache.put("small", 1, 1000)
    cache.forget(3600)
    assert cache.get("large")
    cache.forget(0)
    assert (cache.get("large"), cache.get("small")) == (None, 1)


def test_a_stored_layer_in_use_is_not_loaded_again_when_the_cache_drops_it(tmp_path):
    store, layer = FolderStore(tmp_path, 1), LabelledLayer.build("ab", [(0, 1)])
    store.keep(layer)
    found = store.find(layer.digest)
    CACHE.trim(0)
    assert store.find(layer.digest) is found
