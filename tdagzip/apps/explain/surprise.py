"""How surprising each field is, given the others in its column.

A field's surprise is -log2 of the chance that its column gives a value so rare, so large or so far
from the last. That is the first half of a two-part code. The second half, which says which such
value it is, is left out: it is all that a random id costs, and the same on every line.

A column is counted whole before any of it is judged, so a field's position does not matter.
"""

import math
import re
from array import array
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, pairwise
from statistics import median
from typing import TypeVar

from tdagzip.apps.explain.clocks import seconds
from tdagzip.apps.explain.fields import A_CLOCK, Fields

_Symbol = TypeVar("_Symbol", bound=Hashable)
_Bits = Iterator[tuple[int, float]]  # Pairs of a field's index and its surprise.

_NUMBER = re.compile(r"([-+]?\d{1,30}(?:\.\d{1,30})?(?:[eE][-+]?\d\d?)?)[a-zA-Zµ%/]{0,5}\.?")
_PREFIX = re.compile(r"\W*\w*")
_NETWORK = re.compile(r"\W*\w*\W*\w*")
_FEWEST = 4  # A shorter column predicts nothing.
_DULL = 2  # Fewer bits than this are no surprise.
# The bits that a number pays for being twice, or half, another. Small ones are common in any range.
_DOUBLING, _HALVING = 2.0, 0.6
_BEYOND = 6  # The most bits that a number pays above those of a value seen only once.
_UNKNOWN = 1.25  # A text that is found nowhere else must be spelled too, and pays this much more.
_SMOOTH = 16  # A counter's spread is this many usual steps or, if it often falls, the square.
_CROWDING = 0.75  # The bits forgiven each time that the surprises in one place double.


def surprises(fields: Fields, normal: int) -> "array[float]":
    """The bits for each field. If `normal` is not 0, that many are a baseline and alone teach."""
    judge, places = _Judge(fields, normal), fields.places.values()
    for column in places:
        judge.time(column)
    bits = array("f", [0]) * len(fields.texts)
    regions: dict[int, Hashable] = {}  # The column in which a field was most surprising.
    for number, column in enumerate(chain(places, fields.templates.values())):
        if (bisect_left(column, normal) if normal else len(column)) >= _FEWEST:
            for index, cost in judge.bits(column):
                if cost > bits[index] and index >= normal:
                    bits[index], regions[index] = cost, number
    for (name, quoted, place), column in fields.places.items():
        if quoted and place:  # Past its first word, a quotation is one region.
            regions.update((index, name) for index in column if bits[index])
    _forgive_crowds(bits, regions, len(fields.firsts) - 1)
    return bits


class _Judge:
    """Charges the fields of one column at a time."""

    def __init__(self, fields: Fields, normal: int) -> None:
        self.texts, self.masks, self.normal = fields.texts, fields.masks, normal
        self.seen = Counter(self.texts[:normal] if normal else self.texts)
        self.steps: dict[int, float] = {}
        self.stepped = bytearray(len(self.texts))  # Whether a field is judged by its step alone.

    def time(self, column: Sequence[int]) -> None:
        """Judge the steps of a place's clocks and counters. A template would see only some."""
        clocks = [index for index in column if self.masks[index] == A_CLOCK]
        self._step(clocks, [seconds(self.texts[index]) for index in clocks])
        numbers, values = self._numbers(column)
        if numbers and _is_counter(values):
            self._step(numbers, values)

    def bits(self, column: Sequence[int]) -> _Bits:
        """A field's bits by its form, its step or magnitude, and its text. The most will count."""
        yield from self._rare(column, [self.masks[index] for index in column])
        yield from ((index, self.steps[index]) for index in self.steps.keys() & column)
        column = [index for index in column if not self.stepped[index]]
        texts = [self.texts[index] for index in column]
        yield from self._rare(column, texts)
        numbers, values = self._numbers(column)
        if numbers:
            yield from _magnitudes(numbers, values, self.normal, _HALVING)
        elif len(distinct := set(texts)) > _FEWEST:  # An address can be new in its start alone.
            for start in _PREFIX, _NETWORK:
                starts = {text: found[0] for text in distinct if (found := start.match(text))}
                yield from self._rare(column, [starts[text] for text in texts])

    def _rare(self, column: Sequence[int], symbols: list[str]) -> _Bits:
        for index, cost in _rarities(column, symbols, self.normal):
            unknown = self.seen[self.texts[index]] <= (not self.normal)
            yield index, cost * (_UNKNOWN if unknown else 1)

    def _step(self, column: list[int], values: list[float]) -> None:
        self.steps.update(_steps(column, values, self.normal))
        for index in column:
            self.stepped[index] = True

    def _numbers(self, column: Sequence[int]) -> tuple[list[int], list[float]]:
        """The numbers and their values. If they are few, they are ids that have no letter."""
        texts = self.texts
        distinct = {texts[index] for index in column}
        values = {text: float(found[1]) for text in distinct if (found := _NUMBER.fullmatch(text))}
        numbers = [index for index in column if texts[index] in values] if values else []
        if 2 * len(numbers) <= len(column):
            return [], []
        return numbers, [values[texts[index]] for index in numbers]


