"""Codes a text with 32 cursors, each in a part of its own, which all share the nodes.

A step takes less time than fetching a node from memory. So the cursors move in rounds of one byte
each, and the C twin asks for the nodes of a whole round at once.
"""

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.models.mix.integers import HASH_C, MASK_32, MASK_64, newest_bytes
from tdagzip.models.mix.spelling import LISTED, Spelling
from tdagzip.models.quick.nodes import Nodes
from tdagzip.models.quick.recipe import QuickRecipe

CURSORS = 32

_HASH_NEWER, _HASH_OLDER, _HASH_EXTRA = 0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35
_RANK_BITS = 9
_HIT_BITS = 2  # So many of a match's last predictions say how far to trust it.
_TRUSTED = (1 << _HIT_BITS) - 1


class Cursor:
    """A place in the text, and the byte that is being spelled there."""

    def __init__(self, position: int) -> None:
        self.position = position
        self.history = 0
        self.match = 0  # The position of the byte that is expected here, or 0 for none.
        self.hits = 0  # A bit for each of the match's predictions, with the newest lowest.
        self.stage = self.parent_hash = self.child_hash = 0
        self.slot = self.slot_check = self.candidate = 0


class Quick:
    """One run of the model. A decoder gives it a text of zeros to fill in."""

    def __init__(self, recipe: QuickRecipe, successors: bytes | None, text: bytes) -> None:
        self._recipe = recipe
        self._nodes = Nodes(recipe)
        self._rows = [(successors or b"")[LISTED * byte :][:LISTED] for byte in range(256)]
        self._finder: dict[int, tuple[int, int]] = {}  # A check and a position in each slot.
        self._text = bytearray(text)

    def code(self, coder: RangeCoder) -> bytes:
        """Code the text, and return it."""
        text = self._text
        length = len(text) // CURSORS
        cursors = [Cursor(number * length) for number in range(CURSORS)]
        for _ in range(length):
            for cursor in cursors:
                self._begin_byte(cursor)
            spelling = cursors
            while spelling:
                spelling = [cursor for cursor in spelling if self._step(coder, cursor)]
            for cursor in cursors:
                self._end_byte(cursor)
        for position in range(CURSORS * length, len(text)):  # These few go as they are.
            text[position] = coder.code_symbol(range(257), text[position])
        return bytes(text)

    def _begin_byte(self, cursor: Cursor) -> None:
        recipe = self._recipe
        row = self._rows[cursor.history & 255]
        expected = trust = 0
        if cursor.match:
            byte = self._text[cursor.match]
            expected = 1 + (row.index(byte) if byte in row else LISTED + byte)
            trust = (cursor.hits & _TRUSTED) << _RANK_BITS
        place = cursor.position % (1 << recipe.position_bits) << _RANK_BITS + _HIT_BITS
        cursor.stage = Spelling(row).first_stage
        cursor.parent_hash = _hash(cursor.history, recipe.parent_order, place + trust + expected)
        expected *= recipe.child_matches
        cursor.child_hash = _hash(cursor.history, recipe.child_order, place + expected)

        # A slot has 32 bits, and the check takes those that a position leaves free.
        finder_hash = _hash(cursor.history, recipe.finder_order, 0)
        cursor.slot = finder_hash >> 31 - recipe.table_bits
        cursor.slot_check = finder_hash & MASK_32 >> len(self._text).bit_length()
        check, position = self._finder.get(cursor.slot, (0, 0))
        cursor.candidate = position if check == cursor.slot_check else 0

    def _step(self, coder: RangeCoder, cursor: Cursor) -> bool:
        """Code one symbol, and return whether the byte needs another."""
        spelling, salt = Spelling(self._rows[cursor.history & 255]), cursor.stage * _HASH_NEWER
        hashes = cursor.parent_hash + salt & MASK_32, cursor.child_hash + salt & MASK_32
        symbol = spelling.symbol_at(cursor.stage, self._text[cursor.position])
        symbol = coder.code_symbol(self._nodes.predict(*hashes), symbol)
        self._nodes.learn(*hashes, symbol)
        if (stage := spelling.next_stage(cursor.stage, symbol)) is None:
            self._text[cursor.position] = spelling.byte_at(cursor.stage, symbol)
            return False
        cursor.stage = stage
        return True

    def _end_byte(self, cursor: Cursor) -> None:
        if self._recipe.finder_order:
            self._finder[cursor.slot] = cursor.slot_check, cursor.position
            self._follow_match(cursor)
        cursor.history = (cursor.history << 8 | self._text[cursor.position]) & MASK_64
        cursor.position += 1

    def _follow_match(self, cursor: Cursor) -> None:
        """Candidates date from earlier rounds, so the byte after one is already known."""
        text, byte = self._text, self._text[cursor.position]
        hits = cursor.hits << 1 | (text[cursor.match] == byte) if cursor.match else 0
        is_other = cursor.candidate not in (0, cursor.match)
        if is_other and text[cursor.candidate] == byte and hits & _TRUSTED != _TRUSTED:
            cursor.match, cursor.hits = cursor.candidate + 1, 1
        elif recent := hits % (1 << self._recipe.most_misses):
            cursor.match, cursor.hits = cursor.match + 1, recent
        else:
            cursor.match = cursor.hits = 0


def _hash(history: int, order: int, extra: int) -> int:
    """It works in 32 bits, so that the C twin can hash for eight cursors at once."""
    older, newer = divmod(newest_bytes(history, order), 1 << 32)
    value = newer * _HASH_NEWER + older * _HASH_OLDER + extra * _HASH_EXTRA & MASK_32
    return (value ^ value >> 15) * HASH_C & MASK_32
