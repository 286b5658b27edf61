"""Turns the memory into evidence: for each possible outcome, the facts that speak for it.

A fact is a cell in one of a few tables, and each cell has a weight. No weight belongs to a symbol,
so what is learned about one habit holds for the next. Saved models depend on all that is here.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from math import factorial, prod
from typing import Generic

from tdagzip.models.predictor.memory import NOVELTIES, ORDERS, Memory
from tdagzip.models.predictor.vocabulary import TRACE_BITS, Word
from tdagzip.models.trie import Symbol

FREQUENT = 6  # The most frequent symbols are always candidates,
RECENT = 12  # and so are those of the latest events.
SHAPE = 4  # So many of the latest events are compared with each other.
OCTAVES = 12  # Ages and sizes are classed by their number of bits, up to this many classes.
LARGE = 1 << OCTAVES - 1
OCTAVE = [number.bit_length() for number in range(LARGE)]

VISIT_CLASS = [bisect_right((2, 3, 5, 9, 17, 33), n) for n in range(TRACE_BITS + 1)]
HIT_CLASS = [bisect_right((2, 3, 4, 6, 9, 13, 19, 27, 38, 50), n) for n in range(TRACE_BITS + 1)]
VISITS, HITS = VISIT_CLASS[-1] + 1, HIT_CLASS[-1] + 1
LAST_TWO = TRACE_BITS - 2  # Shifted by this, a trace tells of the last two visits.

# The tables, with the length of each axis.
TABLES = {
    # For a symbol that followed a context: the order, its visits, the symbol's hits, its last two.
    "follower": (len(ORDERS), VISITS, HITS, 4),
    # For the one that followed it last: the order, whether it is the longest, and how long ago.
    "last follower": (len(ORDERS), 2, OCTAVES),
    # For each candidate: its age, by its count, and by its hits among the latest events.
    "count": (OCTAVES, OCTAVES),
    "lately": (OCTAVES, HITS),
    # For each of the latest symbols: which of them are equal, and its place.
    "shape": (factorial(SHAPE), SHAPE),
    # For a rare symbol and for a new one: the vocabulary's size.
    "rare": (OCTAVES,),
    "new": (OCTAVES,),
    # For a new one: how many of the latest events were new, and which of the last three.
    "novelty": (NOVELTIES + 1,),
    "last novelty": (8,),
}
*STARTS, WEIGHTS = accumulate(map(prod, TABLES.values()), initial=0)
FOLLOWER, LAST_FOLLOWER, COUNT, LATELY, SHAPES, RARE, NEW, NOVELTY, LAST_NOVELTY = STARTS
# An outcome has at most 29 facts, with those of hints.py, so a product stays within a float.
LEAST_WEIGHT, MOST_WEIGHT = 2.0**-20, 2.0**20

# Parts of cells' numbers that would otherwise be worked out for each candidate.
_HIT_COLUMN = [hits * 4 for hits in HIT_CLASS]
_AGE_ROWS = [(COUNT + octave * OCTAVES, LATELY + octave * HITS) for octave in OCTAVE]


def facts_of_word(word: Word[Symbol], now: int) -> list[int]:
    """What the vocabulary says of a candidate."""
    age, count = now - word.time, word.count
    count_row, lately_row = _AGE_ROWS[age if age < LARGE else -1]
    lately = HIT_CLASS[(word.trace >> age).bit_count()]
    return [count_row + OCTAVE[count if count < LARGE else -1], lately_row + lately]


class Evidence(Generic[Symbol]):
    """The outcomes: each candidate, then "a rare symbol" (any other known one), then "a new one".

    `facts` lists each outcome's cells. `rare_count` is the sum of the rare symbols' counts.
    """

    __slots__ = ("candidates", "facts", "rare_count")

    def __init__(self, memory: Memory[Symbol]) -> None:
        vocabulary, latest, now = memory.vocabulary, memory.latest, memory.time
        found: dict[Symbol, list[int]] = {symbol: [] for symbol in latest[:RECENT]}
        for frequent in vocabulary.ranked[:FREQUENT]:
            found[frequent.symbol] = []

        longest = len(memory.state) - 1
        for kind, context in enumerate(memory.state):
            row = FOLLOWER + (kind * VISITS + VISIT_CLASS[context.visits]) * HITS * 4
            for symbol, trace in context.traces.items():
                fact = row + _HIT_COLUMN[trace.bit_count()] + (trace >> LAST_TWO)
                if symbol in found:
                    found[symbol].append(fact)
                else:
                    found[symbol] = [fact]
            age = now - context.time
            row = LAST_FOLLOWER + (kind * 2 + (kind == longest)) * OCTAVES
            found[symbol].append(row + OCTAVE[age if age < LARGE else -1])  # The last follower.

        # The shape of "abab" is that of "cdcd": each event's first place among the latest.
        places = [*map(latest.index, latest[:SHAPE])]
        shape = 0
        for radix, place in enumerate(places, 1):
            shape = shape * radix + place
        for place in dict.fromkeys(places):
            found[latest[place]].append(SHAPES + shape * SHAPE + place)

        words, rare_count = vocabulary.words, vocabulary.total
        for symbol, facts in found.items():
            if word := words.get(symbol):  # A context may outlast a symbol's record.
                facts += facts_of_word(word, now)
                rare_count -= word.count

        size, novelty = OCTAVE[min(len(words), LARGE - 1)], memory.novelty
        new = [NEW + size, NOVELTY + novelty.bit_count(), LAST_NOVELTY + novelty % 8]
        self.candidates = found
        self.facts = [*found.values(), [RARE + size], new]
        self.rare_count = rare_count

    def facts_of(self, symbol: Symbol, memory: Memory[Symbol]) -> list[int]:
        """The facts of the outcome that `symbol` belongs to."""
        if symbol in self.candidates:
            return self.candidates[symbol]
        return self.facts[-2 if symbol in memory.vocabulary.words else -1]
