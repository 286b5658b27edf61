"""The one table of what each level may spend."""

from typing import NamedTuple


class Level(NamedTuple):
    """A column of the table."""

    block_mebibytes: int
    window_mebibytes: int  # For far repeats.
    anchor_spacing: int  # Far repeats are sought at one place in about so many.
    unpacks: int  # 1 if it looks inside deflate streams, pictures and base64.
    # How much size to give up for time in choosing recipes and tables, from 3 down to 0 for none.
    haste: int
    # A copy costs about six bytes, and the model's context after it. Under 1,024 bytes that is
    # more than the model would spend.
    shortest_repeat: int
    quick: int  # 1 if long streams take the `quick` model, and only short ones `mix`.
    grade: int  # Which of the built-in recipes a short stream gets.
    # For a recipe made from a menu. models/mix/recipe.py says what each means.
    contexts: int
    selectors: int
    gate: int
    table_bits: int
    finder_bits: int
    cursors: int
    # The groups of inputs that predict a sample.
    image_groups: int
    sound_groups: int
    # The percentage that mixing must save on an array of numbers, for it doubles the time.
    mixing_gain: int
    picture_effort: int  # From 0 to 2: how many contexts predict a pixel or a JPEG coefficient.

    @property
    def block_size(self) -> int:
        return self.block_mebibytes << 20


NUMBERS, DEFAULT_LEVEL, EXTREME = range(1, 10), 6, 10

# fmt: off
_TABLE = {
    # level                   1      2      3      4      5      6      7      8      9     9e
    "block_mebibytes":  (     8,     8,    16,    16,    16,    16,    16,    32,    32,    64),
    "window_mebibytes": (    64,    64,    64,   256,   256,   256,   256,   256,   256,   256),
    "anchor_spacing":   (   256,   256,   256,   128,   128,   128,   128,   128,   128,   128),
    "unpacks":          (     0,     0,     0,     1,     1,     1,     1,     1,     1,     1),
    "haste":            (     3,     2,     1,     0,     0,     0,     0,     0,     0,     0),
    "shortest_repeat":  (  1024,  1024,  1024,  2048,  2048,  2048,  2048,  2048,  2048,  4096),
    "quick":            (     1,     0,     0,     0,     0,     0,     0,     0,     0,     0),
    "grade":            (     0,     0,     0,     1,     1,     1,     2,     2,     3,     3),
    "contexts":         (     2,     2,     3,     4,     5,     6,     8,    11,    14,    31),
    "selectors":        (     0,     0,     0,     0,     0,     1,     1,     2,     2,     6),
    "gate":             ( 18000,  6000,  4000,  2000,  1500,  1000,   600,   300,   200,    60),
    "table_bits":       (    16,    17,    18,    19,    20,    20,    21,    21,    22,    24),
    "finder_bits":      (    16,    18,    18,    20,    20,    21,    22,    22,    23,    24),
    "cursors":          (     2,     3,     3,     4,     4,     4,     4,     3,     3,     1),
    "image_groups":     (     3,     3,     3,     4,     4,     4,     6,     7,     8,     8),
    "sound_groups":     (     2,     2,     2,     4,     4,     4,     4,     4,     4,     4),
    "mixing_gain":      (    99,    10,     6,     4,     3,     2,     1,     0,     0,     0),
    "picture_effort":   (     0,     0,     0,     0,     0,     1,     2,     2,     2,     2),
}
# fmt: on
*_PLAIN, _TOP = map(Level._make, zip(*(_TABLE[name] for name in Level._fields), strict=True))
_MEMORY = ("block_mebibytes", "window_mebibytes", "table_bits", "finder_bits")

# By a level's number, plus EXTREME for `-e`. As in xz, that spends time but little more memory:
# below 9 it has the last column's model within its own level's blocks and tables.
LEVELS = dict(zip(NUMBERS, _PLAIN, strict=True))
LEVELS |= {
    number + EXTREME: _TOP._replace(**{name: getattr(level, name) for name in _MEMORY})
    for number, level in LEVELS.items()
}
LEVELS[NUMBERS[-1] + EXTREME] = _TOP
