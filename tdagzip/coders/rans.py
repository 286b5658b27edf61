"""Range asymmetric numeral systems (rANS): arithmetic coding whose decoder never divides.

The state is one number, which a symbol of probability p multiplies by about 1/p. That is a stack,
so the encoder notes its symbols and then codes them backwards. The twin of rans.h.
"""

from collections.abc import Sequence

from tdagzip.errors import CorruptError

SCALE_BITS = 15
FLOOR = 1 << 16  # A state stays between this and 2^32, by moving words of 16 bits.
STATES = 2  # They share one stream of words, and a CPU can work on both at once.


class RansEncoder:
    """A symbol's slots lie from its own bound up to the bound before it, or to 2^SCALE_BITS."""

    def __init__(self) -> None:
        self._noted: list[tuple[int, int, int]] = []
        self.code = bytearray()

    def code_symbol(self, state: int, bounds: Sequence[int], symbol: int) -> int:
        """Code and return `symbol`."""
        top = bounds[symbol - 1] if symbol else 1 << SCALE_BITS
        self._noted.append((state, bounds[symbol], top - bounds[symbol]))
        return symbol

    def code_bits(self, state: int, count: int, value: int) -> int:
        """Code and return the low `count` bits of `value`, up to SCALE_BITS of them."""
        value, spare = value % (1 << count), SCALE_BITS - count
        self._noted.append((state, value << spare, 1 << spare))
        return value

    def end(self) -> None:
        """Write what is noted, as a chunk. Chunks bound how much that can be."""
        states, words = [FLOOR] * STATES, []
        while self._noted:
            which, start, width = self._noted.pop()
            state = states[which]
            if state >> 32 - SCALE_BITS >= width:
                words.append(state % FLOOR)
                state //= FLOOR
            states[which] = (state // width << SCALE_BITS) + state % width + start
        self.code += b"".join(state.to_bytes(4, "little") for state in states)
        self.code += b"".join(word.to_bytes(2, "little") for word in reversed(words))


class RansDecoder:
    """It ignores the `symbol` and `value` that it is given, so one loop serves both ways."""

    def __init__(self, code: bytes) -> None:
        self._code, self._position = code, 0
        self._states: list[int] = []

    def begin(self) -> None:
        """Start a chunk."""
        self._states = [self._read(4) for _ in range(STATES)]

    def code_symbol(self, state: int, bounds: Sequence[int], symbol: int = 0) -> int:
        slot = self._states[state] % (1 << SCALE_BITS)
        symbol = sum(bound > slot for bound in bounds)
        top = bounds[symbol - 1] if symbol else 1 << SCALE_BITS
        self._pass(state, bounds[symbol], top - bounds[symbol])
        return symbol

    def code_bits(self, state: int, count: int, value: int = 0) -> int:
        spare = SCALE_BITS - count
        value = self._states[state] % (1 << SCALE_BITS) >> spare
        self._pass(state, value << spare, 1 << spare)
        return value

    def end(self) -> None:
        """The states are back where the encoder started, unless the code is damaged."""
        if self._states != [FLOOR] * STATES:
            raise CorruptError("the coded data is not valid")

    def _pass(self, which: int, start: int, width: int) -> None:
        above, slot = divmod(self._states[which], 1 << SCALE_BITS)
        state = above * width + slot - start
        self._states[which] = state * FLOOR + self._read(2) if state < FLOOR else state

    def _read(self, count: int) -> int:
        self._position += count
        if self._position > len(self._code):
            raise CorruptError("the coded data ends too early")
        return int.from_bytes(self._code[self._position - count : self._position], "little")


RansCoder = RansEncoder | RansDecoder
