"""Finds data that other programs have packed, and has transforms unpack it.

Unpacking goes in rounds. In each, one transform takes everything of its format that it can find.
Its last stream is the data with the contents in the place of each packed item, or with a gap where
the contents have gone to a stream of their own. The next round looks at that, so formats nest
freely: a PNG in a zip in a .tar.gz needs no code of its own.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import cast

from tdagzip.encoder import duplicates
from tdagzip.encoder.budget import Budget
from tdagzip.encoder.drafts import Draft, Step, streams_of
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.formats import DEFLATE, FORMATS
from tdagzip.formats.streams import UNKNOWN, Stream
from tdagzip.formats.transform import Transform, find

# Offers a step for some data, whose streams outgrow that by at most so many bytes.
_Round = Callable[[bytes, int, Settings], Step | None]

_UNPACKERS = [row for row in FORMATS if row.unpacks and not row.retired]

_MOST_ROUNDS = 12
# However far it would inflate, a block grows by no more than the scout has measured, plus this many
# times its level's block size for what lies deeper.
_GROWTH = 3


def unpack(data: bytes, settings: Settings) -> Draft:
    """The draft of all rounds. Its last leaf is what is left, and its type is still unknown."""
    return _in_rounds(data, settings, [_any_step] * _MOST_ROUNDS, goes_on=False)


def inflate(data: bytes, settings: Settings, *, pictures: bool) -> Draft:
    """The same, but only as far as a reference is unpacked: to the contents of its streams."""
    wrappers = [row for row in _UNPACKERS if row.holds_stream]
    rows = [*(row for row in _UNPACKERS if row.outer), DEFLATE]
    rows += [*wrappers, DEFLATE] if pictures else []
    return _in_rounds(data, settings, [partial(_step, row) for row in rows], goes_on=True)


def _in_rounds(
    data: bytes, settings: Settings, rounds: Iterable[_Round], *, goes_on: bool
) -> Draft:
    top: list[Draft] = [Stream(UNKNOWN, data)]
    last = top
    room = settings.unpacked + _GROWTH * LEVELS[settings.level].block_size
    settings = settings._replace(budget=(budget := Budget(len(data))))
    for offer in rounds:
        if step := offer(data, max(room, 0), settings):
            streams = list(streams_of(step))
            growth = sum(len(stream.data) for stream in streams) - len(data)
            room -= growth
            budget.earn(max(growth, 0))
            last[-1], last, data = step, step.children, streams[-1].data
            while isinstance(last[-1], Step):  # A detector may offer several steps as one.
                last = last[-1].children
            if not step.transform.outer:  # These tell of the block as it was cut.
                settings = settings._replace(resumes=(), following=b"")
            del streams
        elif not goes_on:
            break
    return top[0]


def _any_step(data: bytes, room: int, settings: Settings) -> Step | None:
    """The first step that is offered. Duplicates go first, so that none is unpacked twice."""
    is_whole = not settings.resumes and not settings.following
    if is_whole and (step := duplicates.remove(data, settings.budget)):
        return step
    return next(filter(None, (_step(row, data, room, settings) for row in _UNPACKERS)), None)


def _step(row: Transform, data: bytes, room: int, settings: Settings) -> Step | None:
    if row.signatures and all(find(one, data) < 0 for one in row.signatures):
        return None
    return cast(Step | None, row.detector.unpack(data, room, settings))
