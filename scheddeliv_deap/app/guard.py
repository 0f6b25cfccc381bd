"""Which requests the screen answers: those to its own name, with its secret, and from its own pages."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# The secret is in the address, so no page may pass that on. It is no cookie, which other ports would get too.
HEADERS = {
    "Referrer-Policy": "same-origin",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
REFUSAL = "Open the whole address that `scheddeliv serve` printed. It is new at each start.\n"


class Guard:
    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret.encode()
        names = ("127.0.0.1", "localhost")
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        app = self._app if self._is_allowed(scope) else PlainTextResponse(REFUSAL, 403)
        await app(scope, receive, send_with_headers)

    def _is_allowed(self, scope: Scope) -> bool:
        headers, given = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        host = headers.get("host")
        if host not in self._hosts or not secrets.compare_digest(given.encode(), self._secret):
            return False
        if scope["method"] in ("GET", "HEAD"):
            return True
        # A browser says where a request comes from. Other programs say nothing, and have the secret.
        own = f"http://{host}"
        return (
            headers.get("origin", own) == own
            and headers.get("sec-fetch-site", "same-origin") == "same-origin"
        )
