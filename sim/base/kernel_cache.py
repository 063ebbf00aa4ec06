"""numba's cache of compiled kernels: where it is, and when an entry is out of date."""

import ast
import hashlib
import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache

_ROOT = Path(__file__).parents[2]
# A module, and a name at its top level.
_Name = tuple[str, str]
_ALL = "*"


@cache
def _source(module: str) -> bytes:
    """Empty for all but our own modules."""
    stem = _ROOT.joinpath(*module.split("."))
    files = (stem.with_suffix(".py"), stem / "__init__.py") if module.startswith("sim.") else ()
    return next((file.read_bytes() for file in files if file.is_file()), b"")


@cache
def _uses(module: str) -> dict[str, set[_Name]]:
    """For each name at the top level of the module, the names that its definition mentions."""
    uses = defaultdict[str, set[_Name]](set)
    for statement in ast.parse(_source(module)).body:
        if isinstance(statement, ast.ImportFrom):
            for each in statement.names:
                # What is imported from a package may be a whole module.
                origins = {(str(statement.module), each.name), (f"{statement.module}.{each.name}", _ALL)}
                uses[each.asname or each.name] |= origins
            continue
        names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
        read = {(module, name.id) for name in names if isinstance(name.ctx, ast.Load)}
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            uses[statement.name] |= read
        else:
            for assigned in (name.id for name in names if isinstance(name.ctx, ast.Store)):
                uses[assigned] |= read
    return uses | {_ALL: {(module, name) for name in uses}}


def modules_behind(kernel: Callable) -> list[str]:
    """The modules that define the kernel and all that it names: helpers, constants and the types of its arguments."""
    seen, waiting = set[_Name](), {(kernel.__module__, kernel.__qualname__.partition(".")[0])}
    while waiting:
        seen |= waiting
        waiting = {used for module, name in waiting for used in _uses(module).get(name, ())} - seen
    return sorted(filter(_source, {module for module, _ in seen}))


class _KeyedOnAllSource(CompileResultCacheImpl):
    """numba notices a change to a kernel's own file, but not to what the kernel takes from another.

    The key goes into the names of the files, since numba fails on an old index whose types have since moved.
    """

    def __init__(self, kernel: Callable) -> None:
        sources = list(map(_source, modules_behind(kernel)))
        self.key = hashlib.sha256(b"\0".join(sources)).hexdigest()[:16] if sources else ""
        super().__init__(kernel)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        if self.key:
            for file in Path(self.locator.get_cache_path()).glob(f"{fullname}-*.nb[ci]"):
                if self.key not in file.name:
                    with suppress(OSError):
                        file.unlink()
        return super().get_filename_base(fullname, abiflags) + (self.key and f".{self.key}")


def _numba_finds_a_place() -> bool:
    try:
        numba.njit(cache=True)(_numba_finds_a_place)
    except RuntimeError:
        return False
    return True


def _private_folder() -> Path | None:
    """numba unpickles what it finds, so the folder has to be this user's alone."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    bases = ["/dev/shm"]
    with suppress(OSError):
        bases.insert(0, tempfile.gettempdir())
    for base in bases:
        with suppress(OSError):
            (folder := Path(base, f"forewarn-kernels-{user}")).mkdir(mode=0o700, exist_ok=True)
            facts = folder.lstat()
            if facts.st_uid == user and (os.name == "nt" or not facts.st_mode & 0o077):
                return folder
    return None


def _can_cache() -> bool:
    """numba wants to write to its cache even if it will only read."""
    if _numba_finds_a_place():
        return True
    if (folder := _private_folder()) is None:
        return False
    # A read-only image has its kernels compiled already.
    if (compiled := os.environ.get("NUMBA_CACHE_DIR")) and not any(folder.iterdir()):
        with suppress(OSError):
            shutil.copytree(compiled, folder, dirs_exist_ok=True)
        folder.chmod(0o700)
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    numba.core.config.reload_config()
    return _numba_finds_a_place()


CAN_CACHE = _can_cache()
# numba has no public hook for this, and so is pinned. Other programs' kernels have no key, and are cached as before.
FunctionCache._impl_class = _KeyedOnAllSource  # noqa: SLF001
