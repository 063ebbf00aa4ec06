"""`make image`: builds the real Dockerfile with no Docker engine, runs it, and loads its page in Chromium.

It needs root, buildah and debootstrap. A minimal Debian with Python stands in for the official base image.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import requests

from sim.base.version import __version__
from tests.harness.browser import chromium_page, settled
from tests.harness.paths import ROOT
from tests.harness.server import free_port, started

BASE, IMAGE = "localhost/forewarn-base", "localhost/forewarn"
# This machine's way to reach PyPI is lent to the build, and stays out of the image.
_PIP_FILES = "/etc/pip.conf", "/etc/ssl/certs/ca-certificates.crt"


def _buildah(*arguments: str) -> str:
    return subprocess.run(["buildah", *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def _mirror() -> list[str]:
    """The Debian mirror that apt uses here, if any."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    return subprocess.run(query, capture_output=True, text=True).stdout.split()[:1]


def _make_base() -> None:
    if BASE in _buildah("images", "--format", "{{.Name}}").split():
        return
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        options = ["--variant=minbase", "--include=python3,python3-venv,ca-certificates"]
        subprocess.run(["debootstrap", *options, "bookworm", folder, *_mirror()], check=True, stdout=subprocess.DEVNULL)
        container = _buildah("from", "scratch")
        _buildah("add", container, folder, "/")
        _buildah("config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", container)
        _buildah("commit", "--rm", container, BASE)


def _check(container: str) -> list[tuple[str, bool]]:
    config = json.loads(_buildah("inspect", "--type", "image", IMAGE))["Docker"]["config"]
    port = free_port()
    run = ["buildah", "run", "--env", f"PORT={port}", "--env", "FOREWARN_URL_PREFIX=/class", container, "--"]

    def kernels() -> str:
        return _buildah(*run[1:], "find", "kernels", "-type", "f", "-printf", "%p %T@\n")

    compiled = kernels()
    with started([*run, *config["Cmd"]], f"http://127.0.0.1:{port}/class/") as server, chromium_page() as page:
        fetched: list[str] = []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(server.url)
        settled(page)
        upload = requests.post(f"{server.url}_upload/network", {"keep": "yes"}, files={"info": b"a b\nb c\n"})
        return [
            (f"The page shows: {page.inner_text('#summary')}", "%" in page.inner_text("#summary")),
            ("It asks no other host", all(url.startswith((server.url, "data:", "blob:")) for url in fetched)),
            ("The health check passes", subprocess.run([*run, *config["Healthcheck"]["Test"][1:]]).returncode == 0),
            ("The server is not root", all(each.uids().real != 0 for each in server.computers())),
            ("No kernel was compiled at the start", bool(compiled) and kernels() == compiled),
            ("Uploads can be written to the volume", bool(upload.json()["changes"]) and "/data" in config["Volumes"]),
        ]


def _check_read_only(container: str) -> list[tuple[str, bool]]:
    """As under `docker run --read-only`, with the volume and a temporary folder, and then with the volume alone."""
    port, user = free_port(), 10001
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        for name in "tmp", "courses":
            Path(folder, name).mkdir()
            os.chown(Path(folder, name), user, user)
        shutil.copy(ROOT / "tests/released/course-v1.toml", Path(folder, "courses"))
        root = _buildah("mount", container)
        # An engine makes its mount points before the root turns read-only.
        Path(root, "courses").mkdir(exist_ok=True)
        for name in "run/.containerenv", "etc/hosts", "etc/hostname", "etc/resolv.conf":
            Path(root, name).touch()

        def run(*writable: str) -> list[str]:
            """The mounts are made in a namespace of the command's own."""
            volumes = [f"--volume={folder}/{name}:/{name}" for name in writable]
            script = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec "$@"'
            buildah = ["buildah", "run", f"--env=PORT={port}", *volumes, f"--volume={folder}/courses:/courses:ro"]
            return ["unshare", "--mount", "sh", "-c", script, root, *buildah, container, "--"]

        # /data is the image's own volume. With a second mount there, buildah gives each run one or the other.
        both = run("tmp")
        refused = subprocess.run([*both, "touch", "kernels/new"], capture_output=True, text=True).stderr
        with started([*both, "forewarn", "serve"], f"http://127.0.0.1:{port}/") as server, chromium_page() as page:
            page.goto(server.url)
            summary = settled(page).inner_text("#summary")
            page.goto(f"{server.url}?view=gallery")
            gallery = settled(page).content()
            large = b"".join(b"p%d p%d\n" % (n, n + 1) for n in range(90_000))
            upload = requests.post(f"{server.url}_upload/network", {"keep": "yes"}, files={"info": large})
            listed = subprocess.run([*both, "forewarn", "uploads"], capture_output=True, text=True).stdout
        # buildah itself fails as it leaves a read-only root, so only the output tells.
        version = subprocess.run([*run(), "forewarn", "--version"], capture_output=True, text=True)
        kernels = {path.name for path in Path(root, "home/forewarn/kernels").rglob("*.nbc")}
        return [
            ("Read-only: nothing else can be written", "Read-only file system" in refused),
            (f"Read-only: the page shows: {summary}", "%" in summary),
            (
                "Read-only: no kernel was compiled",
                {path.name for path in Path(folder, "tmp").rglob("*.nbc")} == kernels,
            ),
            ("Read-only: a mounted course is in the gallery", "lesson=course-v1." in gallery),
            ("Read-only: a large upload is stored and listed", upload.json()["changes"]["info_file"] in listed),
            (
                "Read-only, with no /tmp: the command starts",
                version.stdout.strip() == __version__,
            ),
        ]


def main() -> int:
    os.environ |= {"STORAGE_DRIVER": "vfs", "BUILDAH_ISOLATION": "chroot"}
    _make_base()
    lent = [f"--volume={path}:{path}:ro" for path in _PIP_FILES if Path(path).exists()]
    build = ["bud", "--pull-never", "--format=docker", f"--build-arg=BASE={BASE}", *lent, f"--tag={IMAGE}", str(ROOT)]
    subprocess.run(["buildah", *build], check=True)
    container = _buildah("from", "--pull-never", IMAGE)
    try:
        checks = _check(container) + _check_read_only(container)
    finally:
        _buildah("rm", container)
    for what, passed in checks:
        print("ok    " if passed else "FAILED", what)
    print(_buildah("images", "--format", "{{.Name}} {{.Size}}", IMAGE))
    return int(not all(passed for _, passed in checks))


if __name__ == "__main__":
    sys.exit(main())
