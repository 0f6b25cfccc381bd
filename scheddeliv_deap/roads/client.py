"""Requests to a server that the user names. No other is contacted: neither a proxy nor a redirection's."""

import math
import time
from contextlib import suppress

import urllib3
from urllib3 import exceptions

from scheddeliv_deap.errors import InputError

CONNECT_SECONDS, ANSWER_SECONDS = 5, 20
# Before each try, unless the server asks for a longer one.
PAUSES, LONGEST_PAUSE = (0, 0.5, 2), 60
MAX_ANSWER_BYTES = 50 * 10**6
BUSY = (429, 500, 502, 503, 504)


class BrokeOffError(InputError):
    """The server ended each try without an answer."""


class Client:
    def __init__(self, name: str, gap: float = 0) -> None:
        """`gap` is the least number of seconds from an answer to the next request."""
        self.name, self._gap, self._answered = name, gap, -math.inf
        self._connections = urllib3.PoolManager(retries=False, headers={"User-Agent": "scheddeliv-deap"})

    def close(self) -> None:
        self._connections.clear()

    def get(self, url: str) -> tuple[int, bytes]:
        asked = 0.0
        for pause in PAUSES:
            time.sleep(max(pause, asked, self._answered + self._gap - time.monotonic()))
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
            finally:
                self._answered = time.monotonic()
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
                    raise InputError(f"{self.name}: the answer is far too long")
            return response, bytes(content)


def base_url(text: str, option: str, example: str) -> str:
    if "@" in text or "?" in text:
        raise InputError(
            f"{option}: the URL is stored with the run, so it must have no password and no query"
        )
    try:
        url = urllib3.util.parse_url(text)
    except exceptions.LocationParseError:
        url = urllib3.util.Url()
    if url.scheme not in ("http", "https") or not url.host:
        raise InputError(f"{text}: a server's address is like {example}")
    return f"{url.scheme}://{url.netloc}{(url.path or '').rstrip('/')}"
