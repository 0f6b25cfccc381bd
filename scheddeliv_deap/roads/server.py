"""Asking the user's own OSRM server."""

import json
import re
from collections.abc import Sequence
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import Point
from scheddeliv_deap.roads.client import BrokeOffError, Client, base_url
from scheddeliv_deap.roads.router import Router, TooLargeError

# OSRM's default limit on a table. It is halved for a server that takes less.
BLOCK = 100
TOO_LONG = (413, 414, 431)


class Server(Router):
    def __init__(self, url: str, profile: str) -> None:
        self.name, self.block, self._profile = server_url(url), BLOCK, profile
        self._client = Client(self.name)

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        # With a radius of its own, a server would refuse a whole table for one place.
        options |= {"generate_hints": False, "radiuses": ["unlimited"] * len(points)}
        places = ";".join(f"{lon:.7f},{lat:.7f}" for lon, lat in points)
        query = "&".join(f"{name}={_text(value)}" for name, value in options.items())
        too_large = TooLargeError(f"{self.name}: the server refuses even {len(points)} places as too many")
        try:
            status, content = self._client.get(f"{self.name}/{service}/v1/{self._profile}/{places}?{query}")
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
        self._client.close()


def server_url(text: str) -> str:
    """The part of a URL that comes before OSRM's services."""
    return re.sub(r"/(table|route|nearest)/v1(/.*)?$", "", base_url(text, "roads", "http://127.0.0.1:5000"))


def _text(value: Any) -> str:
    return ";".join(map(str, value)) if isinstance(value, list) else str(value).lower()
