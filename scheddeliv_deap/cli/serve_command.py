"""`scheddeliv serve`."""

import sys
import webbrowser
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.errors import InputError, require_count

LAST_PORT = 65535


def execute(arguments: Namespace) -> int:
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError(
            'the screen needs the extra `app`; in the project\'s folder, run: pip install ".[app]"'
        )
    from scheddeliv_deap.app.server import serve

    require_count("--port", arguments.port, 0, LAST_PORT)

    def announce(address: str) -> None:
        print(f"Open {address}", flush=True)
        print(f"All is kept in {Path(arguments.folder).absolute()}. Ctrl-C ends the screen.", flush=True)
        if sys.stdout.isatty() and sys.platform in ("win32", "darwin"):
            webbrowser.open(address)

    serve(Path(arguments.folder), arguments.port, announce)
    return DONE
