"""A Reed-Solomon erasure code over GF(2^16), by the additive FFT of Lin, Chung and Han.

A row is a run of 16-bit symbols, and each column of symbols is a code word by itself: the values of
one polynomial at points 0, 1, 2 and so on. The parity rows take the first points, up to a power of
two, and the data rows those that follow. The transform makes the work for a row grow with the
logarithm of the number of parity rows, where a matrix would make it grow with that number.

Here a row is one integer, so that a step acts on all of its symbols. reed_solomon.c is the twin.
"""

import struct
from collections.abc import Sequence
from functools import cache
from operator import add, mul, sub

from tdagzip import _native

ROW = 1020  # Bytes.
POLYNOMIAL = 0x1002D
LAST_OF_BASIS = 0x800  # The lowest power of x whose trace is 1.
_BITS = 16
_ORDER = (1 << _BITS) - 1
_ONES = int.from_bytes(b"\1\0" * (ROW // 2), "little")


def encode(data: bytes, count: int) -> bytes:
    """`count` parity rows for the rows of `data`."""
    span = _power_of_two(count)
    if _native.in_use():
        return _native.core.parity_encode(data, span, _is_avx2())[: count * ROW]
    rows, total = _split(data), [0] * span
    for start in range(0, len(rows), span):
        group = (rows[start : start + span] + [0] * span)[:span]
        _interpolate(group, span + start)
        total = [a ^ b for a, b in zip(total, group, strict=True)]
    _evaluate(total, 0)
    return _join(total[:count])


def restore(data: bytes, parity: bytes, lost: Sequence[int]) -> bytes:
    """The data rows among `lost`, which numbers the data rows and then the parity rows.

    The lost rows must hold zeros, and be no more than the parity rows.
    """
    rows, count = len(data) // ROW, len(parity) // ROW
    span = _power_of_two(count)
    wanted = [span + row for row in lost if row < rows]
    erased = [*wanted, *(row - rows for row in lost if row >= rows), *range(count, span)]
    factors = _factors(erased, _power_of_two(span + rows))
    known = b"".join([parity, bytes((span - count) * ROW), data])
    if _native.in_use():
        packed = (struct.pack(f"<{len(one)}H", *one) for one in (factors, wanted))
        return _native.core.parity_restore(known, next(packed), next(packed), _is_avx2())
    # The code word times the locator is known at every point, since it is zero at the erased ones.
    # There, its derivative is the code word times the locator's derivative.
    values = list(map(_times, _split(known), factors))
    values += [0] * (len(factors) - len(values))
    _interpolate(values, 0)
    _differentiate(values)
    _evaluate(values, 0)
    return _join([_times(values[point], factors[point]) for point in wanted])


def _is_avx2() -> bool:
    return _native.kernel() == "avx2"


def _times(row: int, factor: int) -> int:
    product = 0
    while factor and row:
        product ^= row * (factor & 1)
        carries = row >> (_BITS - 1) & _ONES
        row = (row << 1) ^ (carries << _BITS) ^ carries * (POLYNOMIAL & _ORDER)
        factor >>= 1
    return product


@cache
def _points() -> list[int]:
    """The field in the order of a Cantor basis, which makes each twiddle factor a point too."""
    basis, points = [LAST_OF_BASIS], [0]
    while len(basis) < _BITS:
        basis.append(_times(basis[-1], basis[-1]) ^ basis[-1])
    for element in reversed(basis):
        points += [point ^ element for point in points]
    return points


def _evaluate(rows: list[int], first: int) -> None:
    """Turn a polynomial's coefficients into its values at the points from `first` on."""
    for level in reversed(range(len(rows).bit_length() - 1)):
        half = 1 << level
        for start in range(0, len(rows), 2 * half):
            twiddle = _points()[(first + start) >> level]
            for low in range(start, start + half):
                rows[low] ^= _times(rows[low + half], twiddle)
                rows[low + half] ^= rows[low]


def _interpolate(rows: list[int], first: int) -> None:
    """The inverse of `_evaluate`."""
    for level in range(len(rows).bit_length() - 1):
        half = 1 << level
        for start in range(0, len(rows), 2 * half):
            twiddle = _points()[(first + start) >> level]
            for low in range(start, start + half):
                rows[low + half] ^= rows[low]
                rows[low] ^= _times(rows[low + half], twiddle)


def _differentiate(rows: list[int]) -> None:
    """A term has one factor for each bit of its number, and each factor's derivative is 1."""
    for term in range(len(rows)):
        rows[term] = 0
        for level in range(len(rows).bit_length() - 1):
            if not term >> level & 1:
                rows[term] ^= rows[term | 1 << level]


def _factors(erased: list[int], size: int) -> list[int]:
    """The locator's value at each point, or at an erased point the inverse of its derivative.

    The locator is the product of (x - e) over the erased points, so its logarithm is a convolution
    under XOR. Taking the logarithm of 0 as 0 leaves out the one factor that the derivative lacks.
    """
    powers, logarithms = _tables()
    is_erased = [0] * size
    for point in erased:
        is_erased[point] = 1
    spectra = _hadamard(is_erased), _hadamard([logarithms[point] for point in _points()[:size]])
    sums = _hadamard(list(map(mul, *spectra)))
    return [
        powers[(-total if gone else total) // size % _ORDER]
        for total, gone in zip(sums, is_erased, strict=True)
    ]


@cache
def _tables() -> tuple[list[int], list[int]]:
    powers, logarithms, value = [], [0] * (_ORDER + 1), 1
    for exponent in range(_ORDER):
        powers.append(value)
        logarithms[value] = exponent
        value = (value << 1) ^ (value >> (_BITS - 1)) * POLYNOMIAL
    return powers, logarithms


def _hadamard(values: list[int]) -> list[int]:
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[::2], values[1::2]
        values = [*map(add, even, odd), *map(sub, even, odd)]
    return values


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _split(data: bytes) -> list[int]:
    return [int.from_bytes(data[at : at + ROW], "little") for at in range(0, len(data), ROW)]


def _join(rows: list[int]) -> bytes:
    return b"".join(row.to_bytes(ROW, "little") for row in rows)
