"""The encoder's half of the deflate transform. decode.py says what its streams hold."""

import io
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.deflate import checksums
from tdagzip.formats.deflate.corrections import Corrections, Packed
from tdagzip.formats.deflate.decode import NEW_STYLE, RESUMED
from tdagzip.formats.deflate.rows import FRESH_COUNTERS
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied

_LONGEST_TRAILER = 16


class Choice(NamedTuple):
    """The encoder's part. The last stream may end in the byte that follows the data."""

    find: Callable[[bytes], Iterable[Packed]]
    correct: Callable[[Packed, bytes], Corrections | None]  # It is given the counters.


def apply(data: bytes, choice: Choice) -> Applied | None:
    """Declines if there is no stream to take."""
    notes, codes, rest = io.BytesIO(), io.BytesIO(), io.BytesIO()
    done, taken, style, counters = 0, 0, None, FRESH_COUNTERS
    for packed in choice.find(data):
        start, end = packed.start // 8, (packed.end + 7) // 8
        if start < done or (corrections := choice.correct(packed, counters)) is None:
            continue
        after = data[end : end + _LONGEST_TRAILER]
        form, before, gone = checksums.cut(data[done:start], after, packed.text, end - start)
        flags = form + RESUMED * bool(packed.known) + NEW_STYLE * (corrections.style != style)
        numbers = [len(before), len(packed.text), len(corrections.code), flags]
        numbers += [packed.known] if flags & RESUMED else []
        numbers += corrections.style if flags & NEW_STYLE else ()
        style, code, counters = corrections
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
