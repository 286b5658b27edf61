"""Finds the matches that an encoder with some parameters would have found.

Each inserted place joins a *chain* of the places whose first bytes hash alike. The twin is
formats/deflate/hash_chains.h, which gets the same answers with fewer steps.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, takewhile

from tdagzip.formats.deflate.parameters import Parameters
from tdagzip.formats.deflate.syntax import LONGEST, SHORTEST, WINDOW, Token

LEAST_DEPTH = 256  # Of the search for a match that was not predicted.
NO_MATCH = 0, 0


class HashChains:
    """Is asked about rising places in `text`. Matches lie from `floor` up to `end`."""

    def __init__(self, text: bytes, params: Parameters) -> None:
        self._text, self._params = text, params
        self._chains: dict[int, list[int]] = defaultdict(list)
        self._inserted = 0  # All earlier places have been inserted, or passed over.
        self.floor = self.end = 0

    def best(self, place: int, to_beat: int) -> Token:
        """The match that the encoder would find, if it is longer than `to_beat`."""
        params = self._params
        chain = params.chain // 4 if to_beat >= params.good else params.chain
        best = max(to_beat, params.min_match - 1), 0
        for found in self._candidates(place, chain, params.max_distance):
            if found[0] > best[0] and (best := found)[0] >= params.nice:
                break
        if not best[1] or (best[0] == SHORTEST and best[1] > params.too_far):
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
        if length > self._params.max_insert:
            self._inserted = max(self._inserted, place + length)

    def _deep(self, place: int) -> Iterator[Token]:
        return self._candidates(place, max(self._params.chain, LEAST_DEPTH), WINDOW)

    def _candidates(self, place: int, depth: int, reach: int) -> Iterator[Token]:
        if (most := min(self.end - place, LONGEST)) < SHORTEST:
            return
        for new in range(self._inserted, place + 1):
            self._chains[self._hash(new)].append(new)
        self._inserted = max(self._inserted, place + 1)
        earlier = (one for one in reversed(self._chains[self._hash(place)]) if one < place)
        first, text = max(self.floor, place - reach), self._text
        for source in takewhile(first.__le__, islice(earlier, depth)):
            length = 0
            while length < most and text[source + length] == text[place + length]:
                length += 1
            yield length, place - source

    def _hash(self, place: int) -> int:
        hash_bytes, bits = self._params[:2]
        word = self._text[place : place + hash_bytes].ljust(hash_bytes, b"\0")
        if hash_bytes == 4:
            return int.from_bytes(word, "little") * 0x9E3779B1 % (1 << 32) >> 32 - bits
        shift = (bits + 2) // 3
        return (word[0] << 2 * shift ^ word[1] << shift ^ word[2]) % (1 << bits)
