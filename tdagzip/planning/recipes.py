"""The recipe for a stream: a level says how much of its kind's menu to take."""

from functools import cache
from typing import NamedTuple

from tdagzip.methods.mix.built_in import BINARY, BUILT_IN, TEXT
from tdagzip.models.mix.names import named
from tdagzip.models.mix.recipe import Recipe
from tdagzip.planning import classify

__all__ = ["BLOCK_SIZES", "BUILT_IN", "TABLE", "recipe_for"]


class Level(NamedTuple):
    """What a level may spend."""

    contexts: int
    selector: bool
    gate: int
    table_bits: int
    finder_bits: int
    cursors: int
    block_mebibytes: int


LEVELS = {
    1: Level(1, False, 18000, 16, 16, 2, 4),
    2: Level(2, False, 6000, 17, 18, 3, 8),
    3: Level(3, False, 4000, 18, 18, 3, 16),
    4: Level(4, False, 2000, 19, 20, 3, 16),
    5: Level(5, False, 1500, 20, 20, 2, 16),
    6: Level(6, True, 1000, 20, 21, 2, 16),
    7: Level(8, True, 600, 21, 22, 2, 16),
    8: Level(10, True, 300, 21, 22, 2, 32),
    9: Level(13, True, 150, 22, 23, 1, 32),
}
BLOCK_SIZES = {number: level.block_mebibytes << 20 for number, level in LEVELS.items()}

_LEAN_TABLE_BITS = 17  # 8 MiB. A built-in recipe's table can be 64 MiB, too much for level 1.
TABLE = BINARY[0]._replace(table_bits=_LEAN_TABLE_BITS)  # For side data. Part of the format.
_SHORT = 1 << 18  # A stream below this takes a built-in recipe, which costs one byte, not 100.
_CACHED = 1 << 20  # A stream below this gains little time from cursors, and they cost size.


def recipe_for(kind: int, level: int, size: int, stride: int = 0) -> Recipe:
    """The recipe for a stream of `size` bytes."""
    if size < _SHORT and kind in (*classify.TEXTS, classify.BINARY, classify.X86):
        recipe = (TEXT if kind in classify.TEXTS else BINARY)[(level - 1) // 3]
        if level == 1 and recipe.fitted(size).table_bits > _LEAN_TABLE_BITS:
            return recipe._replace(table_bits=_LEAN_TABLE_BITS)
        return recipe
    recipe = _from_menu(kind, level)
    return recipe._replace(
        stride=2 if kind == classify.UTF16 else stride,
        cursors=1 if size < _CACHED else recipe.cursors,
    )


@cache
def _from_menu(kind: int, level: int) -> Recipe:
    from tdagzip.planning.menus import LONG_MATCHES, MENUS, QUICKEST, SHORT_MATCHES

    names, selector, numbers = MENUS[kind]
    if level == 1:
        names, changes = QUICKEST[kind]
        numbers = numbers | changes
    elif level <= 3 and kind in SHORT_MATCHES:
        numbers = numbers | {"long_order": 0}
    elif level >= 6 and kind in LONG_MATCHES:
        numbers = numbers | {"cursors": 1}
    may = LEVELS[level]
    contexts = tuple(map(named, names.split()[: may.contexts]))
    recipe = Recipe(contexts, gate=may.gate, cursors=may.cursors)._replace(**numbers)  # type: ignore[arg-type]
    recipe = recipe._replace(
        table_bits=min(may.table_bits, numbers.get("table_bits", 99)),
        finder_bits=min(may.finder_bits, numbers.get("finder_bits", 99)),
        first_weight=21000 // (len(contexts) + 1),  # The inputs start as equals.
    )
    if may.selector:
        # Three sets of weights move at each step, not two.
        slower = {
            "extra_rate": recipe.extra_rate * 2 // 3,
            "final_rate": recipe.final_rate * 2 // 3,
        }
        recipe = recipe._replace(selector=named(selector), **slower)  # type: ignore[arg-type]
    return recipe
