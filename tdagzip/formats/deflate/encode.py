"""Replaces deflate streams by their contents. decode.py says what the transform's streams hold."""

import io
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeEncoder
from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.deflate import checksums, rows, syntax
from tdagzip.formats.deflate.corrections import Block, Corrections, code_blocks, code_lead
from tdagzip.formats.deflate.decode import NEW_PARAMETERS, RESUMED
from tdagzip.formats.deflate.inflating import Packed
from tdagzip.formats.deflate.parameters import Parameters
from tdagzip.formats.deflate.rows import FRESH_COUNTERS
from tdagzip.formats.deflate.syntax import LONGEST, STORED, BitReader
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied
from tdagzip.models.counters import Counters

_LONGEST_TRAILER = 16


class Choice(NamedTuple):
    """How the detector finds streams and corrects them. The last may end a byte after the data."""

    find: Callable[[bytes], Iterable[Packed]]
    correct: Callable[[Packed, bytes], Corrections | None]  # It is given the counters.


def apply(data: bytes, choice: Choice) -> Applied | None:
    """Declines if there is no stream to take."""
    notes, codes, rest = io.BytesIO(), io.BytesIO(), io.BytesIO()
    done, taken, params, counters = 0, 0, None, FRESH_COUNTERS
    for packed in choice.find(data):
        start, end = packed.start // 8, (packed.end + 7) // 8
        if start < done or (corrections := choice.correct(packed, counters)) is None:
            continue
        after = data[end : end + _LONGEST_TRAILER]
        form, before, gone = _cut_checksums(data[done:start], after, packed.text, end - start)
        flags = (
            form + RESUMED * bool(packed.known) + NEW_PARAMETERS * (corrections.params != params)
        )
        numbers = [len(before), len(packed.text), len(corrections.code), flags]
        numbers += [packed.known] if flags & RESUMED else []
        numbers += corrections.params if flags & NEW_PARAMETERS else ()
        params, code, counters = corrections
        notes.write(pack_numbers(numbers))
        codes.write(code)
        rest.writelines((before, packed.text))
        end = min(end + gone, len(data))
        done, taken = end, taken + end - done - len(before)
    if not taken:
        return None
    rest.write(memoryview(data)[done:])
    types = SIDE, StreamType(Kind.NOISE), UNKNOWN
    streams = map(Stream, types, (one.getvalue() for one in (notes, codes, rest)))
    return Applied((taken,), list(streams))


def correct(
    packed: Packed, params: Parameters, counters: bytes, enough: int, room: int
) -> Corrections | None:
    """The corrections, unless they are longer than `room`.

    A trial can stop at the first token that ends `enough` bytes in, or more.
    """
    if _native.in_use():
        found = _native.core.deflate_correct(*packed, list(params), counters, enough, room)
        return found and Corrections(params, *found)
    encoder = RangeEncoder()
    codec = Counters(encoder, counters)
    first, count = divmod(packed.start, 8)
    code_lead(codec, count, packed.data[first] % (1 << count))
    for _ in code_blocks(codec, packed.text, packed.known, params, _read(packed, enough)):
        pass
    padding = BitReader(packed.data, packed.end, len(packed.data)).take(-packed.end % 8)
    codec.number(rows.PADDING, padding, 255)
    code = encoder.finish()
    return Corrections(params, code, codec.state.tobytes()) if len(code) <= room else None


def _read(packed: Packed, enough: int) -> Iterator[Block]:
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
        yield Block(final, kind, size, padding, header, tokens, last)


def _cut_checksums(
    before: bytes, after: bytes, contents: bytes, packed_size: int
) -> tuple[int, bytes, int]:
    """The form, what is left of `before`, and how many bytes of `after` go."""
    for form in checksums.ZLIB, checksums.GZIP, checksums.ZIP_AFTER:
        if after.startswith(own := checksums.fields(form, contents, packed_size)):
            return form, before, len(own)
    if (place := checksums.zip_place(before)) >= 0:
        own = checksums.fields(checksums.ZIP_BEFORE, contents, packed_size)
        left = before[:place] + before[place + len(own) :]
        if before.startswith(own, place) and checksums.zip_place(left) == place:
            return checksums.ZIP_BEFORE, left, 0
    return checksums.NONE, before, 0
