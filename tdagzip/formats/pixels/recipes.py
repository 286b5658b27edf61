"""How the model of pixels learns. This is part of the format: never change it."""

from tdagzip.models.pictures.recipes import BASE, STEADY, Symbols

SYMBOLS = (  # Choices, nibbles and errors.
    Symbols((4, 6, 8), 26, BASE._replace(knee=18800, drift=50, extra_rate=500, final_rate=144)),
    Symbols((4, 6, 8), 42, BASE._replace(first_weight=13000)),
    Symbols((3, 4, 6), 5, STEADY._replace(error_gain=2000)),
)


def memory(size: int) -> int:
    """About how many bytes the recent rows and the tables of places take."""
    return min(4 * size, 16 << 20)
