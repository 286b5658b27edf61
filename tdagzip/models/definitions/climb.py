"""Hill climbing (section IV): make the best definition, again and again, while any gains.

The twin of models/definitions/climb.c. Each definition changes every other pair's gain a
little. To ask them all each time would take quadratic time, so the climb goes in rounds: it surveys
the pairs, queues those that gain, and checks each again when its turn comes.
"""

import heapq
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Generic

from tdagzip.models.definitions.code import Code, Letter
from tdagzip.models.definitions.gain import BIT, gain
from tdagzip.models.definitions.pairs import Pairs
from tdagzip.models.definitions.weights import Pair, Weights

MAX_DEFINITIONS = 32_000  # With the bytes and some spare words, they fit one Huffman code.
MAX_FORBIDDEN = 1024  # After any one symbol. Coding the next symbol adds up their weights.
# Rewriting a pair in fewer places than this never pays for its definition. It can gain only as a
# forbidden successor, and that gain grows with the counts of both its symbols.
LEAST_PLACES = 3
COMMONEST = 16  # So all pairs of this many symbols are tried, even those that never occur.
ROUND_GROWTH = 4  # A round may add a quarter to the definitions that earlier rounds could make.
ROUNDS = 56  # The 43rd may reach MAX_DEFINITIONS.
SLACK = 16  # A pair loses its turn once it has lost more than 1/16 of the gain it was queued with.


def climb(
    text: Sequence[Letter],
    alphabet: Iterable[Letter] | None = None,
    max_definitions: int = MAX_DEFINITIONS,
    forbid: bool = True,
) -> Code[Letter]:
    """A likely code for `text`. By default the alphabet is its letters in order of appearance."""
    letters = tuple(dict.fromkeys(text if alphabet is None else alphabet))
    return Climber(text, letters, forbid).climb(min(max_definitions, len(text)))


class Climber(Generic[Letter]):
    """A code on its way up."""

    def __init__(self, text: Sequence[Letter], alphabet: Sequence[Letter], forbid: bool) -> None:
        numbers = {letter: number for number, letter in enumerate(alphabet)}
        try:
            symbols = [numbers[letter] for letter in text]
        except KeyError as error:
            raise ValueError(f"{error.args[0]!r} is not in the alphabet") from None
        self.alphabet = alphabet
        self.size = len(text)
        self.pairs = Pairs(symbols)
        self.model = Weights(len(alphabet), forbid)  # As they stand at the code's end.
        for symbol in symbols:
            self.model.count(symbol)
        self.lengths = [1] * len(alphabet)
        self.definitions: list[Pair] = []
        self.gains: list[float] = []
        self.queue: list[tuple[int, Pair]] = []  # By falling gain, then by rising symbols.

    def climb(self, max_definitions: int) -> Code[Letter]:
        """Climb until a round finds nothing, or a limit is reached."""
        horizon = 0
        for _ in range(ROUNDS):
            made = len(self.definitions)
            if made >= max_definitions:
                break
            horizon = min(horizon + 1 + horizon // ROUND_GROWTH, max_definitions)
            self.survey()
            while self.queue and len(self.definitions) < horizon:
                self.step()
            if len(self.definitions) == made:
                break
        return Code(self.alphabet, self.definitions, list(self.pairs.body()), self.gains)

    def pair_gain(self, pair: Pair) -> int:
        """What defining `pair` would gain now, or 0 if a limit rules it out."""
        left, right = pair
        model = self.model
        too_long = self.lengths[left] + self.lengths[right] > self.size
        if too_long or len(model.forbidden(left)) == MAX_FORBIDDEN:
            return 0
        n_a, n_b, n_ab = model.weights[left] - 1, model.weights[right] - 1, self.pairs.count(pair)
        head = len(self.alphabet) + 3 * len(self.definitions)
        return gain(n_a, n_b, n_ab, left == right, head, model.total, model.forbid)

    def offer(self, pair: Pair, bits: int) -> None:
        """Queue `pair` if it gains."""
        if bits > 0:
            heapq.heappush(self.queue, (-bits, pair))

    def is_frequent(self, pair: Pair) -> bool:
        """Whether rewriting `pair` could pay for its definition."""
        return len(self.pairs.places.get(pair, ())) >= LEAST_PLACES

    def survey(self) -> None:
        """Fill the queue afresh."""
        self.queue = []
        for pair in filter(self.is_frequent, self.pairs.places):
            self.offer(pair, self.pair_gain(pair))
        if self.model.forbid:
            weights = self.model.weights
            commonest = heapq.nlargest(COMMONEST, range(len(weights)), key=weights.__getitem__)
            for left, right in product(commonest, commonest):
                if not self.is_frequent((left, right)) and right not in self.model.forbidden(left):
                    self.offer((left, right), self.pair_gain((left, right)))

    def step(self) -> None:
        """Define the queue's first pair, or send it back if its gain has fallen."""
        key, pair = heapq.heappop(self.queue)
        promised, bits = -key, self.pair_gain(pair)
        if bits < promised - promised // SLACK:
            self.offer(pair, bits)
            return
        left, right = pair
        n_ab = self.pairs.count(pair)
        symbol = self.model.define(left, right)
        self.model.count(left, 1 - n_ab)
        self.model.count(right, 1 - n_ab)
        self.model.count(symbol, n_ab)
        self.lengths.append(self.lengths[left] + self.lengths[right])
        self.definitions.append(pair)
        self.gains.append(bits / BIT)
        for arisen in filter(self.is_frequent, self.pairs.rewrite(pair, symbol)):
            self.offer(arisen, self.pair_gain(arisen))
