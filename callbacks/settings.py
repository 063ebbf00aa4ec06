"""The server's settings, read from the environment. docs/teaching.md lists them from these declarations."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import platformdirs

from callbacks.budget import LEAST_MB, Budget
from sim.base.errors import InputError, quoted
from sim.base.machine import core_count, spare_memory
from sim.base.memo import MB
from sim.experiments.memory import MemoryEstimate


def _setting(default: Any, meaning: str, shown: str = "") -> Any:
    return field(default=default, metadata={"meaning": meaning, "shown": shown})


def variable(name: str) -> str:
    return f"FOREWARN_{name.upper()}"


@dataclass(frozen=True)
class Settings:
    cores: int = _setting(
        core_count(), "The most processes that compute at once", "the container's cores, or the machine's"
    )
    memory_mb: int = _setting(
        max(LEAST_MB, spare_memory() // MB),
        f"The [memory](#memory) of the server with all its processes; at least {LEAST_MB}",
        "90% of the container's, or 75% of the machine's",
    )
    max_people: int = _setting(100_000, "The most people in a scenario")
    max_edges: int = _setting(1_000_000, "The most edges in a generated layer or an uploaded file")
    max_work: int = _setting(1200, "The most estimated core-seconds that one request may ask for")
    max_run_steps: int = _setting(4_000_000, "The most runs × steps in the time series of one request")
    job_seconds: int = _setting(2400, "Core-seconds after which a job is stopped; waiting does not count")
    max_queue: int = _setting(250, "The most jobs waiting or running; a student who moves on briefly has two")
    jobs_per_browser: int = _setting(4, "The most tabs of one browser that compute at once")
    max_rooms: int = _setting(20, "The most [classes](classes.md) at once")
    max_room_members: int = _setting(250, "The most students in one class")
    max_request_kb: int = _setting(64, "The largest request, other than an upload")
    max_upload_mb: int = _setting(20, "The largest uploaded file, also after decompression")
    store_mb: int = _setting(500, "The quota for uploaded networks")
    cache_mb: int = _setting(256, "The size of the result cache")
    data_dir: str = _setting(
        platformdirs.user_data_dir("forewarn"),
        "Where uploads, classes and the signing secret are kept",
        "the user's data folder",
    )
    cache_dir: str = _setting(
        platformdirs.user_cache_dir("forewarn"), "Where results are cached", "the user's cache folder"
    )
    courses_dir: str = _setting("", "A folder of [course files](courses.md)", "none")
    url_prefix: str = _setting("/", "The path under which a reverse proxy shows the page")
    redis_url: str = _setting("", "Shares jobs, results, uploads and classes among several machines", "none")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        values: dict[str, Any] = {}
        for setting in fields(cls):
            if text := environment.get(variable(setting.name), "").strip():
                if setting.type is int and not re.fullmatch(r"0*[1-9][0-9]*", text):
                    raise InputError(
                        f"{variable(setting.name)} cannot be {quoted(text)}: it must be a whole number above 0."
                    )
                values[setting.name] = int(text) if setting.type is int else text
        if values.get("memory_mb", LEAST_MB) < LEAST_MB:
            raise InputError(
                f"{variable('memory_mb')} cannot be {values['memory_mb']}: it must be at least {LEAST_MB}."
            )
        prefix = values.get("url_prefix", "").strip("/")
        if not re.fullmatch(r"[\w.~/-]*", prefix, re.ASCII):
            raise InputError(
                f"{variable('url_prefix')} cannot be {quoted(prefix)}: it must be a path such as /forewarn."
            )
        values["url_prefix"] = f"/{prefix}/" if prefix else "/"
        return cls(**values)

    @property
    def networks_folder(self) -> Path:
        return Path(self.data_dir, "networks")

    @property
    def budget(self) -> Budget:
        return Budget(self.memory_mb * MB, self.cores)

    def enforce_memory(self, memory: MemoryEstimate) -> None:
        if sum(memory) > self.budget.long_room:
            raise InputError(
                f"That needs about {math.ceil(sum(memory) / MB):,} MB of memory, and this server has "
                f"{self.budget.long_room // MB:,} MB for one request ({self.limit('memory_mb')})."
            )

    def limit(self, name: str) -> str:
        """The setting as a refusal names it."""
        return f"{variable(name)} is {getattr(self, name):,}"

    def enforce(self, name: str, amount: float, what: str) -> None:
        if amount > getattr(self, name):
            raise InputError(
                f"That is {math.ceil(amount):,} {what}, more than this server allows ({self.limit(name)})."
            )
