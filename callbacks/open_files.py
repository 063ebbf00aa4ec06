"""The limit on open files, which every connection counts against. macOS starts programs with 256."""

import sys
from contextlib import suppress

# For all of the server's connections, and a file or a connection to Redis for each of its threads.
ENOUGH = 4096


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
