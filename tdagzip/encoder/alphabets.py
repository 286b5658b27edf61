"""Chooses the pairs that block sorting joins, which buys time with a little size."""

from collections import Counter
from collections.abc import Sequence
from heapq import nlargest
from itertools import accumulate, compress

from tdagzip import _native
from tdagzip.encoder import successors, trials
from tdagzip.methods import sorting
from tdagzip.models.sorting.pairs import ROUNDS, Alphabet, Pair

_SAMPLE = 1 << 17
_EXCEPTION_PART = 4096  # At most one byte in so many may be an exception, as each is stored.
_RAREST_PAIR = 1024  # A pair must be one in so many of the sample's.
_LEAST_SAVING = 0.2  # Of the symbols. Less time than that is not worth the size.
_SHARES = (0.5, 0.6, 1.0)  # Of the values still spare, for each round.


def choose(data: bytes) -> Alphabet | None:
    """The alphabet for `data`, unless none would shorten it much."""
    counts = _count_bytes(data)
    by_rarity = sorted(range(256), key=counts.__getitem__)
    totals = accumulate(counts[byte] for byte in by_rarity)
    spare = list(compress(by_rarity, (total <= len(data) // _EXCEPTION_PART for total in totals)))
    if len(spare) <= ROUNDS:
        return None
    alphabet, unused = Alphabet(spare[0], ()), spare[1:]
    symbols = sample = trials.pieces(data, 1, _SAMPLE)
    values = bytes(range(256))
    for number, share in enumerate(_SHARES, start=1):
        rounds, seen = alphabet.rounds(), successors.count_pairs(symbols)
        least = len(symbols) // _RAREST_PAIR
        common = [pair for pair in compress(range(1 << 16), seen) if seen[pair] > least]
        plain = set(range(256)).difference(spare).union(pair.value for pair in alphabet.pairs)
        parts = (
            (first, second)
            for pair in nlargest(len(common), common, key=seen.__getitem__)
            if {first := values[pair >> 8], second := values[pair & 255]} <= plain
            and 1 + max(rounds[first], rounds[second]) == number
        )
        new = [
            Pair(value, *own)
            for value, own in zip(unused[: int(share * len(unused))], parts, strict=False)
        ]
        alphabet, unused = Alphabet(alphabet.escape, (*alphabet.pairs, *new)), unused[len(new) :]
        symbols, values = sorting.pack(sample, alphabet)[0], alphabet.order()
    return alphabet if len(symbols) < (1 - _LEAST_SAVING) * len(sample) else None


def _count_bytes(data: bytes) -> Sequence[int]:
    if _native.in_use():
        return _native.core.count_bytes(data)
    counts = Counter(data)
    return [counts[byte] for byte in range(256)]
