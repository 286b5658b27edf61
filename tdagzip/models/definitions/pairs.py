"""A code's body, with the places of all its pairs. The twin of models/definitions/pairs.c.

Rewriting a pair touches only its own places and their neighbours, and each rewrite shortens the
body. So all the definitions together cost time in proportion to the text, however many they are.
"""

from collections.abc import Iterator, Sequence

from tdagzip.models.definitions.weights import Pair


class Pairs:
    """A linked list of symbols. A symbol's place is that of its first letter in the text."""

    def __init__(self, text: Sequence[int]) -> None:
        self._symbols = list(text)
        self._end = len(text)
        self._after = list(range(1, self._end + 1))
        self._before = list(range(-1, self._end))
        # Each inner dict is an ordered set. A pair gets all its places during one pass from left
        # to right, the one that makes its newer symbol, so they are in rising order.
        self.places: dict[Pair, dict[int, None]] = {}
        for place in range(self._end - 1):
            self._link(place)

    def count(self, pair: Pair) -> int:
        """How many times `pair` can be rewritten: AAA holds AA in two places, but only once."""
        if pair[0] != pair[1]:
            return len(self.places.get(pair, ()))
        return sum(1 for _ in self._apart(pair))

    def rewrite(self, pair: Pair, symbol: int) -> set[Pair]:
        """Write `symbol` for `pair` from left to right. Return the pairs that arose on the way."""
        arisen = set()
        for place in list(self._apart(pair)):
            before, second = self._before[place], self._after[place]
            after = self._after[second]
            if before >= 0:
                self._unlink(before)
            self._unlink(place)
            if after < self._end:
                self._unlink(second)
            self._symbols[place] = symbol
            self._after[place], self._before[after] = after, place
            if before >= 0:
                arisen.add(self._link(before))
            if after < self._end:
                arisen.add(self._link(place))
        return arisen

    def body(self) -> Iterator[int]:
        """The symbols as they now stand."""
        place = 0
        while place < self._end:
            yield self._symbols[place]
            place = self._after[place]

    def _apart(self, pair: Pair) -> Iterator[int]:
        taken = -1
        for place in self.places.get(pair, ()):
            if place != taken:
                yield place
                taken = self._after[place]

    def _pair_at(self, place: int) -> Pair:
        return self._symbols[place], self._symbols[self._after[place]]

    def _link(self, place: int) -> Pair:
        pair = self._pair_at(place)
        self.places.setdefault(pair, {})[place] = None
        return pair

    def _unlink(self, place: int) -> None:
        pair = self._pair_at(place)
        del self.places[pair][place]
        if not self.places[pair]:
            del self.places[pair]
