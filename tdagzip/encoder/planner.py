"""Grows a block's tree. What is packed is unpacked first. Then come three steps:

1. Very long repeats leave, whatever kinds of data they hold.
2. The rest is cut into segments of one kind, and those with the same route are joined.
3. Each of those parts follows its route. If a transform there uncovers bytes of unknown type,
   they go through these steps again.
"""

from functools import partial

from tdagzip import _crew
from tdagzip.encoder import drafts, routes, segments, unpacking
from tdagzip.encoder.drafts import Draft, Step
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.settings import Settings
from tdagzip.errors import CorruptError
from tdagzip.formats.streams import UNKNOWN, Kind, Stream, StreamType
from tdagzip.methods.tree import payload
from tdagzip.methods.tree.repeats.encode import Search
from tdagzip.methods.tree.transforms import REPEATS, SPLIT

_LONG_REPEAT = 1 << 15  # Shorter ones are left to the routes, which know their strides.
_SHORTEST_LONG_REPEAT = 512
_COMMON_FRAME = 48  # Frames of 1, 2, 3, 4, 6, 8, 12 or 16 bytes stay in step across a copy.
_MOST_ROUNDS = 4  # Each adds up to four transforms to the tree's depth.
_PLAIN = StreamType(Kind.BINARY)


def encode(data: bytes, settings: Settings) -> bytes | None:
    """Return a payload of the tree method that is shorter than `data`, or None."""
    if not data:
        return None
    models = partial(model_for, level=settings.level)
    packed = payload.pack(drafts.finish(_plan_block(data, settings), models))
    try:
        payload.read(packed, len(data))
    except CorruptError:  # The tree has outgrown one of the format's bounds.
        packed = payload.pack(drafts.finish(Stream(_PLAIN, data), models))
    return packed if len(packed) < len(data) else None


def _plan_block(data: bytes, settings: Settings) -> Draft:
    if not settings.unpacks:
        return plan(data, settings)
    return _plan_unknown(unpacking.unpack(data, settings), settings, _MOST_ROUNDS)


def plan(data: bytes, settings: Settings, rounds: int = _MOST_ROUNDS) -> Draft:
    """The draft for bytes of unknown type."""
    if not data or not rounds:
        return Stream(_PLAIN, data)
    shortest = min(max(len(data) // 4, _SHORTEST_LONG_REPEAT), _LONG_REPEAT)
    step = drafts.apply(REPEATS, data, Search(shortest, _COMMON_FRAME, UNKNOWN))
    if step is None:
        return _plan_unknown(_by_kind(data, settings), settings, rounds - 1)
    step.children[-1] = _by_kind(_bytes_of(step.children[-1]), settings)
    return _plan_unknown(step, settings, rounds - 1)


def _by_kind(data: bytes, settings: Settings) -> Draft:
    found = segments.divide(data, settings)
    parts = {route: part for part, route in enumerate(dict.fromkeys(one.route for one in found))}
    if len(parts) == 1:
        return routes.follow(found[0].route, data, settings.level)

    from tdagzip.methods.tree.split.encode import Cuts

    lengths = [(parts[one.route], one.end - one.start) for one in found]
    if (step := drafts.apply(SPLIT, data, Cuts([route.type for route in parts], lengths))) is None:
        return Stream(_PLAIN, data)
    routed = dict(enumerate(parts, start=1))

    def follow(place: int) -> None:
        step.children[place] = routes.follow(
            routed[place], _bytes_of(step.children[place]), settings.level
        )

    _crew.side_by_side(follow, list(routed), [len(_bytes_of(one)) for one in step.children[1:]])
    return step


def _plan_unknown(draft: Draft, settings: Settings, rounds: int) -> Draft:
    """Put a plan in the place of each leaf of unknown type."""
    if isinstance(draft, Step):
        for place in range(len(draft.children)):
            draft.children[place] = _plan_unknown(draft.children[place], settings, rounds)
        return draft
    return plan(draft.data, settings, rounds) if draft.type == UNKNOWN else draft


def _bytes_of(leaf: Draft) -> bytes:
    assert isinstance(leaf, Stream)
    return leaf.data
