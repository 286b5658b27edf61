"""Finds data that other programs have packed, and has transforms unpack it.

Unpacking goes in rounds. In each, one transform takes everything of its format that it can find.
Its last stream is the data with the contents in the place of each packed item, or with a gap where
the contents have gone to a stream of their own. The next round looks at that, so formats nest
freely: a PNG in a zip in a .tar.gz needs no code of its own.
"""

from typing import cast

from tdagzip.encoder.drafts import Draft, Step
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.formats import FORMATS
from tdagzip.formats.streams import UNKNOWN, Stream

_UNPACKERS = [row for row in FORMATS if row.unpacks]

_MOST_ROUNDS = 12
# However far it would inflate, a block grows by no more than the scout has measured, plus this many
# times its level's block size for what lies deeper.
_GROWTH = 3
LARGEST_PICTURE = 320 << 20  # Unpacked.


def unpack(data: bytes, settings: Settings) -> Draft:
    """The draft of all rounds. Its last leaf is what is left, and its type is still unknown."""
    top: list[Draft] = [Stream(UNKNOWN, data)]
    last = top
    room = settings.unpacked + _GROWTH * LEVELS[settings.level].block_size
    for _ in range(_MOST_ROUNDS):
        if (step := _round(data, max(room, 0), settings)) is None:
            break
        streams = cast(list[Stream], step.children)
        room -= sum(len(stream.data) for stream in streams) - len(data)
        last[-1], last, data = step, step.children, streams[-1].data
        settings = settings._replace(resumes=(), following=b"")  # They are of the block itself.
        del streams
    return top[0]


def find(signature: bytes, data: bytes, start: int = 0) -> int:
    """`data.find`, which first skips to the signature's first byte, as that is far quicker."""
    place = data.find(signature[0], start)
    return place if place < 0 else data.find(signature, place)


def _round(data: bytes, room: int, settings: Settings) -> Step | None:
    """The first step that a detector offers. Its streams outgrow `data` by at most `room` bytes."""
    for row in _UNPACKERS:
        is_absent = row.signatures and all(find(one, data) < 0 for one in row.signatures)
        if not is_absent and (step := row.detector.unpack(data, room, settings)):
            return cast(Step, step)
    return None
