"""Arithmetic that Python and C do alike."""

BIT = 256  # Logarithms count 256ths of a bit.


def log(value: int) -> int:
    """The base-2 logarithm, in straight lines between powers of two. 0 counts as 1."""
    whole = max(value, 1).bit_length() - 1
    return BIT * whole + (BIT * value >> whole) % BIT


def wrap(value: int, bits: int = 64) -> int:
    """The signed integer that has the same low `bits` bits."""
    half = 1 << bits - 1
    return (value + half) % (2 * half) - half


def shift(value: int, places: int) -> int:
    """`value` times 2^places, rounded down."""
    return value << places if places >= 0 else value >> -places


def clamp(value: int, least: int, most: int) -> int:
    return min(max(value, least), most)
