"""Finding an address among a map's houses. Street, number and town must all fit: nothing is guessed."""

import difflib
import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from scheddeliv_deap.roads.address_words import LONGEST, Word, key_of, words_of
from scheddeliv_deap.roads.geocoder import CANDIDATES_SHOWN, Candidate, Found
from scheddeliv_deap.roads.map_addresses import House, gazetteer

# The most words in a name, and in a range of house numbers.
LONGEST_NAME, LONGEST_RANGE = 7, 20
# Comparing with every street is slow, so it is done for so many addresses.
MISSPELLED = 50
NUMBER_WORDS = ("nr", "no")


class Span(NamedTuple):
    """The words from `first` up to `end`, joined as a `key`."""

    key: str
    first: int
    end: int


class MapGeocoder:
    def __init__(self, path: str) -> None:
        houses, regions = gazetteer(path)
        self._streets: dict[str, list[House]] = {}
        for house in houses:
            self._streets.setdefault(key_of(house.street), []).append(house)
        self._localities = {key for house in houses for key in _localities(house)}
        self._postcodes = {key_of(house.postcode) for house in houses}
        self._regions, self._misspelled = set(map(key_of, regions)), 0

    def find(self, address: str) -> Found:
        """The longest street that has a number beside it counts, since a town may be a street's name too."""
        words = words_of(address)
        streets = sorted(_spans(words, self._streets), key=lambda span: -len(span.key))
        for street in (street for street in streets if self._stands_alone(words, street)):
            if number := self._number_beside(words, street):
                return self._house(words, street, number)
        places = {span.key for span in _spans(words, self._localities)}
        keys = [street.key for street in streets if street.key not in places] or self._alike_streets(address)
        numbers = {word.text for word in words}
        houses = [house for key in dict.fromkeys(keys) for house in self._streets[key]]
        houses.sort(key=lambda house: (not places & _localities(house), not numbers & _numbers(house)))
        return Found([], _candidates(houses))

    def close(self) -> None:
        self._streets.clear()

    def _stands_alone(self, words: list[Word], street: Span) -> bool:
        """The Pradafant in Obere Pradafant is another street."""
        first, end = street.first, street.end
        before = words[first - 1]
        # As in 14 a Mill Lane, where the letter is no point of the compass.
        follows_letter = first > 1 and len(before.text) == 1 and words[first - 2].is_number
        begins = words[first].is_first or before.is_number or (follows_letter and before.text not in "nsew")
        after = words[end] if end < len(words) else None
        ends = after is None or after.is_first or after.is_number or after.text in NUMBER_WORDS
        return begins and (ends or any(span.first == end for span in _spans(words, self._localities)))

    def _number_beside(self, words: list[Word], street: Span) -> Span | None:
        """After the street, or else before it. It may have its letter apart, as in 14 a."""
        after = street.end + (street.end < len(words) and words[street.end].text in NUMBER_WORDS)
        before = street.first - 1 - (street.first > 1 and not words[street.first - 1].is_number)
        found = []
        for first in (n for n in (after, before) if 0 <= n < len(words) and words[n].is_number):
            following = words[first + 1 : first + 2] if first + 1 != street.first else []
            letters = [w.text for w in following if re.fullmatch("[a-z]", w.text) and not w.is_first]
            number = Span("".join([words[first].text, *letters]), first, first + 1 + len(letters))
            is_joined = first == after and not words[first].is_first
            is_joined = is_joined or (number.end == street.first and not words[street.first].is_first)
            if is_joined or number.end == street.first or first == after:
                may_be_postcode = number.key in self._postcodes or len(number.key) > 4
                if is_joined or not may_be_postcode:
                    found.append(((may_be_postcode, not is_joined), number))
        return min(found, key=lambda each: each[0])[1] if found else None

    def _house(self, words: list[Word], street: Span, number: Span) -> Found:
        used = {*range(street.first, street.end), *range(number.first, number.end)}
        spans = [s for s in _spans(words, self._localities) if used.isdisjoint(range(s.first, s.end))]
        # In Bad Ragaz, Ragaz is no second town.
        spans = [s for s in spans if not any(o != s and o.first <= s.first and s.end <= o.end for o in spans)]
        places, last = {span.key for span in spans}, max(used)
        used.update(
            n for span in (*spans, *_spans(words, self._regions)) for n in range(span.first, span.end)
        )
        unknown = [word for n, word in enumerate(words) if n > last and n not in used and len(word.text) > 2]
        houses = self._streets[street.key]
        numbered = [house for house in houses if number.key in _numbers(house)]
        fit = max((len(places & _localities(house)) for house in numbered), default=0)
        if numbered and (fit or not (places or unknown)):
            best = [house for house in numbered if len(places & _localities(house)) == fit]
            has_other_postcode = (
                bool(best[0].postcode)
                and not places & self._postcodes
                and any(word.text.isdigit() and len(word.text) > 3 for word in unknown)
            )
            # The number may be missing from the map in another town's street of that name.
            lacks_town = not places and any(
                house.towns and not _localities(house) & _localities(best[0]) for house in houses
            )
            fits = fit == len(places) and not has_other_postcode and not lacks_town
            return Found(list(map(_candidate, best)), fits=fits)
        wanted = _digits(number.key)
        local = [house for house in houses if places & _localities(house)] or houses
        near = sorted(local, key=lambda house: (not house.number, abs(_digits(house.number) - wanted)))
        return Found(
            [], _candidates([*near[:3], *numbered] if local is not houses else [*numbered, *near[:3]])
        )

    def _alike_streets(self, address: str) -> list[str]:
        self._misspelled += 1
        if self._misspelled > MISSPELLED:
            return []
        streets = {houses[0].street.casefold(): key for key, houses in self._streets.items()}
        parts = map(str.strip, re.split(r",|[0-9]+\w*", address[:LONGEST].casefold()))
        names = [name for name in parts if len(name) > 3 and key_of(name) not in self._localities]
        return [
            streets[each] for name in names[:3] for each in difflib.get_close_matches(name, streets, 2, 0.8)
        ]


def _spans(words: list[Word], known: Container[str]) -> Iterator[Span]:
    for first in range(len(words)):
        key = ""
        for end, word in enumerate(words[first : first + LONGEST_NAME], first + 1):
            if key and word.is_first:
                break
            if (key := key + word.text) in known:
                yield Span(key, first, end)


def _localities(house: House) -> set[str]:
    """A town like Buchs (SG) is also known without its brackets."""
    return {key_of(name.partition("(")[0]) for name in (house.postcode, *house.towns)} - {""}


def _numbers(house: House) -> set[str]:
    """Such as 15;17;19, or 3-7 for one side of the street."""
    numbers = set(re.split("[;,]", house.number.casefold().replace(" ", "")))
    if ends := re.fullmatch("([0-9]{1,5})-([0-9]{1,5})", house.number):
        numbers.update(map(str, range(int(ends[1]), int(ends[2]) + 1, 2)[:LONGEST_RANGE]))
    return numbers


def _digits(number: str) -> int:
    return int(found[0]) if (found := re.search("[0-9]{1,9}", number)) else 0


def _candidate(house: House) -> Candidate:
    name = f"{house.street} {house.number}".strip()
    town = " ".join([house.postcode, *house.towns[:1]]).strip()
    return Candidate(", ".join(filter(None, (name, town))), house.lat, house.lon)


def _candidates(houses: list[House]) -> list[Candidate]:
    """A street in several parts is named once."""
    return list({each.name: each for each in map(_candidate, houses[:100])}.values())[:CANDIDATES_SHOWN]
