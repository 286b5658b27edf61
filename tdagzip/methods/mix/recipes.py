"""The recipe for each kind of data."""

from tdagzip.methods.mix import kinds
from tdagzip.models.mix.recipe import MATCH, WORDS, Context, Recipe


def order(length: int, rate: int = 20) -> Context:
    """The last `length` bytes."""
    return Context((1 << 8 * length) - 1, rate=rate)


_PREDICTED = Context(0xFF, MATCH, 0xFF)
_WORD, _WORD_PAIR = Context(0xFF, WORDS, (1 << 21) - 1), Context(0xFF, WORDS, (1 << 42) - 1)

TEXT = Recipe((order(2), order(3), order(4), order(6), _PREDICTED, _WORD, _WORD_PAIR))
BINARY = Recipe((order(1), order(2), order(3), order(4), Context(0xFFFF00), _PREDICTED))

# A payload may name these by their place here, so they are part of the format.
BUILT_IN = (TEXT, BINARY)
TABLE = BINARY  # For side tables.
BLOCK_SIZES = {level: 4 << 20 if level < 3 else 16 << 20 for level in range(1, 10)}


def recipe_for(kind: int, level: int, size: int, stride: int = 0) -> Recipe:
    """The recipe for a stream of `size` bytes."""
    return TEXT if kind <= kinds.UTF16 else BINARY._replace(stride=stride)
