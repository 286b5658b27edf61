"""A stream's *corrections* are all that it takes, besides its contents, to write its bits again.

They say where each block ends, and where its tokens and header differ from those that a style
predicts. The twin is formats/deflate/corrections.c.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import rows, syntax
from tdagzip.formats.deflate.parameters import Style
from tdagzip.formats.deflate.syntax import DYNAMIC, LONGEST, STORED, BitReader, Header, Token
from tdagzip.formats.deflate.token_predictor import Tokens
from tdagzip.formats.deflate.tree_predictor import UNKNOWN_HEADER, code_header
from tdagzip.formats.deflate.writing import BitWriter, write_header, write_tokens
from tdagzip.models.counters import Counters

# Columns of the row of flags.
_TO_END, _FINAL, _FRESH, _LAST = range(4)


class Packed(NamedTuple):
    """Whole deflate blocks, from bit `start` of `data` up to bit `end`."""

    data: bytes
    start: int
    end: int
    text: bytes  # What they hold, after the `known` bytes of the stream that came before.
    known: int


class Corrections(NamedTuple):
    """Their code, and the counters as it leaves them."""

    style: Style
    code: bytes
    counters: bytes


class _Block(NamedTuple):
    final: int
    kind: int
    size: int
    padding: int
    header: Header
    tokens: list[Token]
    last: bool


def correct(
    packed: Packed, style: Style, counters: bytes, enough: int, room: int
) -> Corrections | None:
    """The corrections, unless they are longer than `room`.

    A trial can stop at the first token that ends `enough` bytes in, or more.
    """
    if _native.in_use():
        found = _native.core.deflate_correct(*packed, list(style), counters, enough, room)
        return found and Corrections(style, *found)
    encoder = RangeEncoder()
    asked = Counters(encoder, counters)
    first, count = divmod(packed.start, 8)
    _code_lead(asked, count, packed.data[first] % (1 << count))
    for _ in _code_blocks(asked, packed.text, packed.known, style, _read(packed, enough)):
        pass
    padding = BitReader(packed.data, packed.end, len(packed.data)).take(-packed.end % 8)
    asked.number(rows.PADDING, padding, 255)
    code = encoder.finish()
    return Corrections(style, code, asked.state.tobytes()) if len(code) <= room else None


def rebuild(text: bytes, known: int, corrections: Corrections, room: int) -> tuple[bytes, bytes]:
    """The bytes that the blocks touched, of which there are at most `room`, and the counters."""
    style, code, counters = corrections
    if _native.in_use():
        return _native.core.deflate_rebuild(text, known, list(style), code, counters, room)
    asked, bits = Counters(RangeDecoder(code), counters), BitWriter()
    count, value = _code_lead(asked, 0, 0)
    bits.put(value, count)
    for place, block in _code_blocks(asked, text, known, style, iter(())):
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
        _pad(bits, asked.number(rows.PADDING, 0, 255))
    if len(bits.data) > room:
        raise CorruptError("a deflate stream is too long")
    return bytes(bits.data), asked.state.tobytes()


def _code_lead(asked: Counters, count: int, value: int) -> tuple[int, int]:
    """The bits of the first byte that come before the first block."""
    count = asked.number(rows.BIT, count, 7)
    return count, asked.number(rows.LEAD, value, (1 << count) - 1) if count else 0


def _pad(bits: BitWriter, padding: int) -> None:
    if padding >> (count := -bits.count % 8):
        raise CorruptError("a deflate stream's padding is too long")
    bits.put(padding, count)


def _read(packed: Packed, enough: int) -> Iterator[_Block]:
    bits, last = BitReader(packed.data, packed.start, len(packed.data)), False
    while not last:
        final, kind, padding, size = bits.take(1), bits.take(2), 0, 0
        header, tokens = syntax.FIXED_HEADER, []
        if kind == STORED:
            padding, size = syntax.read_stored(bits)
            bits.position += 8 * size
        else:
            for token in syntax.read_tokens(bits, header := syntax.read_codes(bits, kind)):
                tokens.append(token)
                if (size := size + min(token[0], LONGEST)) >= enough:
                    kind = syntax.FIXED  # Some of the tokens would not predict the header.
                    break
        enough -= size
        last = enough <= 0 or bits.position >= packed.end
        yield _Block(final, kind, size, padding, header, tokens, last)


def _code_blocks(
    asked: Counters, text: bytes, place: int, style: Style, given: Iterator[_Block]
) -> Iterator[tuple[int, _Block]]:
    """Each block, after the place of its contents. A decoder is given none."""
    coder, kind, flushed, last = Tokens(asked, text, style), DYNAMIC, 0, False
    while not last:
        real = next(given, _Block(0, 0, 0, 0, UNKNOWN_HEADER, [], False))
        kind = DYNAMIC - asked.number(rows.KIND + kind, DYNAMIC - real.kind, DYNAMIC)
        size, most = len(text) - place, 0xFFFF if kind == STORED else syntax.LARGEST_BLOCK
        if not (to_end := asked.ask(rows.FLAGS, _TO_END, real.size == size)):
            size = asked.number(rows.SIZE + kind, real.size, size)
        if size > most:
            raise CorruptError("a deflate block is too long")
        final = to_end and asked.ask(rows.FLAGS, _FINAL, real.final)
        padding, header, tokens = 0, syntax.FIXED_HEADER, []
        if kind == STORED:
            padding = asked.number(rows.PADDING, real.padding, 255)
            flushed = flushed if size else place
        else:
            # zlib never copies from a stream's first byte, and forgets all before a full flush.
            fresh = asked.ask(rows.FLAGS, _FRESH, _lowest_source(real.tokens, place) > flushed)
            tokens = list(coder.code(real.tokens, fresh * (flushed + 1), place, place + size))
            if kind == DYNAMIC:
                header = code_header(asked, real.header, tokens)
        last = bool(final or (to_end and asked.ask(rows.FLAGS, _LAST, real.last)))
        yield place, _Block(final, kind, size, padding, header, tokens, last)
        place, last = place + size, last or real.last


def _lowest_source(tokens: list[Token], place: int) -> int:
    lowest = 1 << 31
    for length, value in tokens:
        lowest = min(lowest, place - value) if length > 1 else lowest
        place += min(length, LONGEST)
    return lowest
