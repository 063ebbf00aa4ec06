"""How many connections and threads the server has. Each counts against the limit on open files: 256 on macOS."""

import sys
from contextlib import suppress

# For all of the server's connections, and a file or a connection to Redis for each of its threads.
ENOUGH = 4096
# A browser keeps six connections open, and each of its polls holds a thread while it waits. gunicorn lets
# CONNECTIONS - THREADS of them stay idle.
BROWSERS = 250
THREADS, CONNECTIONS = 4 * BROWSERS, (4 + 6) * BROWSERS
# Open files that are no connection: pipes, the result cache, and the assets being sent.
OTHER_FILES = 40


def open_files() -> int:
    if sys.platform == "win32":
        return ENOUGH
    import resource

    allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return ENOUGH if allowed == resource.RLIM_INFINITY else min(allowed, ENOUGH)


def raise_open_files() -> None:
    if sys.platform != "win32" and open_files() < ENOUGH:
        import resource

        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        with suppress(ValueError, OSError):
            wanted = ENOUGH if most == resource.RLIM_INFINITY else min(most, ENOUGH)
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


def threads_and_connections() -> tuple[int, int]:
    """Under a limit that cannot be raised, idle connections are closed. Each thread may also have a file open."""
    files = max(20, open_files() - OTHER_FILES)
    threads = min(THREADS, 2 * files // 5)
    return threads, min(CONNECTIONS, files - threads)
