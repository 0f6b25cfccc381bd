"""From requests to plain functions, and from their results and errors to responses."""

import errno
import gc
import inspect
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from scheddeliv_deap.app.dispatch import Dispatch
from scheddeliv_deap.app.folder import ConflictError, MissingError
from scheddeliv_deap.app.messages import for_screen
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_FILE_BYTES
from scheddeliv_deap.report.page import templates

PAGES = Path(__file__).with_name("pages")
MAX_JSON_BYTES = 50_000_000


class Page(msgspec.Struct):
    """A template, with its values."""

    template: str
    values: Mapping[str, Any]


def route(method: str, path: str, function: Callable[..., Any]) -> Route:
    """`function` takes the `Dispatch`, and then parts of the path and of the query by their names.

    Its `body` is the request's bytes, or their JSON as the annotated type. It returns a `Page`, a `Response`,
    or data for JSON.
    """
    parameters = dict(list(inspect.signature(function).parameters.items())[1:])
    kind = parameters.pop("body").annotation if "body" in parameters else None

    def respond(request: Request, body: bytes) -> Response:
        given = {**request.query_params, **request.path_params}
        try:
            arguments = {
                name: msgspec.convert(given.get(name), each.annotation, strict=False)
                for name, each in parameters.items()
                if name in given or each.default is each.empty
            }
            if kind is not None:
                arguments["body"] = body if kind is bytes else msgspec.json.decode(body, type=kind)
        except (msgspec.MsgspecError, UnicodeError) as error:
            raise InputError(f"the request cannot be read: {error}") from None
        result = function(request.app.state.dispatch, **arguments)
        if isinstance(result, Page):
            return _rendered(request, result)
        return result if isinstance(result, Response) else JSONResponse(msgspec.to_builtins(result or {}))

    async def endpoint(request: Request) -> Response:
        body = await _body(request, MAX_FILE_BYTES if kind is bytes else MAX_JSON_BYTES) if kind else b""
        return await run_in_threadpool(respond, request, body)

    return Route(path, endpoint, methods=[method])


@contextmanager
def freeing_memory() -> Iterator[None]:
    """For a route that reads a file. An error and its frames hold each other, and so all that was read."""
    try:
        yield
    finally:
        gc.collect()


async def _body(request: Request, most: int) -> bytes:
    def require_within_limit(size: int) -> None:
        if size > most:
            raise HTTPException(413, f"the file is larger than the limit of {most // 10**6} MB")

    require_within_limit(int(request.headers.get("content-length", 0)))
    # It hands over its bytes without a copy, and frees them at once after a refusal.
    with io.BytesIO() as content:
        async for part in request.stream():
            content.write(part)
            require_within_limit(content.tell())
        return content.getvalue()


def _rendered(request: Request, page: Page, status: int = 200) -> Response:
    text = templates(PAGES).get_template(page.template).render(page.values, root=request.app.state.root)
    return HTMLResponse(text.encode(errors="replace"), status)


def _refusal(request: Request, error: Exception) -> Response:
    dispatch: Dispatch = request.app.state.dispatch
    statuses = {ConflictError: 409, MissingError: 404, InputError: 400, ClientDisconnect: 400}
    status, text = next((code for kind, code in statuses.items() if isinstance(error, kind)), 500), str(error)
    if isinstance(error, HTTPException):
        status, text = error.status_code, error.detail
    elif isinstance(error, OSError) and error.errno == errno.ENAMETOOLONG:
        status, text = 404, "there is nothing of that name"
    elif isinstance(error, OSError):
        text = f"{error.filename or 'the folder'}: {error.strerror}. The plan is as it was"
    elif isinstance(error, MemoryError):
        text = "out of memory. The plan is as it was"
    elif status == 500:
        text = (
            f"something went wrong ({type(error).__name__}), and the plan is as it was. The terminal has more"
        )
    text = for_screen(text, dispatch.folder.path).encode(errors="replace").decode()
    if "text/html" in request.headers.get("accept", ""):
        return _rendered(request, Page("error.html", {"message": text}), status)
    return JSONResponse({"error": text}, status)


# Only what falls to `Exception` also gets a traceback in the terminal.
ERROR_HANDLERS = dict.fromkeys(
    (InputError, OSError, MemoryError, HTTPException, ClientDisconnect, Exception), _refusal
)
