"""Asking the Nominatim server that the user names, within its usage policy.

The policy is at https://operations.osmfoundation.org/policies/nominatim/.
"""

import json
import re
from contextlib import suppress
from itertools import combinations
from typing import Any
from urllib.parse import urlencode

from scheddeliv_deap.errors import LOG, InputError
from scheddeliv_deap.roads.address_words import LONGEST, Word, key_of, words_of
from scheddeliv_deap.roads.client import Client, base_url
from scheddeliv_deap.roads.geocoder import CANDIDATES_SHOWN, Candidate, Found
from scheddeliv_deap.wording import duration

PUBLIC_HOST = "nominatim.openstreetmap.org"
# The seconds between requests. The public server allows a script that is run regularly four a minute.
GAP, PUBLIC_GAP = 1, 15
# A place of a lower rank is a street or a town.
HOUSE_RANK = 28
TOWNS = {"postcode", "city", "town", "village", "municipality", "hamlet", "suburb"}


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
        with suppress(ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
            if status == 200 and isinstance(answer := json.loads(content), list):
                return _found(address, answer[:CANDIDATES_SHOWN])
        shown = content[:60].decode(errors="replace")
        raise InputError(f"{self.name}: the answer is not Nominatim's: HTTP status {status}, {shown!r}")

    def close(self) -> None:
        self._client.close()


def _found(address: str, answer: list[Any]) -> Found:
    """Nominatim drops what it cannot match, so it may answer with the street, or with another town."""
    words = words_of(address)
    runs = _runs(words)
    exact, doubtful, near = (list[Candidate]() for _ in range(3))
    for place in answer:
        name = re.sub(r"[\s\x00-\x1f\x7f\ud800-\udfff]+", " ", str(place.get("display_name", ""))[:LONGEST])
        candidate = Candidate(name.strip()[:150], float(place["lat"]), float(place["lon"]))
        if not (abs(candidate.lat) <= 90 and abs(candidate.lon) <= 180):
            raise ValueError(candidate)
        details = {key: str(value)[:LONGEST] for key, value in place.get("address", {}).items()}
        rank = int(place.get("place_rank", HOUSE_RANK if "house_number" in details or not details else 0))
        if rank < HOUSE_RANK or not _has_number(runs, details):
            near.append(candidate)
        else:
            (exact if not details or _fits(words, runs, details) else doubtful).append(candidate)
    return Found(exact or doubtful, near, fits=bool(exact))


def _has_number(runs: set[str], details: dict[str, str]) -> bool:
    """Beside the street, if that is spelled as in the answer."""
    numbers = [key_of(number) for number in re.split("[;,]", details.get("house_number", "")) if number]
    road = key_of(details.get("road", ""))
    road = road if road in runs else ""
    return not numbers or any({road + number, number + road} & runs for number in numbers)


def _fits(words: list[Word], runs: set[str], details: dict[str, str]) -> bool:
    """Whether the address has the answer's street, and its town or postcode if it names any."""
    street, postcode = key_of(details.get("road", "")), key_of(details.get("postcode", ""))
    if "house_number" not in details or (street and street not in runs):
        return False
    parts = " ".join(details.get(key, "") for key in ("road", "house_number", "country", "country_code"))
    others = {word.text for word in words if len(word.text) > 2} - {word.text for word in words_of(parts)}
    has_other_postcode = (
        postcode.isdigit()
        and postcode not in runs
        and any(word.isdigit() and len(word) == len(postcode) for word in others)
    )
    towns = {key_of(details[key]) for key in details.keys() & TOWNS}
    is_local = not towns or bool(towns & runs) or all(word in street for word in others)
    return is_local and not has_other_postcode


def _runs(words: list[Word]) -> set[str]:
    """Each run of words, joined."""
    ends = combinations(range(len(words) + 1), 2)
    return {"".join(word.text for word in words[first:end]) for first, end in ends}
