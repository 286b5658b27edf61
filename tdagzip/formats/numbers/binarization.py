"""Codes values as binary decisions, with the mixer's probabilities, and as raw bits.

Every method takes the value to encode and returns the value that was coded. A decoder ignores
what it is given, so one routine serves both ways. The twin is formats/numbers/binarization.h.
"""

from tdagzip.coders.arithmetic import RangeCoder, RangeDecoder
from tdagzip.models.integers import BIT, log
from tdagzip.models.mixers import Mixer

# The first part of every context, which keeps the contexts of different uses apart.
FOLLOW, START, RESIDUAL, ZEROS, ALIGNED, DISTANCE, EXPONENT = 0, 3, 5, 10, 11, 12, 13

_RAW_PIECE = 24  # The coder's range always holds this many bits with 8 to spare.
_LEARNED_BITS = 3


class Binarizer:
    """A coder and the mixer that drives it."""

    def __init__(self, coder: RangeCoder, mixer: Mixer) -> None:
        self._coder, self._mixer = coder, mixer
        self.select = mixer.select

    def code_decision(self, decision: int, bit: int) -> int:
        """Code a binary decision, in the contexts that were last selected."""
        probability = self._mixer.predict(decision)
        bit = self._coder.code_bit(probability, int(bit))
        self._mixer.update(decision, bit)
        return bit

    def code_raw(self, value: int, bits: int) -> int:
        """Code the low `bits` bits of `value`, which are taken to be noise."""
        coded = 0
        while bits:
            taken = min(bits, _RAW_PIECE)
            bits -= taken
            piece = (value >> bits) % (1 << taken)
            if isinstance(self._coder, RangeDecoder):
                piece = self._coder.peek(1 << taken)
            self._coder.code_shares(piece, 1, 1 << taken)
            coded = coded << taken | piece
        return coded

    def code_count(self, use: int, value: int) -> int:
        """Code a number under 2^31: its length in bits, and then the bits after its leading 1."""
        self.select((use, 0))
        length = self._code_tree(value.bit_length(), 5) - 32
        if not length:
            return 0
        rest = max(length - 1 - _LEARNED_BITS, 0)
        self.select((use, length))
        high = self._code_tree(value >> rest, length - 1 - rest)
        return high << rest | self.code_raw(value, rest)

    def spent(self) -> int:
        """A running total of an encoder's costs, in 256ths of a bit."""
        if isinstance(self._coder, RangeDecoder):
            return 0
        written, left = self._coder.progress()
        return 8 * BIT * written - log(left)

    def _code_tree(self, value: int, bits: int) -> int:
        """Code the low `bits` bits of `value`, and return them under a leading 1."""
        path = 1
        for place in reversed(range(bits)):
            path = 2 * path + self.code_decision(path, value >> place & 1)
        return path
