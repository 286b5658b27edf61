"""A recipe is a `mix` model written down as numbers. Levels differ only in their recipes."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tdagzip.models.mix.start import Start

MAX_CONTEXTS, MAX_SELECTORS = 31, 7
COUNTS = 8

# The facts that a context can be made of. facts.py says what each holds.
HISTORY, OLDER, MATCH, WORDS, ABOVE, LINE, FOLLOWERS, LOUDNESS = range(8)
ARM64, X86, WASM, WASM_STACK = range(8, 12)
SHAPE, SKELETON, TEMPLATE, TOKENS, SEQUELS, LINE_NUMBER = range(12, 18)
FIELD, CELL, ROW, FIELD_NUMBER = range(18, 22)
FLOW, JOINED, PHRASE, CLAUSE, OUTLINE, LAYOUT, RECALL = range(22, 29)
FACTS = range(29)

# The name, least and greatest value of each of a recipe's first numbers.
BOUNDS = (
    ("table_bits", 4, 24),
    ("stride", 0, 1 << 24),
    ("cursors", 1, 4),
    ("chunk_bits", 4, 20),
    ("short_order", 0, 8),
    ("long_order", 0, 24),
    ("finder_bits", 4, 26),
    ("shortest_match", 0, 16),
    ("most_misses", 0, 32),
    ("gate", 0, 32767),
    ("gate_order", 0, 7),
    ("gate_bits", 6, 26),
    *[("first_rates", 0, 127)] * (COUNTS - 1),
    ("match_rate", 0, 127),
    ("knee", 0, 32767),
    ("drift", 0, 32767),
    ("error_gain", 0, 32767),
    ("first_weight", 0, 32767),
    ("extra_rate", 0, 16383),
    ("final_rate", 0, 16383),
    ("half_life", 1, 32767),
)


class Context(NamedTuple):
    """Some bits of the last eight bytes, and some bits of one other fact."""

    history: int = 0
    fact: int = HISTORY
    mask: int = 0
    rate: int = 20  # How fast its nodes learn once they are old, in 128ths.


class Recipe(NamedTuple):
    """Everything that the decoder must know to rebuild the encoder's model."""

    contexts: tuple[Context, ...]
    selectors: tuple[Context, ...] = ()  # Each picks one more set of weights.
    table_bits: int = 20  # The node table has 2^table_bits buckets of 64 bytes.
    stride: int = 0  # The length of a record or row.
    cursors: int = 1  # How many chunks are coded at once, a step of each in turn.
    chunk_bits: int = 14

    # The match model.
    short_order: int = 5  # How many bytes a finder hashes. 0 turns it off.
    long_order: int = 20
    finder_bits: int = 20
    shortest_match: int = 4
    most_misses: int = 12  # Of the last 32 bytes, before a match is given up.
    gate: int = 1000  # Below this chance of a miss, in 32768ths, the mixer is skipped.
    gate_order: int = 4
    gate_bits: int = 18

    # How nodes learn.
    first_rates: tuple[int, ...] = (127, 60, 50, 36, 36, 28, 26)
    match_rate: int = 4
    knee: int = 11761
    drift: int = 321
    error_gain: int = 9684

    # How weights learn.
    first_weight: int = 2667
    extra_rate: int = 1176
    final_rate: int = 133
    half_life: int = 383

    start: "Start | None" = None  # What the model knows before its first byte.

    @property
    def frozen(self) -> int:
        """How many of the first contexts have their nodes in the start."""
        return self.start.frozen if self.start else 0

    @property
    def facts(self) -> set[int]:
        """Those that it uses."""
        return {context.fact for context in (*self.contexts, *self.selectors)}

    def fitted(self, size: int) -> "Recipe":
        """The recipe with no table larger than `size` bytes of text can use."""
        bits = max(size, 16).bit_length()
        nodes = max(size, 16) * max(len(self.contexts) - self.frozen, 1)
        return self._replace(
            table_bits=min(self.table_bits, nodes.bit_length()),
            finder_bits=min(self.finder_bits, bits + 1),
            gate_bits=min(self.gate_bits, bits + 2),
        )

    def memory(self, size: int) -> int:
        """About how many bytes the C twin needs to code `size` bytes."""
        return self.fitted(size).table_memory + size

    @property
    def table_memory(self) -> int:
        """The same for its tables alone, at their full size."""
        tables = (64 << self.table_bits) + (4 << self.finder_bits) + (1 << self.gate_bits)
        tables += len(self.start.buckets) + len(self.start.rows) if self.start else 0
        # A selector's weights take 128 KiB an input. One selector's are too few to count.
        return tables + (len(self.selectors[1:]) * (len(self.contexts) + 1) << 17)

    def numbers(self) -> list[int]:
        """The recipe laid flat, in the order of `mix_recipe` in models/mix/mix.h."""
        numbers: list[int] = []
        for field in (*self[2:-1], len(self.contexts), len(self.selectors)):
            numbers += field if isinstance(field, tuple) else [field]
        return numbers + [n for context in (*self.contexts, *self.selectors) for n in context]
