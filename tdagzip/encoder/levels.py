"""The one table of what each level chooses. Code asks for a choice, never for a level's number."""

from typing import NamedTuple

from tdagzip.methods.choices import NUMBERS


class Level(NamedTuple):
    """The choices of one level."""

    # Blocks and repeats.
    block_mebibytes: int
    window_mebibytes: int  # For far repeats.
    anchor_spacing: int  # Far repeats are sought at one place in about so many.
    # A copy costs about six bytes, and the model's context after it. Under 1,024 bytes that is
    # more than the model would spend.
    shortest_repeat: int
    primes_patches: bool  # A patch's model first reads the old file near each change.

    # How hard to look for formats.
    unpacks: bool  # Look inside deflate streams, pictures and base64.
    stores_jpeg: bool  # A model of bytes saves only a few percent on JPEG's codes.
    splits_fastq: bool  # Into names, bases and qualities.
    recodes_line_ends: bool  # To line feeds, which the contexts for lines and fields look for.
    searches_tables: bool  # Of programs, for unwind tables and columns of words.
    searches_arrays: bool  # For arrays in parts, in 24 bits, and of multiples.

    # Which model a stream of bytes gets.
    sorts_from: int  # The KiB from which a stream may take block sorting. 0 for never.
    # The percentage that `mix` must then save on a sample. It is slower, but a sample hides some
    # of what it would learn, so this may be negative.
    mix_gain: int
    hurries: bool  # That sample is short, and sorting joins pairs of bytes first.
    starts_below: int  # The KiB below which text also tries the built-in start.
    full_start: bool  # With the recipe that has more contexts, and takes over twice as long.
    grade: int  # Which of the built-in recipes a short stream gets.
    small_tables: bool  # Even a built-in recipe gets a small hash table.
    tries_rivals: bool  # A short stream tries the recipes of other kinds on a sample.
    tries_all: bool  # It tries every one, on all of itself.
    follows_fields: bool  # Tables, logs and markup get the contexts that parse them.
    fields_gain: int  # The percentage that those must save on text that looks like source code.
    # The percentage of binary data that a table of successors must spell in one step. 0 for never.
    ranked_share: int

    # For a recipe made from a menu. models/mix/recipe.py says what each number means.
    contexts: int
    selectors: int
    gate: int
    fixed_gate: bool  # No kind may have a stricter gate than that.
    table_bits: int
    finder_bits: int
    long_finder: bool  # Every kind has the match model's finder of long matches.
    cursors: int
    match_cursors: int  # The most for kinds that lose by them, as they break matches up.
    text_cursors: int  # The most for source code, markup and lines, which lose most.
    splits_long_tables: bool  # Even so, long ones get two: a quarter faster, and 2% larger.
    lean_samples: bool  # A long stream of samples gets four contexts, as more only learn sooner.
    full_x86: bool  # x86 code gives up no context for the time that parsing it takes.

    # Prose and source code, where they get the contexts of models/mix/words.py.
    word_grade: int  # From 1, which of those built-in recipes a short stream gets. 0 for none.
    word_contexts: int  # For a long one.
    word_selectors: int
    # The KiB below which these are spelled in plain nibbles. That takes half as long again, but
    # what a context learns after one byte then holds after any other.
    nibbles_below: int

    # The models of formats.
    image_groups: int  # The groups of inputs that predict a sample.
    sound_groups: int
    mixing_gain: int  # The percentage that mixing must save on numbers, for it doubles the time.
    picture_effort: int  # From 0 to 2: how many contexts predict a pixel or a JPEG coefficient.

    @property
    def block_size(self) -> int:
        return self.block_mebibytes << 20


EXTREME = 10
Y, _ = True, False

