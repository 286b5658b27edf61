"""Finds the matches that an encoder of some style would have found.

Each noted place joins a *chain* of the places whose first bytes hash alike. The twin is
formats/deflate/hash_chains.h, which gets the same answers with fewer steps.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, takewhile

from tdagzip.formats.deflate.parameters import Style
from tdagzip.formats.deflate.syntax import LONGEST, SHORTEST, WINDOW, Token

LEAST_DEPTH = 256  # Of the search for a match that was not predicted.
NO_MATCH = 0, 0


class Matches:
    """Is asked about rising places in `text`. Matches lie from `floor` up to `end`."""

    def __init__(self, text: bytes, style: Style) -> None:
        self._text, self._style = text, style
        self._chains: dict[int, list[int]] = defaultdict(list)
        self._noted = 0  # All earlier places have been noted, or passed over.
        self.floor = self.end = 0

    def best(self, place: int, to_beat: int) -> Token:
        """The match that the encoder would find, if it is longer than `to_beat`."""
        style = self._style
        chain = style.chain // 4 if to_beat >= style.good else style.chain
        best = max(to_beat, style.shortest - 1), 0
        for found in self._candidates(place, chain, style.reach):
            if found[0] > best[0] and (best := found)[0] >= style.nice:
                break
        if not best[1] or (best[0] == SHORTEST and best[1] > style.reach_of_three):
            return NO_MATCH
        return best

    def steps(self, place: int) -> list[int]:
        """After a wrong prediction: each length that beats all nearer matches, after a 2."""
        steps = [SHORTEST - 1]
        for length, _ in self._deep(place):
            if length > steps[-1]:
                steps.append(length)
        return steps

    def distances(self, place: int, length: int) -> list[int]:
        """After a wrong prediction: all that give `length` bytes or more, nearest first."""
        return [distance for found, distance in self._deep(place) if found >= length]

    def take(self, place: int, length: int) -> None:
        """The stream has this match."""
        if length > self._style.noted:
            self._noted = max(self._noted, place + length)

    def _deep(self, place: int) -> Iterator[Token]:
        return self._candidates(place, max(self._style.chain, LEAST_DEPTH), WINDOW)

    def _candidates(self, place: int, depth: int, reach: int) -> Iterator[Token]:
        if (most := min(self.end - place, LONGEST)) < SHORTEST:
            return
        for new in range(self._noted, place + 1):
            self._chains[self._hash(new)].append(new)
        self._noted = max(self._noted, place + 1)
        earlier = (one for one in reversed(self._chains[self._hash(place)]) if one < place)
        first, text = max(self.floor, place - reach), self._text
        for source in takewhile(first.__le__, islice(earlier, depth)):
            length = 0
            while length < most and text[source + length] == text[place + length]:
                length += 1
            yield length, place - source

    def _hash(self, place: int) -> int:
        hashed, bits = self._style[:2]
        word = self._text[place : place + hashed].ljust(hashed, b"\0")
        if hashed == 4:
            return int.from_bytes(word, "little") * 0x9E3779B1 % (1 << 32) >> 32 - bits
        shift = (bits + 2) // 3
        return (word[0] << 2 * shift ^ word[1] << shift ^ word[2]) % (1 << bits)