def _counts(column: Sequence[int], symbols: list[_Symbol], normal: int) -> Counter[_Symbol]:
    return Counter(symbols[: bisect_left(column, normal)] if normal else symbols)


def _dear(column: Sequence[int], symbols: list[_Symbol], bits: dict[_Symbol, float]) -> _Bits:
    if dear := {symbol: cost for symbol, cost in bits.items() if cost > _DULL}:
        for index, symbol in zip(column, symbols, strict=True):
            if symbol in dear:
                yield index, dear[symbol]


def _rarities(column: Sequence[int], symbols: list[_Symbol], normal: int) -> _Bits:
    """After Good and Turing, the chance of a symbol so rare is the share of all that are as rare.

    Commoner symbols count too, by the square of the ratio, so that near ties are ties.
    """
    counts = _counts(column, symbols, normal)
    if not counts or (len(counts) == 1 and not normal):
        return
    kinds, unseen = Counter(counts.values()), int(normal > 0)
    by_count = {}
    for count in {*kinds, 1 - unseen}:
        own = count + unseen  # A baseline has not counted the field itself.
        mass = sum(many * min(other, own * own / other) for other, many in kinds.items())
        by_count[count] = math.log2((counts.total() + unseen) / (mass + unseen))
    if max(by_count.values()) > _DULL:
        yield from _dear(column, symbols, {one: by_count[counts[one]] for one in set(symbols)})


def _magnitudes(column: Sequence[int], values: list[float], normal: int, halving: float) -> _Bits:
    """The chance of a number so large, or so small, if each of the others has a power-law tail."""
    sizes = {value: round(2 * math.log2(abs(value))) / 2 for value in set(values) if value}
    least = min(sizes.values(), default=0) - 1
    octaves = [sizes.get(value, least) for value in values]
    counts = _counts(column, octaves, normal)
    total, itself = counts.total(), int(not normal)
    if total < _FEWEST:
        return
    bits = {}
    for own in set(octaves):
        above = sum(n * 2 ** (_DOUBLING * min(other - own, 0)) for other, n in counts.items())
        below = sum(n * 2 ** (halving * min(own - other, 0)) for other, n in counts.items())
        bits[own] = math.log2(total / (min(above, below) - itself + 2**-_BEYOND))
    yield from _dear(column, octaves, bits)


def _is_counter(values: list[float]) -> bool:
    """Whether each number is best told from the last, as an epoch clock's is."""
    if len(set(values)) <= _SMOOTH:
        return False
    steps = [after - before for before, after in pairwise(values) if after != before]
    ordered, size = sorted(values), len(values)
    spread = ordered[3 * size // 4] - ordered[size // 4]
    rises = 4 * sum(step > 0 for step in steps) > 3 * len(steps)
    return median(map(abs, steps)) * (_SMOOTH if rises else _SMOOTH**2) < spread


def _steps(column: Sequence[int], values: list[float], normal: int) -> _Bits:
    """A step pays for its direction, and then for its size among the steps that way."""
    steps = [after - before for before, after in pairwise(values)]
    if len(steps) < _FEWEST:
        return
    if normal and 0 < (first := bisect_left(column, normal)) < len(column):
        steps[first - 1] = 0  # The text does not continue its baseline.
    start, column = column[0], column[1:]
    bits = defaultdict(float, _magnitudes(column, steps, normal, 0))
    for index, cost in _rarities(column, [step < 0 for step in steps], normal):
        bits[index] = max(bits[index], cost) + min(bits[index], cost) / 2
    # One wrong value makes two steps, there and back. Both are charged to it.
    for (index, there), (following, back) in pairwise(zip(column, steps, strict=True)):
        if bits.get(index) and abs(there + back) < abs(there) / 2:
            bits[index] = max(bits[index], bits.pop(following, 0))
    if abs(steps[0] + steps[1]) > abs(steps[0]) / 2 and column[0] in bits:
        bits[start] = bits.pop(column[0])  # The first value has no step there, only one back.
    yield from bits.items()


def _forgive_crowds(bits: "array[float]", regions: dict[int, Hashable], lines: int) -> None:
    """Where surprises are more common than their bits claim, as in user agents, lower them."""
    members = defaultdict(list)
    for index, name in regions.items():
        members[name].append(index)
    for region in members.values():
        costs = sorted(bits[index] for index in region)
        for index in region:
            rivals = len(costs) - bisect_left(costs, bits[index] - 1)
            expected = max(lines * 2 ** -bits[index], 1)
            bits[index] -= min(_CROWDING * math.log2(max(rivals / expected, 1)), bits[index])
