"""What each subject's recipes.py builds on. Recipes are part of the format: never change one.

A recipe's contexts give only their count and rate here, as each model makes its own keys.
"""

from typing import NamedTuple

from tdagzip.models.mix.recipe import Context, Recipe

EFFORTS = 3

# fmt: off
BASE = Recipe(
    contexts=(), selectors=(Context(0, 0, 0, 1),), table_bits=18, stride=0, cursors=1,
    chunk_bits=14, short_order=0, long_order=0, finder_bits=4, shortest_match=0, most_misses=0,
    gate=0, gate_order=0, gate_bits=6,
    first_rates=(127, 71, 49, 37, 30, 25, 22), match_rate=4, knee=11761, drift=200, error_gain=9684,
    first_weight=21000, extra_rate=800, final_rate=230, half_life=383,
)
STEADY = BASE._replace(
    table_bits=14, first_rates=(79, 53, 40, 32, 26, 23, 20), drift=321, error_gain=5120,
    final_rate=64,
)
# fmt: on


class Symbols(NamedTuple):
    """How one kind of symbol is learned."""

    contexts: tuple[int, int, int]  # At each effort.
    rate: int
    rest: Recipe

    def recipe(self, effort: int, size: int) -> Recipe:
        """That for a stream of `size` bytes."""
        count = self.contexts[effort]
        return self.rest._replace(
            contexts=(Context(0, 0, 0, self.rate),) * count,
            first_weight=self.rest.first_weight // (count + 1),
        ).fitted(size)
