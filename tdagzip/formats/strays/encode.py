"""Takes stray bytes from before markers. decode.py says what the streams hold."""

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.strays.decode import MARKER
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied


def apply(data: bytes, spans: list[tuple[int, int]]) -> Applied | None:
    """Declines unless the `spans` are in order, and each has bytes and ends at a marker."""
    notes, rest, done = bytearray(), bytearray(), 0
    for start, end in spans:
        if not (done <= start < end and MARKER.match(data, end)) or (notes and start < done + 2):
            return None
        # The marker that the last strays came before is not passed again.
        passed = sum(1 for _ in MARKER.finditer(data, done + 2 * bool(notes), start))
        notes += pack_numbers([passed, end - start]) + data[start:end]
        rest += data[done:start]
        done = end
    if not notes:
        return None
    rest += memoryview(data)[done:]
    streams = [Stream(SIDE, bytes(notes)), Stream(UNKNOWN, bytes(rest))]
    return Applied((len(data) - len(rest),), streams)
