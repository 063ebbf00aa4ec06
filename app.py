"""The `forewarn` command, and `server` for a WSGI server such as gunicorn."""

import argparse
import os
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from callbacks.settings import Settings
from sim import command
from sim.base.errors import InputError
from sim.base.version import __version__
from sim.networks.store import FolderStore

__all__ = ["main"]


@cache
def _site() -> Any:
    """Built on demand, so that `forewarn run` does not load the web stack."""
    from callbacks.site import build_site

    return build_site(Settings.from_environment(), Path(__file__).with_name("assets"))


def __getattr__(name: str) -> Any:
    if name == "server":
        return _site().dash.server
    raise AttributeError(name)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _port(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(f"the port (or PORT) must be a whole number from 1 to 65535, not {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="forewarn", description="How news of a disease changes its spread.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="serve the dashboard", allow_abbrev=False)
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    serve.add_argument("--port", type=_port, default=os.environ.get("PORT") or "8050", help="default: PORT, or 8050")
    command.add_run_arguments(commands.add_parser("run", help="run one scenario", allow_abbrev=False))
    commands.add_parser("presets", help="list the presets")
    commands.add_parser("check", help="check a course file").add_argument("file", type=Path)
    uploads = commands.add_parser("uploads", help="list the uploaded networks, or remove some", allow_abbrev=False)
    uploads.add_argument("--remove", nargs="+", default=[], metavar="CODE", help="their links then ask for the file")
    commands.add_parser("worker", help="compute for the servers that share FOREWARN_REDIS_URL")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        parsed = _parser().parse_args(arguments)
        settings = Settings.from_environment()
        if parsed.command == "run":
            command.run_command(parsed, FolderStore(settings.networks_folder, settings.store_mb).find)
        elif parsed.command == "presets":
            command.presets_command()
        elif parsed.command == "uploads":
            from callbacks.services import store_for

            command.uploads_command(store_for(settings), parsed.remove, settings.store_mb)
        elif parsed.command == "check":
            return command.check_command(parsed.file)
        else:
            from callbacks import serving

            if parsed.command == "serve":
                serving.serve(_site(), parsed.host, parsed.port)
            else:
                serving.work(_site())
    except InputError as problem:
        print(f"forewarn: {' '.join(str(problem).splitlines())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


if __name__ == "__main__":
    sys.exit(main())
