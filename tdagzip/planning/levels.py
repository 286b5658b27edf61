"""The one table of what each level may spend."""

from typing import NamedTuple


class Level(NamedTuple):
    """A row of the table."""

    block_mebibytes: int
    # How much size to give up for time in choosing recipes and tables, from 3 down to 0 for none.
    haste: int
    # A copy costs about six bytes, and the model's context after it. Under 1,024 bytes that is
    # more than the model would spend, which only the fastest level accepts for the time it saves.
    shortest_repeat: int
    grade: int  # Which of the three built-in recipes a short stream gets.
    # For a recipe made from a menu. models/mix/recipe.py says what each means.
    contexts: int
    selector: bool
    gate: int
    table_bits: int
    finder_bits: int
    cursors: int
    # The groups of inputs that predict a sample.
    image_groups: int
    sound_groups: int
    # The percentage that mixing must save on an array of numbers, for it doubles the time.
    mixing_gain: int

    @property
    def block_size(self) -> int:
        return self.block_mebibytes << 20


DEFAULT_LEVEL = 6

# fmt: off
LEVELS = {
    #       block haste repeat grade contexts selector   gate table finder cursors image sound mix
    1: Level(   4,    3,   128,    0,       1,   False, 18000,   16,    16,      2,    2,    2, 99),
    2: Level(   8,    2,  1024,    0,       2,   False,  6000,   17,    18,      3,    3,    2, 10),
    3: Level(  16,    1,  1024,    0,       3,   False,  4000,   18,    18,      3,    3,    2,  6),
    4: Level(  16,    0,  2048,    1,       4,   False,  2000,   19,    20,      3,    4,    4,  4),
    5: Level(  16,    0,  2048,    1,       5,   False,  1500,   20,    20,      2,    4,    4,  3),
    6: Level(  16,    0,  2048,    1,       6,    True,  1000,   20,    21,      2,    4,    4,  2),
    7: Level(  16,    0,  2048,    2,       8,    True,   600,   21,    22,      2,    5,    4,  1),
    8: Level(  32,    0,  2048,    2,      10,    True,   300,   21,    22,      2,    5,    4,  0),
    9: Level(  32,    0,  2048,    2,      13,    True,   150,   22,    23,      1,    5,    4,  0),
}
# fmt: on
