"""Asking the user's own OSRM server. No other host is ever contacted: neither a proxy nor a redirection's."""

import json
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import urllib3
from urllib3 import exceptions

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import Point
from scheddeliv_deap.roads.router import Router, TooLargeError

# OSRM's default limit on a table. It is halved for a server that takes less.
BLOCK = 100
CONNECT_SECONDS, ANSWER_SECONDS = 5, 20
# Before each try, unless the server asks for a longer one.
PAUSES, LONGEST_PAUSE = (0, 0.5, 2), 60
MAX_ANSWER_BYTES = 50 * 10**6
BUSY, TOO_LONG = (429, 500, 502, 503, 504), (413, 414, 431)


class BrokeOffError(InputError):
    """The server ended each try without an answer."""


class Server(Router):
    def __init__(self, url: str, profile: str) -> None:
        self.name, self.block, self._profile = server_url(url), BLOCK, profile
        self._connections = urllib3.PoolManager(retries=False, headers={"User-Agent": "scheddeliv-deap"})

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        # With a radius of its own, a server would refuse a whole table for one place.
        options |= {"generate_hints": False, "radiuses": ["unlimited"] * len(points)}
        places = ";".join(f"{lon:.7f},{lat:.7f}" for lon, lat in points)
        query = "&".join(f"{name}={_text(value)}" for name, value in options.items())
        too_large = TooLargeError(f"{self.name}: the server refuses even {len(points)} places as too many")
        try:
            status, content = self._get(f"{self.name}/{service}/v1/{self._profile}/{places}?{query}")
        except BrokeOffError:
            if len(points) == 1:
                raise
            # OSRM breaks off at a request beyond its --max-header-size. It then still answers a short one.
            self.nearest(points[0])
            raise too_large from None
        try:
            answer = json.loads(content)
        except (ValueError, RecursionError):
            answer = None
        code = answer.get("code") if isinstance(answer, dict) else None
        if code == "TooBig" or status in TOO_LONG:
            raise too_large
        if not isinstance(code, str):
            raise self.nonsense(f"HTTP status {status}, {content[:60].decode(errors='replace')!r}")
        if code != "Ok":
            raise InputError(f"{self.name}: the server answers {code[:40]!r}: {answer.get('message')!r:.200}")
        return answer

    def close(self) -> None:
        self._connections.clear()

    def _get(self, url: str) -> tuple[int, bytes]:
        asked = 0.0
        for pause in PAUSES:
            time.sleep(max(pause, asked))
            fault, asked = InputError, 0.0
            try:
                response, content = self._get_once(url)
            except exceptions.NameResolutionError:
                cause = "the host's name is not known; check the address"
            except exceptions.NewConnectionError:
                cause = "no connection could be made; check that the server runs, and its port"
            except (exceptions.TimeoutError, TimeoutError):
                cause = f"the server is too slow: it gave no whole answer in {ANSWER_SECONDS} s"
            except exceptions.SSLError as error:
                cause = f"the secure connection failed: {error}"
            except exceptions.HTTPError:
                fault = BrokeOffError
                cause = "the server broke off, or does not speak HTTP; check the address and the port"
            else:
                if response.status not in BUSY:
                    return response.status, content
                cause = f"the server is failing or busy, with HTTP status {response.status}"
                with suppress(exceptions.InvalidHeader, ValueError, OverflowError):
                    asked = urllib3.Retry().get_retry_after(response) or 0.0
                if asked > LONGEST_PAUSE:
                    raise InputError(f"{self.name}: {cause}, and asks for a wait of {asked:.0f} s or more")
        raise fault(f"{self.name}: after {len(PAUSES)} tries, {cause}")

    def _get_once(self, url: str) -> tuple[urllib3.BaseHTTPResponse, bytes]:
        """urllib3 limits only the wait for each part of an answer, so the whole is limited here."""
        deadline, content = time.monotonic() + ANSWER_SECONDS, bytearray()
        timeout = urllib3.Timeout(connect=CONNECT_SECONDS, read=ANSWER_SECONDS)
        with self._connections.request(
            "GET", url, timeout=timeout, redirect=False, preload_content=False
        ) as response:
            while part := response.read1(1 << 20):
                content += part
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(content) > MAX_ANSWER_BYTES:
                    raise self.nonsense("it is far too long")
            return response, bytes(content)


def server_url(text: str) -> str:
    """The part of a URL that comes before OSRM's services."""
    if "@" in text or "?" in text:
        raise InputError("roads: the URL is stored with the run, so it must have no password and no query")
    try:
        url = urllib3.util.parse_url(text)
    except exceptions.LocationParseError:
        url = urllib3.util.Url()
    if url.scheme not in ("http", "https") or not url.host:
        raise InputError(f"{text}: a server's address is like http://127.0.0.1:5000")
    path = re.sub(r"/(table|route|nearest)/v1(/.*)?$", "", url.path or "")
    return f"{url.scheme}://{url.netloc}{path.rstrip('/')}"


def _text(value: Any) -> str:
    return ";".join(map(str, value)) if isinstance(value, list) else str(value).lower()
