"""A stream's *corrections* are all that it takes, besides its contents, to write its bits again.

They say where each block ends, and where its tokens and header differ from those that the
parameters predict. The twin is formats/deflate/corrections.c.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeDecoder
from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import rows, syntax
from tdagzip.formats.deflate.parameters import Parameters
from tdagzip.formats.deflate.syntax import DYNAMIC, LONGEST, STORED, Header, Token
from tdagzip.formats.deflate.token_predictor import TokenPredictor
from tdagzip.formats.deflate.tree_predictor import UNKNOWN_HEADER, code_header
from tdagzip.formats.deflate.writing import BitWriter, write_header, write_tokens
from tdagzip.models.counters import Counters

# Columns of the row of flags.
_TO_END, _FINAL, _FRESH, _LAST = range(4)


class Corrections(NamedTuple):
    """Their code, and the counters as it leaves them."""

    params: Parameters
    code: bytes
    counters: bytes


class Block(NamedTuple):
    """One of deflate's own blocks."""

    final: int
    kind: int
    size: int
    padding: int
    header: Header
    tokens: list[Token]
    last: bool


def rebuild(text: bytes, known: int, corrections: Corrections, room: int) -> tuple[bytes, bytes]:
    """The bytes that the blocks touched, of which there are at most `room`, and the counters."""
    params, code, counters = corrections
    if _native.in_use():
        return _native.core.deflate_rebuild(text, known, list(params), code, counters, room)
    codec, bits = Counters(RangeDecoder(code), counters), BitWriter()
    count, value = code_lead(codec, 0, 0)
    bits.put(value, count)
    for place, block in code_blocks(codec, text, known, params, iter(())):
        bits.put(block.final + 2 * block.kind, 3)
        if block.kind == STORED:
            _pad(bits, block.padding)
            bits.put(block.size | (block.size ^ 0xFFFF) << 16, 32)
            bits.data += text[place : place + block.size]
        else:
            if block.kind == DYNAMIC:
                write_header(bits, block.header)
            write_tokens(bits, block.header, block.tokens)
        if len(bits.data) > room:
            break
    else:
        _pad(bits, codec.number(rows.PADDING, 0, 255))
    if len(bits.data) > room:
        raise CorruptError("a deflate stream is too long")
    return bytes(bits.data), codec.state.tobytes()


def code_lead(codec: Counters, count: int, value: int) -> tuple[int, int]:
    """The bits of the first byte that come before the first block."""
    count = codec.number(rows.BIT, count, 7)
    return count, codec.number(rows.LEAD, value, (1 << count) - 1) if count else 0


def _pad(bits: BitWriter, padding: int) -> None:
    if padding >> (count := -bits.count % 8):
        raise CorruptError("a deflate stream's padding is too long")
    bits.put(padding, count)


def code_blocks(
    codec: Counters, text: bytes, place: int, params: Parameters, given: Iterator[Block]
) -> Iterator[tuple[int, Block]]:
    """Each block, after the place of its contents. A decoder is given none."""
    coder, kind, flushed, last = TokenPredictor(codec, text, params), DYNAMIC, 0, False
    while not last:
        real = next(given, Block(0, 0, 0, 0, UNKNOWN_HEADER, [], False))
        kind = DYNAMIC - codec.number(rows.KIND + kind, DYNAMIC - real.kind, DYNAMIC)
        size, most = len(text) - place, 0xFFFF if kind == STORED else syntax.LARGEST_BLOCK
        if not (to_end := codec.ask(rows.FLAGS, _TO_END, real.size == size)):
            size = codec.number(rows.SIZE + kind, real.size, size)
        if size > most:
            raise CorruptError("a deflate block is too long")
        final = to_end and codec.ask(rows.FLAGS, _FINAL, real.final)
        padding, header, tokens = 0, syntax.FIXED_HEADER, []
        if kind == STORED:
            padding = codec.number(rows.PADDING, real.padding, 255)
            flushed = flushed if size else place
        else:
            # zlib never copies from a stream's first byte, and forgets all before a full flush.
            fresh = codec.ask(rows.FLAGS, _FRESH, _lowest_source(real.tokens, place) > flushed)
            tokens = list(coder.code(real.tokens, fresh * (flushed + 1), place, place + size))
            if kind == DYNAMIC:
                header = code_header(codec, real.header, tokens)
        last = bool(final or (to_end and codec.ask(rows.FLAGS, _LAST, real.last)))
        yield place, Block(final, kind, size, padding, header, tokens, last)
        place, last = place + size, last or real.last


def _lowest_source(tokens: list[Token], place: int) -> int:
    lowest = 1 << 31
    for length, value in tokens:
        lowest = min(lowest, place - value) if length > 1 else lowest
        place += min(length, LONGEST)
    return lowest
