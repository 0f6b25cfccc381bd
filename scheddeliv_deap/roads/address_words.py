"""An address as words, spelled so that Lettstr. 39 and LETTSTRASSE 39 are the same."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

LONGEST = 300
SHORT_FORMS = {
    **dict.fromkeys(("street", "saint", "sankt"), "st"),
    **{"road": "rd", "avenue": "av", "ave": "av", "lane": "ln", "drive": "dr", "doktor": "dr", "court": "ct"},
    **{"place": "pl", "square": "sq", "boulevard": "bd", "blvd": "bd", "highway": "hwy", "terrace": "ter"},
    **{"crescent": "cres", "north": "n", "south": "s", "east": "e", "west": "w", "professor": "prof"},
}
# German and Dutch join these to the name.
ENDINGS = re.compile("(?:(strasse|straat|str)|platz)$")
WORD = re.compile(r"[0-9]+[a-z]?(?:[-/][0-9]+[a-z]?)*(?![^\W_])|[^\W\d_]+|[0-9]+|[,;()\n]")


class Word(NamedTuple):
    """`is_first` says that it begins the address, or follows a comma."""

    text: str
    is_first: bool

    @property
    def is_number(self) -> bool:
        return self.text[0].isdigit()


def words_of(address: str) -> list[Word]:
    text = unicodedata.normalize("NFKD", address[:LONGEST].casefold())
    words, is_first = [], True
    # One character may have become many, so the text is cut again.
    for word in WORD.findall(re.sub("[\u0300-\u036f'\u2019]", "", text)[:LONGEST]):
        if word[0].isalnum():
            words.append(Word(_plain(word), is_first))
        is_first = not word[0].isalnum()
    return words


@lru_cache(maxsize=100_000)
def _plain(word: str) -> str:
    word = SHORT_FORMS.get(word) or ENDINGS.sub(lambda ending: "st" if ending[1] else "pl", word)
    # An umlaut may be typed as ae, or as a.
    return re.sub("(?<=[aou])e", "", word)


@lru_cache(maxsize=100_000)
def key_of(name: str) -> str:
    return "".join(word.text for word in words_of(name))
