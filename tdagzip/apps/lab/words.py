"""Finds the words in text without spaces: each symbol of Solomonoff's code is taken for one."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from random import Random
from typing import NamedTuple

from tdagzip.apps.lab.scoring import Match
from tdagzip.models.definitions.climb import climb

LONGEST = 100_000  # Symbols. The climb is in Python here, and longer texts are cut.


class Finding(NamedTuple):
    """A text cut into pieces. Each method has a score for its cuts, and one for whole pieces."""

    pieces: list[str]
    scores: dict[str, tuple[Match, Match]]

    def commonest(self, count: int) -> list[str]:
        """The pieces of two or more symbols that are used most."""
        used = Counter(piece for piece in self.pieces if len(piece) > 1)
        return [piece for piece, _ in used.most_common(count)]


def split(text: str) -> list[str]:
    """The runs of letters, with their accents and vowel signs, in lower case."""
    text = unicodedata.normalize("NFC", text).lower()
    runs = groupby(text, lambda char: unicodedata.category(char)[0] in "LM")
    return ["".join(run) for is_word, run in runs if is_word]


def run(words: Sequence[str], seed: int) -> Finding:
    """Join `words`, and try to part them again. The baseline cuts as often, but at random."""
    text = "".join(words)[:LONGEST]
    code = climb(text)
    pieces = ["".join(code.phrase(symbol)) for symbol in code.body]
    true, found = cuts(words, len(text)), cuts(pieces, len(text))
    guessed = sorted(Random(seed).sample(range(1, len(text)), len(found)))
    methods = {"definitions": found, "random cuts": guessed}
    return Finding(pieces, {name: score(made, true, len(text)) for name, made in methods.items()})


def cuts(pieces: Sequence[str], size: int) -> list[int]:
    """Where one piece ends and the next begins, within the first `size` symbols."""
    return [end for end in accumulate(map(len, pieces)) if end < size]


def score(found: list[int], true: list[int], size: int) -> tuple[Match, Match]:
    """For cuts, and for pieces. A piece is right if it has both its cuts, and none between."""
    same_cuts = len(set(found) & set(true))
    same_pieces = len(set(pairwise([0, *found, size])) & set(pairwise([0, *true, size])))
    return (
        Match.of(same_cuts, len(found), len(true)),
        Match.of(same_pieces, len(found) + 1, len(true) + 1),
    )
