"""How the models of pictures learn. These are part of the format: never change one.

A recipe's contexts give only their count and rate here, as each model makes its own keys.
"""

from tdagzip.models.mix.recipe import Context, Recipe

PIXELS, JPEG = range(2)  # The subjects.
EFFORTS = 3

# fmt: off
_BASE = Recipe(
    contexts=(), selectors=(Context(0, 0, 0, 1),), table_bits=18, stride=0, cursors=1,
    chunk_bits=14, short_order=0, long_order=0, finder_bits=4, shortest_match=0, most_misses=0,
    gate=0, gate_order=0, gate_bits=6,
    first_rates=(127, 71, 49, 37, 30, 25, 22), match_rate=4, knee=11761, drift=200, error_gain=9684,
    first_weight=21000, extra_rate=800, final_rate=230, half_life=383,
)
_STEADY = _BASE._replace(
    table_bits=14, first_rates=(79, 53, 40, 32, 26, 23, 20), drift=321, error_gain=5120,
    final_rate=64,
)
# For each kind of symbol: its contexts at each effort, their rate, and the rest of its recipe.
SUBJECTS = {
    PIXELS: (
        ((4, 6, 8), 26, _BASE._replace(knee=18800, drift=50, extra_rate=500, final_rate=144)),
        ((4, 6, 8), 42, _BASE._replace(first_weight=13000)),
        ((3, 4, 6), 5, _STEADY._replace(error_gain=2000)),
    ),
    JPEG: (
        ((3, 3, 6), 3, _STEADY),
        ((2, 3, 10), 5, _STEADY._replace(table_bits=16, error_gain=3000, extra_rate=500)),
        ((3, 3, 10), 3, _STEADY._replace(error_gain=2000)),
    ),
}
# fmt: on


def recipes_for(subject: int, effort: int, size: int) -> list[Recipe]:
    """Those for a stream of `size` bytes."""
    return [
        recipe._replace(
            contexts=(Context(0, 0, 0, rate),) * counts[effort],
            first_weight=recipe.first_weight // (counts[effort] + 1),
        ).fitted(size)
        for counts, rate, recipe in SUBJECTS[subject]
    ]
