"""Facts that see the text with its details left out. The twin of models/mix/tokens.h.

Two lines of a log may have no eight bytes in common, and yet differ only in their numbers. A token
is a run of plain bytes: letters, digits and `_`. From the low end:

    SHAPE     the last 8 shapes: a run of digits, of small letters, of capitals or of one other byte
    SKELETON  a 16-bit hash of the digits since the last other byte, then the last 6 other bytes
    TEMPLATE  16-bit hashes of those digits, of the number before them, of the line so far without
              its digits, and of the whole line above without them
    TOKENS    16-bit hashes of the unfinished token, the one before, the name of the innermost open
              tag or bracket, and that of the last one to close inside it
    SEQUELS   the 4 bytes that last followed this token, then the same for the skeleton
"""

from collections import defaultdict

from tdagzip.models.mix.integers import HASH_A, HASH_C, MASK_32, MASK_64, top_bits
from tdagzip.models.mix.recipe import SEQUELS, SHAPE, SKELETON, TEMPLATE, TOKENS

TAGS = 8  # Deeper ones take the places of the outermost.
SEQUEL_BITS = 18

DIGITS = b"0123456789"
SMALL = bytes([*b"abcdefghijklmnopqrstuvwxyz", *range(128, 256)])
CAPITALS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ"
PLAIN = frozenset(DIGITS + SMALL + CAPITALS + b"_")
OPENERS, CLOSERS = b"([{", b")]}"
SHAPES = bytes.maketrans(DIGITS + SMALL + CAPITALS, b"0" * 10 + b"a" * len(SMALL) + b"A" * 26)
NEWLINE, LESS = b"\n<"


def extended(hashed: int, byte: int) -> int:
    """The 32-bit hash of a text with one more byte. That of no text is 0."""
    return (hashed + byte) * HASH_C & MASK_32


def stir(hashed: int, value: int) -> int:
    """A 32-bit hash of two numbers."""
    hashed = extended(hashed, value + 1)
    return hashed ^ hashed >> 15


def halves(*hashes: int) -> int:
    """The top 16 bits of each hash, side by side from the low end."""
    return sum(hashed >> 16 << 16 * place for place, hashed in enumerate(hashes))


class Tokens:
    """One cursor's summaries. All cursors share the table of `sequels`."""

    def __init__(self, sequels: defaultdict[int, int]) -> None:
        self.token = self.token_before = self.template = 0
        self.is_word = False  # Whether the latest token starts with other than a digit.
        self._shapes = self._skeleton = 0
        self._digits = self._digits_before = self._template_above = 0
        self._tags = [0] * TAGS
        self._depth = 0
        self._naming = False  # Whether this token is a tag's name.
        self._sequels = sequels
        self._sequel_slots = [0, 0]

    def gather(self, values: list[int]) -> None:
        """Fill in these facts."""
        tag, closed_tag = (self._tags[(self._depth + inward) % TAGS] for inward in (0, 1))
        after_token, after_skeleton = (self._sequels[slot] for slot in self._sequel_slots)
        values[SHAPE] = self._shapes
        values[SKELETON] = self._skeleton_and_digits()
        values[TEMPLATE] = halves(
            self._digits, self._digits_before, self.template, self._template_above
        )
        values[TOKENS] = halves(self.token, self.token_before, tag, closed_tag)
        values[SEQUELS] = after_token | after_skeleton << 32

    def observe(self, byte: int, last: int) -> None:
        """Move past `byte`, which came after `last`."""
        if SHAPES[byte] != self._shapes & 255:
            self._shapes = (self._shapes << 8 | SHAPES[byte]) & MASK_64
        if byte in DIGITS:
            self._digits = extended(self._digits, byte)
        else:
            self._digits_before, self._digits = self._digits or self._digits_before, 0
            self._skeleton = (self._skeleton << 8 | byte) & MASK_64
            if byte == NEWLINE:
                self._template_above, self.template = self.template, 0
            else:
                self.template = extended(self.template, byte)
        if byte in PLAIN:
            if not self.token:
                self.is_word = byte not in DIGITS
            self.token = extended(self.token, byte)
        else:
            self.token_before, self.token = self.token or self.token_before, 0
        self._follow_tags(byte, last)
        self._follow_sequels(byte)

    def _skeleton_and_digits(self) -> int:
        return (self._skeleton << 16 | self._digits >> 16) & MASK_64

    def _follow_tags(self, byte: int, last: int) -> None:
        """A tag is named by the token after its `<`, and a bracket by the token before it."""
        if byte in PLAIN:
            if last == LESS:
                self._depth += 1
                self._naming = True
            return
        if self._naming:
            self._tags[self._depth % TAGS] = self.token_before
            self._naming = False
        if byte in OPENERS:
            self._depth += 1
            self._tags[self._depth % TAGS] = self.token_before
        elif byte in CLOSERS or bytes([last, byte]) in (b"</", b"/>"):
            self._depth -= 1

    def _follow_sequels(self, byte: int) -> None:
        for slot in self._sequel_slots:
            self._sequels[slot] = (self._sequels[slot] << 8 | byte) & MASK_32
        keys = self.token or self.token_before + byte, self._skeleton_and_digits() << 16 | 1
        self._sequel_slots = [top_bits(key * HASH_A, SEQUEL_BITS) for key in keys]
