"""`make upgrade`: installs a release from its wheel, uses it, and upgrades it in place to this checkout.

After each install, a run with the kernels that were left behind is compared with one that compiles its own.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import requests

from sim.base.version import __version__
from sim.links.parsing import query
from tests.harness.client import Tab
from tests.harness.paths import ROOT
from tests.harness.server import serving

RELEASE = "2f50694"
NETWORK = "".join(f"Zoë{i},Zoë{(i + step) % 200}\n" for i in range(200) for step in (1, 2, 17)).encode()
SCENARIO = "model=sandbox&theta_a=1&beta=0.3&infected=0.1&runs=4&steps=30"
# The kernels call this helper, and their own files stay as they are.
OTHER_RULE = """
_belief = belief

@register_jitable
def belief(theta_a, ill_friends, theta_b, ill_contacts):
    return _belief(theta_a, ill_friends, theta_b, ill_contacts) * 0.5
"""


def _wheel(source: Path, version_suffix: str = "") -> Path:
    """With a suffix, the wheel has the other rule."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(source, folder, dirs_exist_ok=True)
        if version_suffix:
            with Path(folder, "sim/engines/awareness/rules.py").open("a") as rules:
                rules.write(OTHER_RULE)
            version = Path(folder, "sim/base/version.py")
            version.write_text(version.read_text().rstrip('"\n') + f'{version_suffix}"\n')
        build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={source.parent}"]
        return Path(folder, subprocess.check_output(build, cwd=folder, text=True, stderr=subprocess.STDOUT).split()[-1])


def _checks(release: str, folder: Path) -> Iterator[tuple[str, bool]]:
    old, new, data = folder / "old", folder / "new", folder / "data"
    subprocess.run(["git", "archive", "--prefix=old/", f"--output={old}.tar", release], cwd=ROOT, check=True)
    shutil.unpack_archive(f"{old}.tar", folder)
    shutil.copytree(ROOT, new, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    forewarn = [str(folder / "venv/bin/forewarn")]
    os.environ.pop("NUMBA_CACHE_DIR", None)
    folders = {"data_dir": data, "cache_dir": folder / "cache"}

    def install(*arguments: str | Path) -> None:
        pip = [folder / "venv/bin/pip", "install", "--quiet", "--disable-pip-version-check", "--upgrade"]
        subprocess.run([*pip, *arguments], check=True)

    def run(link: str, **variables: str) -> dict:
        environment = os.environ | {"FOREWARN_DATA_DIR": str(data)} | variables
        return json.loads(subprocess.check_output([*forewarn, "run", link, "--json"], env=environment))

    def uploads() -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in data.rglob("*.json.gz")}

    install(_wheel(old), "--constraint", old / "requirements.txt")
    with serving(forewarn, cores=1, **folders) as server:
        files = {"info": NETWORK, "contact": NETWORK}
        changes = requests.post(f"{server.url}_upload/network", {"keep": "yes"}, files=files).json()["changes"]
    link, stored = f"{SCENARIO}&{query(changes)}&immune=Zoë7", uploads()
    first, compiled = run(link), len(list(folder.rglob("*.nbc")))
    yield f"{first['version']} has stored an upload and {compiled} compiled kernels", bool(stored and compiled)

    def upgrade(wheel: Path) -> tuple[dict, dict]:
        install(wheel)
        with tempfile.TemporaryDirectory() as empty:
            return run(link), run(link, NUMBA_CACHE_DIR=empty)

    if release == RELEASE:
        kept, right = upgrade(_wheel(old, ".post1"))
        is_stale = first["simulation"] == kept["simulation"] != right["simulation"]
        yield "Control: with a changed helper, that release runs stale kernels, and this check sees it", is_stale
    changed, right = upgrade(_wheel(new, ".dev0"))
    yield "Upgraded to this checkout with a changed helper, it runs the new kernels", changed == right
    last, right = upgrade(_wheel(new))
    yield "Upgraded from there to this checkout, it runs the new kernels", last == right
    yield "The helper did change the numbers", changed["simulation"] != last["simulation"]
    yield f"It calls itself {last['version']}", last["version"] == __version__ != first["version"]
    yield "The upload is intact", (uploads(), last["network"]) == (stored, first["network"])
    with serving(forewarn, cores=1, **folders) as server:
        tab = Tab(server.url)
        yield "The page opens the old link", tab.ask(link)["problems"] == [] and "error" not in tab.result(link)


def main(release: str = RELEASE) -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for what, passed in _checks(release, Path(folder)):
            print("ok    " if passed else "FAILED", what, flush=True)
            failures += not passed
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
