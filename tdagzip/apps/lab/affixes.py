"""Finds prefixes and suffixes: the definitions that hold a word's start or its end."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from tdagzip.models.definitions.climb import climb

MOST_WORDS = 8000  # The climb is in Python here.
_START, _END, _SHORTEST_STEM = "<", ">", 3


class Affix(NamedTuple):
    """One such as "un-" or "-ing", and how many different words are written with it."""

    text: str
    uses: int
    stems: int  # Those in which the rest is a word too: the sign that it is a true one.


def run(words: Iterable[str]) -> list[Affix]:
    """The affixes, with the most stems first. Each word counts once, or "the" would be one."""
    known = dict.fromkeys(list(dict.fromkeys(words))[:MOST_WORDS])
    # Each word has a separator of its own kind at each end, and the climb may join two of those.
    code = climb("".join(f"{_START}{word}{_END}" for word in known))
    phrases = {"".join(code.phrase(symbol)) for symbol in set(code.body)}
    starts = {one.rpartition(_START)[2] for one in phrases if _START in one} - {""}
    ends = {one.partition(_END)[0] for one in phrases if _END in one} - {""}
    uses: Counter[str] = Counter()
    stems: Counter[str] = Counter()
    for word in known:
        for cut in range(1, len(word)):
            front, back = word[:cut], word[cut:]
            for affix, found, stem in (
                (f"{front}-", front in starts, back),
                (f"-{back}", back in ends, front),
            ):
                if found and len(stem) >= _SHORTEST_STEM:
                    uses[affix] += 1
                    stems[affix] += stem in known
    return [Affix(text, uses[text], count) for text, count in stems.most_common() if count]