# fmt: off
_TABLE = {
    # level                     1     2     3     4     5     6     7     8     9    9e
    "block_mebibytes":    (    16,   16,   16,   16,   16,   16,   16,   32,   32,   64),
    "window_mebibytes":   (    64,   64,   64,  256,  256,  256,  256,  256,  256,  256),
    "anchor_spacing":     (   256,  256,  256,  128,  128,  128,  128,  128,  128,  128),
    "shortest_repeat":    (   256, 1024, 1024, 2048, 2048, 2048, 2048, 2048, 2048, 4096),
    "primes_patches":     (     _,    _,    _,    Y,    Y,    Y,    Y,    Y,    Y,    Y),

    "unpacks":            (     _,    _,    _,    Y,    Y,    Y,    Y,    Y,    Y,    Y),
    "stores_jpeg":        (     Y,    Y,    Y,    _,    _,    _,    _,    _,    _,    _),
    "splits_fastq":       (     _,    Y,    Y,    Y,    Y,    Y,    Y,    Y,    Y,    Y),
    "recodes_line_ends":  (     _,    Y,    Y,    Y,    Y,    Y,    Y,    Y,    Y,    Y),
    "searches_tables":    (     _,    _,    _,    Y,    Y,    Y,    Y,    Y,    Y,    Y),
    "searches_arrays":    (     _,    _,    _,    Y,    Y,    Y,    Y,    Y,    Y,    Y),

    "sorts_from":         (   256,  256,  256, 4096, 4096, 4096, 4096,    0,    0,    0),
    "mix_gain":           (    25,    1,    1,    4,    0,   -2,   -4,    0,    0,    0),
    "hurries":            (     Y,    _,    _,    _,    _,    _,    _,    _,    _,    _),
    "starts_below":       (     0,    0,    0,   64,   64,  128,  256,  256,  256,  256),
    "full_start":         (     _,    _,    _,    _,    _,    _,    _,    _,    Y,    Y),
    "grade":              (     0,    0,    0,    1,    1,    1,    2,    2,    3,    3),
    "small_tables":       (     Y,    _,    _,    _,    _,    _,    _,    _,    _,    _),
    "tries_rivals":       (     _,    _,    _,    Y,    Y,    Y,    Y,    Y,    Y,    Y),
    "tries_all":          (     _,    _,    _,    _,    _,    _,    _,    _,    _,    Y),
    "follows_fields":     (     _,    _,    _,    _,    _,    Y,    Y,    Y,    Y,    Y),
    "fields_gain":        (     0,    0,    0,    0,    0,    5,    5,    0,    0,    0),
    "ranked_share":       (    55,   55,   75,    0,    0,    0,    0,    0,    0,    0),

    "contexts":           (     2,    2,    3,    4,    5,    6,    8,   11,   14,   31),
    "selectors":          (     0,    0,    0,    0,    0,    1,    1,    2,    2,    6),
    "gate":               (  6000, 6000, 4000, 3000, 2000, 1000,  600,  300,  200,   60),
    "fixed_gate":         (     Y,    Y,    Y,    _,    _,    _,    _,    _,    _,    _),
    "table_bits":         (    16,   17,   18,   19,   20,   20,   21,   21,   22,   24),
    "finder_bits":        (    18,   18,   18,   20,   20,   21,   22,   22,   23,   24),
    "long_finder":        (     _,    _,    _,    Y,    Y,    Y,    Y,    Y,    Y,    Y),
    "cursors":            (     2,    3,    3,    4,    4,    4,    4,    3,    3,    1),
    "match_cursors":      (     2,    3,    3,    3,    2,    2,    2,    2,    2,    1),
    "text_cursors":       (     2,    2,    3,    3,    1,    1,    1,    1,    1,    1),
    "splits_long_tables": (     _,    _,    _,    _,    _,    Y,    Y,    _,    _,    _),
    "lean_samples":       (     _,    _,    _,    _,    Y,    Y,    Y,    Y,    Y,    _),
    "full_x86":           (     _,    _,    _,    _,    _,    Y,    Y,    Y,    Y,    Y),

    "word_grade":         (     0,    0,    0,    0,    0,    0,    0,    1,    2,    3),
    "word_contexts":      (     0,    0,    0,    0,    0,    0,    0,   14,   18,   24),
    "word_selectors":     (     0,    0,    0,    0,    0,    0,    0,    3,    4,    6),
    "nibbles_below":      (     0,    0,    0,    0,    0,    0,    0,    0,  256,65536),

    "image_groups":       (     3,    3,    3,    4,    4,    4,    6,    7,    8,    8),
    "sound_groups":       (     2,    2,    2,    4,    4,    4,    4,    4,    4,    4),
    "mixing_gain":        (    99,   10,    6,    4,    3,    2,    1,    0,    0,    0),
    "picture_effort":     (     0,    0,    0,    0,    0,    1,    2,    2,    2,    2),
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
