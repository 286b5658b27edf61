"""Inflates whole deflate blocks, from any block's start, for as long as they are sound.

The twin is formats/deflate/inflating.c.
"""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import syntax
from tdagzip.formats.deflate.syntax import LARGEST_BLOCK, LONGEST, STORED, WINDOW, BitReader

GOES_ON, ENDED, NEEDS_MORE, BROKEN = range(4)


class Packed(NamedTuple):
    """Whole deflate blocks, from bit `start` of `data` up to bit `end`."""

    data: bytes
    start: int
    end: int
    text: bytes  # What they hold, after the `known` bytes of the stream that came before.
    known: int


class Inflated(NamedTuple):
    """How far a stream could be followed."""

    text: bytes  # The history and the contents, or only the last WINDOW bytes of them.
    end: int  # The position in bits after the last whole block.
    unpacked: int
    state: int
    work: int  # The bytes that were read and written, in a block that failed too.


def inflate(
    data: bytes, start: int, limit: int, history: bytes, enough: int, most: int, keep: bool
) -> Inflated:
    """Inflate from bit `start` of `data[:limit]`, until there are `enough` bytes.

    A block counts as broken if it would bring them to more than `most`.
    """
    if _native.in_use():
        return Inflated(*_native.core.inflate(data, start, limit, history, enough, most, keep))
    bits, text = BitReader(data, start, limit), bytearray(history)
    end, unpacked, state, wasted = start, 0, GOES_ON, 0
    while state == GOES_ON and unpacked < enough:
        before = len(text)
        try:
            state = _inflate_block(bits, text, before + min(most - unpacked, LARGEST_BLOCK))
        except CorruptError:
            state = BROKEN
        if bits.overrun:
            state = NEEDS_MORE
        if state in (NEEDS_MORE, BROKEN):
            wasted = len(text) - before
            del text[before:]
        else:
            end, unpacked = bits.position, unpacked + len(text) - before
        if not keep:
            del text[:-WINDOW]
    work = (bits.position - start) // 8 + unpacked + wasted
    return Inflated(bytes(text if keep else text[-WINDOW:]), end, unpacked, state, work)


def _inflate_block(bits: BitReader, text: bytearray, most: int) -> int:
    final, kind = bits.take(1), bits.take(2)
    if kind == STORED:
        _, length = syntax.read_stored(bits)
        stored = bits.take(8 * length).to_bytes(length, "little")
        if bits.overrun or len(text) + length > most:
            return BROKEN
        text += stored
    else:
        for length, value in syntax.read_tokens(bits, syntax.read_codes(bits, kind)):
            length = min(length, LONGEST)
            if len(text) + length > most or (length > 1 and value > len(text)):
                return BROKEN
            if length == 1:
                text.append(value)
            else:
                source = len(text) - value
                text += (text[source : source + length] * (length // value + 1))[:length]
    return ENDED if final else GOES_ON
