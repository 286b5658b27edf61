"""The parts of the base that a patch's model reads before it codes the literals.

New lines resemble those around them, but the copies have taken those away. So the model first
learns from the base near each change. The copies say where that is, so it costs nothing to state.
"""

from collections.abc import Iterable

from tdagzip.container.far.base import Base
from tdagzip.container.far.copies import Copy

# All of these are part of the format.
_LONGEST = 16 << 20
_WHOLE_BASE = 1 << 20  # A base up to this long is read whole.
_RADIUS = 2048
_SLIGHT_CHANGE = 8  # So few literals, such as a date or a checksum, need no context.


def gather(base: Base, copies: Iterable[Copy], offset: int, size: int) -> bytes:
    """The context for the block of `size` bytes at `offset`."""
    if base.id.size <= _WHOLE_BASE:
        return base.read(-base.id.size, base.id.size)
    # A change lies between two copies: note where the first leaves the base and the second enters.
    places, position, leaves_at = set(), offset, None
    for copy in copies:
        enters_at = copy.source if copy.source < 0 else None
        if copy.start - position > _SLIGHT_CHANGE:
            places |= {leaves_at, enters_at}
        position, leaves_at = copy.end, None if enters_at is None else enters_at + copy.length
    if offset + size - position > _SLIGHT_CHANGE:
        places.add(leaves_at)

    pieces, done, room = [], -base.id.size, _LONGEST
    for place in sorted(place for place in places if place is not None):
        start = max(place - _RADIUS, done)
        done = min(place + _RADIUS, 0, start + room)
        pieces.append(base.read(start, done - start))
        room -= done - start
    return b"".join(pieces)
