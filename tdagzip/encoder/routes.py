"""A route is the way that one kind of data takes to its model."""

from functools import partial
from typing import Any, NamedTuple

from tdagzip.encoder import drafts
from tdagzip.encoder.drafts import Draft
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.recipes import model_for
from tdagzip.formats.streams import UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Transform
from tdagzip.methods.tree import payload
from tdagzip.methods.tree.repeats.encode import Choice
from tdagzip.methods.tree.transforms import REPEATS

_SHORTEST_STORED_REPEAT = 2048
_SHORTEST_IN_STRIDES = 2
_UNITS = {Kind.ARM64: 4, Kind.TABLES: 8}  # Their words must stay in step across a copy.


class Route(NamedTuple):
    """Repeats go first, and then the transform, if there is one.

    `type` is that of the data if no transform takes it. Copies are cut to a whole number of its
    strides, so that the records or samples after them stay in their columns.

    A transform that works out addresses needs every byte in its place. Its route names another,
    `then`, which its last stream follows, and so the repeats go later. If that stream is of
    unknown type, it is left for the planner.
    """

    type: StreamType
    transform: Transform | None = None
    choice: Any = None  # For the transform's `apply`. It must be hashable.
    then: "Route | None" = None


def follow(route: Route, data: bytes, level: int) -> Draft:
    """The draft for `data` along `route`."""
    if route.then:
        return _chained(route, route.then, data, level)
    kind, stride, _, _ = route.type
    shortest = _SHORTEST_STORED_REPEAT if kind == Kind.NOISE else LEVELS[level].shortest_repeat
    shortest = max(shortest, _SHORTEST_IN_STRIDES * stride)
    step = drafts.apply(REPEATS, data, Choice(shortest, unit_of(route.type), route.type))
    if step is None:
        return _transformed(route, data)
    _, literals = drafts.streams_of(step)
    step.children[-1] = _transformed(route, literals.data)
    return step


def unit_of(stream_type: StreamType) -> int:
    """Bytes of this type stay in step if only multiples of so many are left out."""
    return stream_type.stride or _UNITS.get(stream_type.kind, 1)


def cost(route: Route, sample: bytes, level: int) -> int:
    """The bytes that `sample` takes along `route`, as a cost for `trials.run`."""
    tree = drafts.finish(follow(route, sample, level), partial(model_for, level=level))
    return len(payload.pack(tree))


def _chained(route: Route, then: Route, data: bytes, level: int) -> Draft:
    step = route.transform and drafts.apply(route.transform, data, route.choice)
    if not step:
        return follow(then, data, level)
    *_, last = drafts.streams_of(step)
    if last.type != UNKNOWN:
        step.children[-1] = follow(then, last.data, level)
    return step


def _transformed(route: Route, data: bytes) -> Draft:
    step = route.transform and drafts.apply(route.transform, data, route.choice)
    return step or Stream(route.type, data)
