"""How a byte is spelled in symbols of 16 values. Each symbol costs the model one step.

Plain nibbles take two steps a byte. The rank code takes about one on text: it lists the likeliest
successors of each previous byte, and a byte is spelled by its place in that list.

    ranks 0 to 13    the rank
    ranks 14 to 29   14, then the rank less 14
    unlisted         15, then the high nibble, then the low nibble

A stage says how far the spelling has come.
"""

FIRST_LIST = 14  # Successors that take one step.
LISTED = 30  # Successors that take one step or two.
UNLISTED = 255
NO_SYMBOL = 16

# The low nibble has 16 stages: STAGE_LOW_NIBBLE plus the high nibble.
STAGE_FIRST_LIST, STAGE_SECOND_LIST, STAGE_HIGH_NIBBLE, STAGE_LOW_NIBBLE = range(4)


class Spelling:
    """The spellings of all bytes after one previous byte. With no `successors`, plain nibbles."""

    def __init__(self, successors: bytes) -> None:
        self._successors = successors
        self.first_stage = STAGE_FIRST_LIST if successors else STAGE_HIGH_NIBBLE

    def symbol_at(self, stage: int, byte: int) -> int:
        """The symbol that spells `byte` at `stage`, or NO_SYMBOL if it does not get there."""
        rank = self._successors.index(byte) if byte in self._successors else UNLISTED
        if stage == STAGE_FIRST_LIST:
            return min(rank, FIRST_LIST) + (rank == UNLISTED)
        if stage == STAGE_SECOND_LIST:
            return rank - FIRST_LIST if FIRST_LIST <= rank < LISTED else NO_SYMBOL
        if rank != UNLISTED:
            return NO_SYMBOL
        if stage == STAGE_HIGH_NIBBLE:
            return byte >> 4
        return byte & 15 if byte >> 4 == stage - STAGE_LOW_NIBBLE else NO_SYMBOL

    def next_stage(self, stage: int, symbol: int) -> int | None:
        """The stage that `symbol` leads to, or None if it ends the byte."""
        if stage == STAGE_FIRST_LIST and symbol >= FIRST_LIST:
            return STAGE_SECOND_LIST + symbol - FIRST_LIST
        if stage == STAGE_HIGH_NIBBLE:
            return STAGE_LOW_NIBBLE + symbol
        return None

    def byte_at(self, stage: int, symbol: int) -> int:
        """The byte whose spelling ends with `symbol` at `stage`."""
        if stage >= STAGE_LOW_NIBBLE:
            return (stage - STAGE_LOW_NIBBLE) << 4 | symbol
        return self._successors[stage * FIRST_LIST + symbol]
