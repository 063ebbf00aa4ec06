import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.harness.browser import settled
from tests.harness.paths import ROOT
from tests.harness.server import serving

pytestmark = pytest.mark.slow


def test_the_wheel_serves_the_whole_page_under_a_prefix(browser, tmp_path, monkeypatch):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert (
            "forewarn = _forewarn:main" in wheel.read(next(n for n in wheel.namelist() if "entry_points" in n)).decode()
        )
    # numba goes by a source's content, so its cache spares this copy half a minute of compiling.
    for cache in (ROOT / "sim").rglob("__pycache__"):
        shutil.copytree(cache, tmp_path / "site" / cache.relative_to(ROOT), ignore=shutil.ignore_patterns("*.pyc"))
    # The checkout is importable too, so the command makes sure that it runs the wheel's files.
    check = "import atexit, sys; atexit.register(lambda: print('Ran', sys.modules['sim'].__file__))"
    command = f"{check}; import _forewarn; _forewarn.main()"
    # A user's own files of the same names come first on the path.
    for name in "app", "sim", "callbacks", "layouts", "networkx":
        (tmp_path / f"{name}.py").write_text("raise SystemExit('A file of the user was imported.')")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(tmp_path / "site")]))
    assert f"Ran {tmp_path}/site/sim" in subprocess.check_output([sys.executable, "-Pc", command, "presets"], text=True)
    with serving([sys.executable, "-Pc", command], cores=1, url_prefix="/class") as server:
        page, failed = browser.new_page(), []
        page.on("response", lambda response: (response.ok and "/class/" in response.url) or failed.append(response.url))
        page.goto(f"{server.url}?preset=xia-fig4")
        assert "catch the disease" in settled(page).inner_text("#summary")
        assert failed == []
        page.close()
