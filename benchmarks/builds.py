"""Which instructions the kernels are compiled for. Ordinary laptops have AVX2 and no more, so that build leads."""

import json
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import binding

_AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}


def builds() -> dict[str, dict[str, str]]:
    """Each build's name, and the environment that selects it."""
    features = binding.get_host_cpu_features()
    if not features.get("avx2"):
        return {f"Native ({platform.machine()}, which cannot run AVX2)": {}}
    return {"AVX2": _AVX2} | ({"Native (AVX-512)": {}} if features.get("avx512f") else {})


def in_each_build(function: Callable[[], Any], only_first: bool = False) -> dict[str, Any]:
    """What the function returns in a process of each build. numba chooses its target when it is imported."""
    module = sys.modules[function.__module__].__spec__
    assert module
    script = (
        "import json, sys; results, sys.stdout = sys.stdout, sys.stderr;"
        "from sim.warm_up import warm_up; warm_up();"
        f"from {module.name} import {function.__name__} as measure; json.dump(measure(), results)"
    )
    native = {key: value for key, value in os.environ.items() if key not in _AVX2}
    found = {}
    for name, chosen in list(builds().items())[: 1 if only_first else None]:
        print(f"\n{module.name}, {name}", flush=True)
        found[name] = json.loads(subprocess.check_output([sys.executable, "-c", script], env=native | chosen))
    return found
