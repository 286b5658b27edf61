"""What one more definition is worth (section V). The twin of models/definitions/gain.h.

Logarithms are integers, so that every machine chooses the same definitions.
"""

from functools import cache

FRACTION_BITS = 28
BIT = 1 << FRACTION_BITS  # The gain that doubles a code's probability.
LOG2_E = 387_270_501  # log2(e) * BIT
LOG2_ROOT_TWO_PI = 355_877_786  # log2(sqrt(2 pi)) * BIT
# A straight line between knots is off by at most 2^-26 bit. Gains multiply that by a count.
KNOT_BITS = 12


@cache
def knot(index: int) -> int:
    """log2(1 + index / 2^KNOT_BITS). Squaring a number shifts its logarithm left by one bit."""
    if index == 1 << KNOT_BITS:
        return BIT
    mantissa, logarithm = (1 << 31) + (index << 31 - KNOT_BITS), 0
    for _ in range(FRACTION_BITS):
        mantissa = mantissa * mantissa >> 31
        carry = mantissa >> 32
        mantissa >>= carry
        logarithm = 2 * logarithm + carry
    return logarithm


def log(n: int) -> int:
    """log2(n) * BIT, for n from 1 to 2^32 - 1."""
    whole = n.bit_length() - 1
    index, between = divmod((n << 32 - whole) - (1 << 32), 1 << 32 - KNOT_BITS)
    low, high = knot(index), knot(index + 1)
    return whole * BIT + low + ((high - low) * between >> 32 - KNOT_BITS)


def log_factorial(n: int) -> int:
    """log2(n!) * BIT, by Stirling's series."""
    if n < 2:
        return 0
    logarithm = log(n)
    return n * (logarithm - LOG2_E) + logarithm // 2 + LOG2_ROOT_TWO_PI + LOG2_E // 12 // n


def gain(n_a: int, n_b: int, n_ab: int, same: bool, head: int, total: int, forbid: bool) -> int:
    """log2 of the factor by which defining AB multiplies a code's probability, times BIT.

    `n_a` and `n_b` count A and B in the whole code, and `n_ab` the pairs that would be rewritten.
    `same` says that B is A. `head` is the weight of all symbols at the comma (the paper's d + 3c),
    and `total` their weight at the code's end (its k + d + c).
    """
    # A symbol written n times has had the weights 1 to n, so the numerators multiply to n!.
    # The definition itself writes A and B once.
    if same:
        n_a_after = n_b_after = n_a - 2 * n_ab + 2
        bits = log_factorial(n_a_after) - log_factorial(n_a)
    else:
        n_a_after, n_b_after = n_a - n_ab + 1, n_b - n_ab + 1
        bits = log_factorial(n_a_after) - log_factorial(n_a)
        bits += log_factorial(n_b_after) - log_factorial(n_b)
    bits += log_factorial(n_ab)

    # The body's denominators ran from head to total - 1, and will run from head + 3 to
    # total_after - 1. Before them, the comma's head + 1 becomes (head + 1)^2 (head + 4).
    total_after = total - n_ab + 3
    bits += log_factorial(total - 1) - log_factorial(total_after - 1)
    bits += log(head) + log(head + 2) - log(head + 4)

    # So far all is exact. Expression (13) estimates the rest: after each A that remains, B's weight
    # is shared among the other symbols.
    if forbid:
        remaining = n_a - (2 * n_ab if same else n_ab)
        bits += remaining * (log(total_after) - log(total_after - n_b_after - 1))
    return bits
