"""Asking the Nominatim server that the user names, within its usage policy.

The policy is at https://operations.osmfoundation.org/policies/nominatim/.
"""

import json
import re
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from scheddeliv_deap.errors import LOG, InputError
from scheddeliv_deap.roads.address_words import words_of
from scheddeliv_deap.roads.client import Client, base_url
from scheddeliv_deap.roads.geocoder import CANDIDATES_SHOWN, Candidate, Found
from scheddeliv_deap.wording import duration

PUBLIC_HOST = "nominatim.openstreetmap.org"
# The seconds between requests. The public server allows a script that is run regularly four a minute.
GAP, PUBLIC_GAP = 1, 15
# A place of a lower rank is a street or a town.
HOUSE_RANK = 28


class Nominatim:
    def __init__(self, url: str, count: int) -> None:
        """`count` is how many addresses it will be asked for."""
        self.name = re.sub(r"/search(\.php)?$", "", base_url(url, "geocoder", "http://127.0.0.1:8080"))
        gap = PUBLIC_GAP if PUBLIC_HOST in self.name.lower() else GAP
        self._client = Client(self.name, gap)
        LOG.warning("Sending %d new addresses to %s. That takes %s.", count, self.name, duration(gap * count))

    def find(self, address: str) -> Found:
        query = {"q": address, "format": "jsonv2", "addressdetails": 1, "limit": CANDIDATES_SHOWN}
        status, content = self._client.get(f"{self.name}/search?{urlencode(query)}")
        with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            if status == 200 and isinstance(answer := json.loads(content), list):
                return _found(address, answer[:CANDIDATES_SHOWN])
        shown = content[:60].decode(errors="replace")
        raise InputError(f"{self.name}: the answer is not Nominatim's: HTTP status {status}, {shown!r}")

    def close(self) -> None:
        self._client.close()


def _found(address: str, answer: list[Any]) -> Found:
    """Nominatim drops what it cannot match, so it may answer with the street, or with another town."""
    words, matches, near, fits = {word.text for word in words_of(address)}, [], [], False
    for place in answer:
        name = " ".join(str(place.get("display_name", "")).split())[:150]
        candidate = Candidate(
            name.encode(errors="replace").decode(), float(place["lat"]), float(place["lon"])
        )
        if not (abs(candidate.lat) <= 90 and abs(candidate.lon) <= 180):
            raise ValueError(candidate)
        details = place.get("address", {})
        numbers = {word.text for word in words_of(str(details.get("house_number", ""))) if word.is_number}
        is_house = int(place.get("place_rank", HOUSE_RANK if numbers or not details else 0)) >= HOUSE_RANK
        spelled = re.sub(r"(?<=[0-9]) (?=[a-z]\b)", "", address.casefold())
        if is_house and (not numbers or numbers & {*words, *(word.text for word in words_of(spelled))}):
            matches.append(candidate)
            fits = fits or bool(numbers) or not details
        else:
            near.append(candidate)
    return Found(matches, near, fits)
