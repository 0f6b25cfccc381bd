"""Starting and ending the screen's server."""

import os
import secrets
import signal
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount

from scheddeliv_deap.app import day_routes, start_routes
from scheddeliv_deap.app.dispatch import Dispatch
from scheddeliv_deap.app.folder import Folder
from scheddeliv_deap.app.guard import Guard
from scheddeliv_deap.app.responses import ERROR_HANDLERS
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.files import locked
from scheddeliv_deap.roads.cache import CACHE_VARIABLE

LOOPBACK = "127.0.0.1"


def serve(path: Path, port: int, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. `announce` is given the address, once that can be opened."""
    folder, secret = Folder(path), secrets.token_urlsafe(24)
    os.environ.setdefault(CACHE_VARIABLE, str(folder.maps))
    with locked(folder.path), _listening(port) as listener, closing(_started(folder)) as dispatch:
        folder.clear_drafts()
        port = listener.getsockname()[1]
        app = Starlette(
            routes=[Mount(f"/{secret}", routes=[*start_routes.ROUTES, *day_routes.ROUTES])],
            exception_handlers=ERROR_HANDLERS,
        )
        app.state.dispatch, app.state.root = dispatch, f"/{secret}/"
        config = uvicorn.Config(
            Guard(app, port, secret),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=5,
        )
        with suppress(KeyboardInterrupt):
            announce(f"http://{LOOPBACK}:{port}/{secret}/")
            uvicorn.Server(config).run([listener])


def _started(folder: Folder) -> Dispatch:
    """The searches' process starts with Ctrl-C ignored, which would end its imports with a traceback."""
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return Dispatch(folder)
    finally:
        signal.signal(signal.SIGINT, usual)


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"--port: {port} cannot be used: {os.strerror(error.errno or 0)}") from None
    # Otherwise the end of each answer waits 40 ms for the browser to acknowledge its beginning.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
