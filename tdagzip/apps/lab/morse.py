"""Finds the letters in Morse code that has no gaps, in the way that `words` finds words."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence

# Morse code as a binary heap: from place n, a dot leads to 2n and a dash to 2n + 1.
_TREE = "  etianmsurwdkgohvf l pjbxcyzq"
CODES = {
    letter: f"{place:b}"[1:].replace("0", ".").replace("1", "-")
    for place, letter in enumerate(_TREE)
    if letter != " "
}


def signals(text: str) -> list[str]:
    """The dots and dashes of each letter from a to z, with any accent dropped."""
    return [CODES[char] for char in unicodedata.normalize("NFD", text).lower() if char in CODES]


def bits(symbols: Sequence[str]) -> float:
    """What it costs to write `symbols` by their frequencies, as the body of a code does."""
    return sum(n * math.log2(len(symbols) / n) for n in Counter(symbols).values())
