"""How the model of coefficients learns. This is part of the format: never change it."""

from tdagzip.models.pictures.recipes import STEADY, Symbols

SYMBOLS = (  # Ends, AC errors and DC errors.
    Symbols((3, 3, 6), 3, STEADY),
    Symbols((2, 3, 10), 5, STEADY._replace(table_bits=16, error_gain=3000, extra_rate=500)),
    Symbols((3, 3, 10), 3, STEADY._replace(error_gain=2000)),
)


def memory(size: int) -> int:
    """About how many bytes the recent rows of blocks take."""
    return min(700 * size, 112 << 20)
