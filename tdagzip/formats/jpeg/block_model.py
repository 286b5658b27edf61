"""Codes one block's coefficients. The twin is formats/jpeg/block_model.h.

They go from the last one that is not 0 back to the DC. So by the time that the coarse ones come,
all finer detail is known, and they must be about what makes the block's edges meet its neighbours'.
The size of each error is coded in the context of the errors near it, in this block and in others.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.frame import LIMIT, ZIGZAG
from tdagzip.models.integers import clamp
from tdagzip.models.lms import correct_weights, regress
from tdagzip.models.mix.spelling import NO_SYMBOL, STAGE_LOW_NIBBLE
from tdagzip.models.pictures.coder import SIGNS, PictureCoder, key, scaled

ENDS, AC_ERRORS, DC_ERRORS = range(3)  # The kinds of symbol.
EDGE = (64, 90, 90, 87, 80, 67, 49, 26)  # What each frequency adds at a block's edge, in 64ths.
_FEW_TAPS, _TAPS, _FEW_CONTEXTS, _LARGEST_ERROR = 8, 12, 3, 4095
# In 16ths of a step. A smaller prediction is not subtracted, as 0 is so common. What is left of a
# prediction, its *offset*, is a context for the error's size and sign.
_DEAD_ZONE = 80

Grid = dict[tuple[int, int], int]  # By the frequencies across and down. All others are 0.


@dataclass(eq=False)
class Block:
    """What is remembered of a block. Values and errors are multiplied by their steps."""

    end: int = 0
    values: Grid = field(default_factory=lambda: defaultdict(int))
    errors: Grid = field(default_factory=lambda: defaultdict(int))
    energy: int = 0
    dc_error: int = 0

    def smoothed(self, u: int, v: int) -> int:
        e = self.errors
        return 3 * e[u, v] + e[u - 1, v] + e[u + 1, v] + e[u, v - 1] + e[u, v + 1]


BLANK = Block()


class Neighbours(NamedTuple):
    """The last two are at this place in the component before, and in the first of three or more."""

    up: Block
    left: Block
    up_right: Block
    up_left: Block
    last: Block
    first: Block


class ComponentModel:
    """What is learned of one component."""

    def __init__(self, number: int) -> None:
        self.number, self.steps, self.seen = number, b"", [0] * 64
        self.weights = [[0] * _TAPS for _ in ZIGZAG]
        for weights, place in zip(self.weights[1:], ZIGZAG[1:], strict=True):
            weights[:2] = (5 << 16) * (place < 8), (5 << 16) * (place % 8 == 0)


def code_end(coder: PictureCoder, near: Neighbours, part: int, end: int) -> int:
    """Code the index of the last coefficient that is not 0."""
    up, left = near.up.end, near.left.end
    average = (3 * (up + left) + near.up_right.end + near.up_left.end) // 8
    keys = [
        _key(part),
        _key(part, scaled(near.up.energy + near.left.energy, 2), scaled(near.last.energy, 0)),
        _key(part, left, up >> 3),
        _key(part, near.last.end, average >> 2),
        _key(part, up, left >> 3),
        _key(part, average),
        _key(part, up, left),
    ]
    high = coder.symbol(ENDS, keys, 0, 1, average >> 2, end >> 2)
    return 4 * high + coder.symbol(ENDS, keys, STAGE_LOW_NIBBLE + high, 1, NO_SYMBOL, end % 4) % 4


class BlockCoder:
    """Codes one block, which is then `own`."""

    def __init__(
        self, coder: PictureCoder, part: ComponentModel, near: Neighbours, end: int
    ) -> None:
        self._coder, self._part, self._near = coder, part, near
        self._thorough = coder.contexts(AC_ERRORS) > _FEW_CONTEXTS
        self.own = Block(end)
        # For each column and each row: how far the edge is from the neighbour's, so far.
        self._down, self._across = [0] * 8, [0] * 8
        self._mine = self._theirs = 256  # The errors so far, here and in the neighbours.
        self._zeros = 0

    def code(self, values: list[int]) -> None:
        """An encoder reads `values`, and a decoder fills them."""
        for index in reversed(range(64)):
            v, u = divmod(ZIGZAG[index], 8)
            self._down[u] += (-1) ** v * EDGE[v] * self._near.up.values[u, v]
            self._across[v] += (-1) ** u * EDGE[u] * self._near.left.values[u, v]
            if index <= self.own.end:
                values[index] = self._coefficient(index, u, v, values[index])
                self._down[u] -= EDGE[v] * self.own.values[u, v]
                self._across[v] -= EDGE[u] * self.own.values[u, v]

    def _inputs(self, u: int, v: int) -> tuple[int, list[int]]:
        """The inputs that predict a coefficient, after what their sum is added to."""
        near, own = self._near, self.own.values
        down, across = self._down[u] >> 6, self._across[v] >> 6
        up, left, right, corner, last, first = (block.values[u, v] for block in near)
        if u or v:
            finer = [own[u, v + 1], own[u + 1, v]] if u < v else [own[u + 1, v], own[u, v + 1]]
            coarser = [near.up.values[u, v - 1] * (v > 1 or u > 0)]
            coarser += [near.left.values[u - 1, v] * (u > 1 or v > 0)]
            inputs = [down, across, up, left, *coarser, last, *finer, first, right, corner]
            return 0, inputs if self._thorough else inputs[:_FEW_TAPS]
        if BLANK in (near.up, near.left):
            return across if near.up is BLANK else down, [0]
        base = down + across >> 1
        inputs = [down - across, near.last.dc_error, up - base, left - base, corner - base]
        return base, [*inputs, 0 if near.up_right is BLANK else right - up]

    def _coefficient(self, index: int, u: int, v: int, value: int) -> int:
        part, near, own = self._part, self._near, self.own
        step, weights = part.steps[index], part.weights[index]
        inverse, fine, guess, offset = 65536 // step, 0, 0, 0
        inputs: list[int] = []
        if min(u, v) < 1 + (self._thorough or index < 10):
            base, inputs = self._inputs(u, v)
            fine = 16 * base + regress(weights, inputs, 1 << 16)
            offset = fine * inverse >> 16
            if not index or abs(offset) >= _DEAD_ZONE:
                guess = clamp(offset + 8 >> 4, -LIMIT, LIMIT - 1)
            offset -= 16 * guess

        def grade(error: int, fineness: int) -> int:
            return scaled(error * inverse >> 16, fineness)

        e = own.errors
        outer = near.up.smoothed(u, v) + near.left.smoothed(u, v)
        outer += near.up_right.errors[u, v] + near.up_left.errors[u, v]
        inner = 2 * (e[u + 1, v] + e[u, v + 1]) + e[u + 1, v + 1] + e[u + 2, v] + e[u, v + 2]
        inner += e[u - 1, v + 1] + e[u + 1, v - 1]
        adjusted = outer * min(64 * self._mine // self._theirs, 1024) >> 7
        spread = (3 * inner + adjusted + (abs(fine) // 2 if index else 0)) // 4
        level, is_last = grade(spread, 2) >> 1, 0 < index == own.end
        kind, where = 2 * (part.number > 0) + is_last, 64 * (2 * part.number + is_last) + index
        offset_class, far = min(scaled(abs(offset) >> 1, 1), 9), scaled(abs(guess), 0)
        left_to_go = scaled(own.end - index, 1) if index else grade(abs(inputs[0]), 1)
        keys = [
            _key(where),
            _key(where, level),
            _key(kind, grade(spread, 2), offset_class, far > 0),
            _key(kind, left_to_go, min(self._zeros, 5), level >> 1),
            _key(kind, grade(inner, 1), grade(outer >> 1, 1)),
            _key(where // 64, grade(4 * near.last.errors[u, v], 0), far, level),
            _key(where, own.end >> 2, grade(self._mine >> 5, 1)),
            _key(where, grade(near.up.errors[u, v], 0), grade(near.left.errors[u, v], 0)),
            _key(where, grade(e[u + 1, v], 0), grade(e[u, v + 1], 0)),
            _key(kind, u + v, grade(adjusted, 1), grade(outer >> 1, 0)),
            _key(where, min(abs(guess), 63), offset_class >> 1, level >> 2),
        ]
        error = value - guess
        size = self._coder.size(
            AC_ERRORS if index else DC_ERRORS, keys, 0, min(level, 15), abs(error)
        )
        agrees = (guess < 0) == (offset < 0)
        sign = offset_class + 10 * min(level // 2, 7) + 80 * min((size >> 1).bit_length(), 2)
        sign += 240 * (3 if not index else 1 + agrees if guess else 0)
        if is_last and size == abs(guess):  # One of the signs would make it 0, which it cannot be.
            sign = 960 + agrees
        against = size and self._coder.counters.ask(SIGNS, sign, (error < 0) != (offset < 0))
        value = guess + (-size if against != (offset < 0) else size)
        if not -LIMIT <= value < LIMIT:
            raise CorruptError("a coefficient is out of range")

        own.values[u, v] = clamp(value * step, -32767, 32767)
        if inputs:
            miss, rate_shift = 16 * own.values[u, v] - fine, part.seen[index].bit_length() * 2 // 3
            regulariser = 400 * (spread // 16 + step) ** 2
            correct_weights(weights, inputs, miss, regulariser, min(rate_shift, 3))
            part.seen[index], own.dc_error = part.seen[index] + 1, miss >> 4
        e[u, v] = min(size * step, _LARGEST_ERROR)
        self._mine, self._theirs = self._mine + 16 * e[u, v], self._theirs + outer
        self._zeros = 0 if value else self._zeros + 1
        own.energy += size if index else 0
        return value


def _key(*parts: int) -> int:
    """Each part is under 1,024, so one turn of the hash takes them all."""
    return key(sum(part << 10 * place for place, part in enumerate(parts)))
