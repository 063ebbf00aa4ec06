import inspect
import shutil
import subprocess
import sys

from numba import types
from numba.core.caching import NullCache
from numba.extending import is_jitted

from sim.base.kernel_cache import modules_behind
from sim.warm_up import warm_up
from tests.harness.paths import ROOT

# Each kernel takes one kind of thing from another file.
FILES = {
    "sim/kernels.py": """
from numba import njit
from sim.base.kernel_cache import CAN_CACHE
from sim.helpers import helper as renamed
from sim.labels import LABEL
from sim.package import table
from sim.pairs import Pair

def describe():
    return LABEL

@njit(cache=CAN_CACHE)
def by_helper():
    return renamed()

@njit(cache=CAN_CACHE)
def by_module():
    return table.SIZE

@njit(cache=CAN_CACHE)
def by_type(pair: Pair):
    return pair.a
""",
    "sim/helpers.py": "import numba\nfrom sim.rates import RATE\nTWICE = 2 * RATE\nhelper = numba.njit(lambda: TWICE)",
    "sim/labels.py": "LABEL = 'old'",
    "sim/package/table.py": "SIZE = 10",
    "sim/pairs.py": "from collections import namedtuple\nPair = namedtuple('Pair', 'a b')",
    "sim/rates.py": "RATE = 1",
    "sim/__init__.py": "",
    "main.py": """
from sim.kernels import *
print(by_helper(), by_module(), by_type(Pair(a=5, b=6)))
print(sum(len(kernel.stats.cache_misses) for kernel in (by_helper, by_module, by_type)))
""",
}


def test_a_kernel_is_compiled_again_just_when_something_that_it_uses_has_changed(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for folder in "base", "package":
        (tmp_path / "sim" / folder).mkdir(parents=True)
    shutil.copy(ROOT / "sim/base/kernel_cache.py", tmp_path / "sim/base")

    def run(files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return subprocess.check_output([sys.executable, "-B", "main.py"], cwd=tmp_path, text=True).splitlines()

    assert run(FILES) == ["2 10 5", "3"]
    assert run({"sim/labels.py": "LABEL = 'new'", "sim/rates.py": "RATE = 4"}) == ["8 10 5", "1"]
    swapped = FILES["sim/pairs.py"].replace("a b", "b a")
    assert run({"sim/package/table.py": "SIZE = 20", "sim/pairs.py": swapped}) == ["8 20 5", "2"]
    assert len(list(tmp_path.rglob("*.nb[ci]"))) == 2 * 3, "the files of outdated kernels are removed"


def _functions_called(function, found):
    """By the running program's own objects, where the cache reads source."""
    found.add(function)
    for value in map(function.__globals__.get, function.__code__.co_names):
        called = getattr(value, "py_func", value)
        if inspect.isfunction(called) and called.__module__.startswith("sim.") and called not in found:
            _functions_called(called, found)
    return found


def _classes_in(kinds):
    for kind in kinds:
        if isinstance(kind, types.BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, types.BaseTuple):
            yield from _classes_in(kind)


def test_every_real_kernel_is_keyed_on_its_helpers_and_on_the_types_that_it_is_called_with():
    warm_up()
    modules = [module for name, module in sys.modules.items() if name.startswith("sim.")]
    jitted = {value for module in modules for value in vars(module).values() if is_jitted(value)}
    kernels = [each for each in jitted if not isinstance(each._cache, NullCache)]  # noqa: SLF001
    assert len(kernels) > 20
    for kernel in kernels:
        used = [*_functions_called(kernel.py_func, set()), *_classes_in(sum(kernel.signatures, ()))]
        assert {each.__module__ for each in used} <= set(modules_behind(kernel.py_func)), kernel
