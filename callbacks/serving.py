"""Runs the site: as a web server, or as a Celery worker."""

import gc
import logging
import os
import secrets
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from callbacks.jobs.runner import OPTIONAL_QUEUES
from callbacks.jobs.subscriptions import LEASE_SECONDS
from callbacks.open_files import threads_and_connections
from callbacks.settings import Settings, variable
from callbacks.site import Site
from sim.base.children import python
from sim.base.errors import InputError

_COMPILE = """
from sim.warm_up import warm_up
line = "\\rCompiling the kernels (slow only the first time): {}/{}"
warm_up(lambda done, total: print(line.format(done, total), end="", flush=True))
print()
"""


def _prepare(settings: Settings) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    logging.getLogger("forewarn").setLevel(logging.INFO)
    # Leaving by an exception makes `run` end the compiler too.
    signal.signal(signal.SIGTERM, lambda *ignored: sys.exit(0))
    # In a process of its own, so that the server does not keep the compiler's memory.
    subprocess.run(**python("-c", _COMPILE), stdout=sys.stderr, check=True)
    cores = settings.budget.cores
    cause = f"; more would not fit in {variable('memory_mb')}" * (cores < settings.cores)
    print(f"Using {cores} core{'s' * (cores > 1)} within {settings.memory_mb:,} MB{cause}", file=sys.stderr)


def serve(site: Site, host: str, port: int) -> None:
    family, address = (socket.AF_INET6, f"[{host}]:{port}") if ":" in host else (socket.AF_INET, f"{host}:{port}")
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(f"Cannot listen on {address}: {error.strerror}. Choose another --host or --port.") from None
    if not site.services.celery:
        _prepare(site.services.settings)
    print(f"Forewarn is at http://{address}{site.services.settings.url_prefix}", file=sys.stderr, flush=True)
    if sys.platform == "win32":
        import waitress

        site.services.start()
        threads, connections = threads_and_connections()
        waitress.serve(site.dash.server, listen=address, threads=threads, connection_limit=connections)
    else:
        _serve_with_gunicorn(site, address)


def _serve_with_gunicorn(site: Site, address: str) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.util import close_graceful
    from gunicorn.workers.gthread import ThreadWorker

    class Worker(ThreadWorker):
        def handle(self, connection: Any) -> Any:
            """gunicorn waits up to 2 s for a client to close, in the loop that serves all. This waits in a thread."""
            if not (stays_open := super().handle(connection)):
                with suppress(OSError):
                    close_graceful(connection.sock.dup())
                    connection.sock.shutdown(socket.SHUT_RD)
            return stays_open

    threads, connections = threads_and_connections()
    options = {
        "bind": address,
        # One worker holds the one queue; the computing happens in the pool's processes.
        "workers": 1,
        "worker_class": Worker,
        "threads": threads,
        "worker_connections": connections,
        "keepalive": 30,
        "graceful_timeout": 3,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "control_socket_disable": True,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "post_worker_init": lambda worker: site.services.start(),
        "worker_exit": lambda arbiter, worker: site.services.runner.pool.stop(),
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return site.dash.server

    # What is loaded by now stays, and a collection that walks through it stops every request.
    gc.freeze()
    Server().run()


def work(site: Site) -> None:
    services = site.services
    if not services.celery:
        raise InputError(f"A worker needs {variable('redis_url')}; on one machine, `forewarn serve` does it all.")
    _prepare(services.settings)
    services.runner.pool.start()

    def stop_at_once(*ignored: object) -> None:
        """Celery would wait for every heatmap to end. Their subscribers are offered a retry instead."""
        services.runner.pool.stop()
        os._exit(0)

    name = secrets.token_hex(8)

    def keep_reporting() -> None:
        while True:
            with suppress(InputError):
                services.report_for_work(name)
            time.sleep(LEASE_SECONDS / 4)

    from celery import signals

    @signals.worker_ready.connect(weak=False)
    def ready(**ignored: object) -> None:
        signal.signal(signal.SIGTERM, stop_at_once)
        while not services.runner.pool.ready:
            time.sleep(0.1)
        threading.Thread(target=keep_reporting, daemon=True).start()
        logging.getLogger("forewarn").info("The worker is ready")

    services.celery.conf.update(worker_hijack_root_logger=False, worker_prefetch_multiplier=1)
    # Each job is a thread that mostly waits for the pool, so a worker can hold both whole queues.
    options = [
        f"--concurrency={(1 + OPTIONAL_QUEUES) * services.settings.max_queue}",
        f"--hostname={os.getpid()}@%h",
        "--pool=threads",
    ]
    services.celery.worker_main(["--quiet", "worker", *options, "--without-mingle", "--without-gossip"])
