"""Takes the second copy of a packed file out of a block, before either is unpacked.

Other repeats must wait until then: a copy that took part of a picture or a stream would spoil it.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from tdagzip.coders.varint import pack_numbers
from tdagzip.encoder.budget import Budget
from tdagzip.encoder.drafts import Step
from tdagzip.encoder.settings import LONGEST_HEADER
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.methods.tree.repeats import encode as repeats
from tdagzip.methods.tree.repeats.decode import read_copies
from tdagzip.methods.tree.transforms import REPEATS

_SHORTEST = 1024
_LONGEST_LOOK = 1 << 16  # How much of a repeat is searched for the start of an item.

_Repeat = tuple[int, int, int]  # Its start, end and distance.


def remove(data: bytes, budget: Budget | None) -> Step | None:
    """The step that leaves out each repeat which holds whole items, if there is one."""
    if not (found := list(_repeats(data))):
        return None
    from tdagzip.encoder import scout

    looks = (data[start:end][: min(distance, _LONGEST_LOOK)] for start, end, distance in found)
    if not any(map(scout.holds_item, looks)):
        return None
    starts, ends = scout.items_in(data, budget)
    copies, literals, done = bytearray(), bytearray(), 0
    for start, end, distance in found:
        first, last = bisect_left(starts, start), bisect_right(ends, end)
        if first >= last:
            continue
        if first:
            start = max(start, ends[first - 1])
        if last < len(starts):  # The next item keeps its header.
            end = min(end, max(starts[last] - LONGEST_HEADER, ends[last - 1]))
        if end - start >= _SHORTEST:
            copies += pack_numbers([start - done, end - start, distance])
            literals += data[done:start]
            done = end
    if not copies:
        return None
    streams = Stream(SIDE, bytes(copies)), Stream(UNKNOWN, bytes(literals + data[done:]))
    return Step(len(data), REPEATS, (), list(streams))


def _repeats(data: bytes) -> Iterator[_Repeat]:
    (literals, copies), end = repeats.remove(data, _SHORTEST), 0
    for count, length, distance in read_copies(copies, len(literals), len(data)):
        start, end = end + count, end + count + length
        yield start, end, distance
