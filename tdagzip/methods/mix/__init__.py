"""The `mix` method: lays a block out as streams, and models each in the way that suits it.

1. Very long repeats leave the block (repeats.py), whatever kinds of data they hold.
2. The rest is cut into stretches of one kind (survey.py, kinds.py, stretches.py).
3. The stretches of each kind are joined and coded (streams.py).
"""

from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.methods.mix import side_data, streams
from tdagzip.planning import recipes, segments
from tdagzip.transforms import repeats

_LAID_OUT = 0  # Any other first number is the abbreviated head of the only stream, plus 1.
_LONG_REPEAT = 1 << 15  # Shorter ones are left to the streams, which know their strides.
_SHORTEST_LONG_REPEAT = 512
_COMMON_FRAME = 48  # Frames of 1, 2, 3, 4, 6, 8, 12 or 16 bytes stay in step across a copy.
_BYTES_A_STRETCH = 1024  # Part of the format: it bounds the count of stretches.
_MEMORY_A_STRETCH = 400  # Measured: its place in a list, and its view while they are joined.


class _Layout(NamedTuple):
    """A payload as it was read, not yet decoded."""

    streams: list[streams.Stream]
    copies: streams.Copies = streams.Copies()
    stretch_count: int = 0
    stretches: side_data.Side = side_data.Side()


def encode(data: bytes, level: int) -> bytes | None:
    """Return a payload that is shorter than `data`, or None."""
    if not data:
        return None
    shortest = min(max(len(data) // 4, _SHORTEST_LONG_REPEAT), _LONG_REPEAT)
    text, copies = repeats.remove(data, shortest, _COMMON_FRAME)
    cuts = segments.divide(text, level)
    treatments = list(dict.fromkeys(cut.treatment for cut in cuts))

    parts = [pack_numbers([_LAID_OUT]), streams.pack_copies(len(data) - len(text), copies)]
    parts.append(pack_numbers([len(treatments)]))
    if len(treatments) > 1:
        pairs = ((treatments.index(cut.treatment), cut.end - cut.start) for cut in cuts)
        parts += pack_numbers([len(cuts)]), side_data.pack(b"".join(map(pack_numbers, pairs)))
    for treatment in treatments:
        own = [cut for cut in cuts if cut.treatment == treatment]
        head, code = streams.encode(_join(text, own), treatment, level)
        if treatment != treatments[-1]:
            size = sum(cut.end - cut.start for cut in own)
            parts.append(pack_numbers([size, len(head) + len(code)]))
        parts += head, code

    if len(cuts) == 1 and not copies and (number := streams.abbreviate(head)) is not None:
        parts = [pack_numbers([1 + number]), code]
    return b"".join(parts) if sum(map(len, parts)) < len(data) else None


def decode(payload: bytes, size: int) -> bytes:
    """Return the `size` bytes that `payload` stands for."""
    layout = _read(payload, size)
    text = layout.streams[0].decode() if len(layout.streams) == 1 else _weave(layout)
    return repeats.restore(text, layout.copies.side.open(), size)


def memory_to_decode(payload: bytes, size: int) -> int:
    """The bytes of memory that `decode` needs, its result included."""
    layout = _read(payload, size)
    # Models run one at a time, and each step makes one buffer of the block's size from another.
    steps = [stream.memory() for stream in layout.streams]
    steps += layout.copies.side.memory(), layout.stretches.memory()
    return 2 * len(payload) + 2 * size + max(steps) + _MEMORY_A_STRETCH * layout.stretch_count


def _join(text: bytes, cuts: list[segments.Stretch]) -> bytes:
    if len(cuts) == 1:
        return text[cuts[0].start : cuts[0].end]  # No copy, if that is the whole text.
    return b"".join(memoryview(text)[cut.start : cut.end] for cut in cuts)


def _read(payload: bytes, size: int) -> _Layout:
    reader = Reader(payload)
    form = reader.number("the recipe's number", 0, 2 * len(recipes.BUILT_IN))
    if form != _LAID_OUT:
        return _Layout([streams.abbreviated(form - 1, reader.rest(), size)])

    copies = streams.read_copies(reader, size)
    left = size - copies.removed
    count = reader.number("the count of streams", 1, segments.MOST_STREAMS)
    cut_count, cuts = 0, side_data.Side()
    if count > 1:
        cut_count = reader.number("the count of stretches", count, left // _BYTES_A_STRETCH + 1)
        cuts = side_data.unpack(reader, "the stretches", 6 * cut_count)
    found = []
    for _ in range(count - 1):
        own = reader.number("a stream's size", 1, left - 1)
        body = reader.take(reader.number("a stream's length", 1, len(payload)))
        found.append(streams.read(Reader(body), own))
        left -= own
    return _Layout([*found, streams.read(reader, left)], copies, cut_count, cuts)


def _weave(layout: _Layout) -> bytes:
    """Decode the streams, and put their stretches back in order."""
    reader = Reader(layout.stretches.open())
    sizes = [stream.size for stream in layout.streams]
    used, pieces = [0] * len(sizes), []
    for _ in range(layout.stretch_count):
        number = reader.number("a stretch's stream", 0, len(sizes) - 1)
        start = used[number]
        used[number] += reader.number("a stretch's length", 1, sizes[number] - start)
        pieces.append((number, start, used[number]))
    if used != sizes or reader.rest():
        raise CorruptError("the stretches do not add up to the streams")
    texts = [memoryview(stream.decode()) for stream in layout.streams]
    return b"".join(texts[number][start:end] for number, start, end in pieces)
