"""Grows a block's tree. What is packed is unpacked first. Then come four steps:

1. Very long repeats leave, whatever kinds of data they hold.
2. Members of an archive that are better off alone are set apart.
3. Each of them, and the rest, is cut into segments of one kind. Those with the same route join.
4. Each of those parts follows its route. If a transform there uncovers bytes of unknown type,
   they go through these steps again.

A plan that has outgrown the format's bounds is then cut back.
"""

from collections.abc import Callable, Sequence
from functools import partial

from tdagzip import _crew
from tdagzip.encoder import drafts, members, routes, segments, unpacking
from tdagzip.encoder.drafts import Draft, RivalFor, Step
from tdagzip.encoder.members import Part
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.segments import Segment
from tdagzip.encoder.settings import Settings
from tdagzip.errors import CorruptError
from tdagzip.formats.streams import UNKNOWN, Kind, Stream, StreamType
from tdagzip.methods.tree import payload
from tdagzip.methods.tree.nodes import Tree
from tdagzip.methods.tree.repeats.encode import Choice
from tdagzip.methods.tree.transforms import REPEATS, SPLIT

_LONG_REPEAT = 1 << 15  # Shorter ones are left to the routes, which know their strides.
_SHORTEST_LONG_REPEAT = 512
_COMMON_FRAME = 48  # Frames of 1, 2, 3, 4, 6, 8, 12 or 16 bytes stay in step across a copy.
_MOST_ROUNDS = 4  # Each adds up to four transforms to the tree's depth.
_NEVER_OWNED = Kind.UNKNOWN, Kind.SIDE, Kind.NOISE
_PLAIN = StreamType(Kind.BINARY)


def encode(data: bytes, settings: Settings) -> bytes | None:
    """Return a payload of the tree method that is shorter than `data`, or None.

    It has blank models only, so it serves trials: a start would flatter a sample of a long text.
    """
    packed = payload.pack(grow(data, settings)) if data else b""
    return packed if len(packed) < len(data) else None


def grow(data: bytes, settings: Settings, rival_for: RivalFor | None = None) -> Tree:
    """The tree for one byte or more, with its streams coded."""
    models = partial(model_for, level=settings.level)
    tree = drafts.finish(_in_bounds(_plan_block(data, settings)), models, rival_for)
    try:
        payload.read(payload.pack(tree), len(data))
    except CorruptError:  # Whatever has gone wrong, never write what a decoder would refuse.
        return drafts.finish(Stream(_PLAIN, data), models)
    return tree


def _plan_block(data: bytes, settings: Settings) -> Draft:
    if not settings.unpacks:
        return plan(data, settings)
    return _plan_unknown(unpacking.unpack(data, settings), settings, _MOST_ROUNDS)


def _in_bounds(draft: Draft) -> Draft:
    if not any(drafts.excess(draft)):
        return draft
    from tdagzip.encoder import pruning

    return pruning.prune(draft)


def plan(data: bytes, settings: Settings, rounds: int = _MOST_ROUNDS) -> Draft:
    """The draft for bytes of unknown type."""
    if not data or not rounds:
        return Stream(_PLAIN, data)
    settings = settings._replace(recodes=rounds > 1)
    shortest = min(max(len(data) // 4, _SHORTEST_LONG_REPEAT), _LONG_REPEAT)
    step = drafts.apply(REPEATS, data, Choice(shortest, _COMMON_FRAME, UNKNOWN))
    if step is None:
        return _plan_unknown(_by_member(data, settings), settings, rounds - 1)
    step.children[-1] = _by_member(_bytes_of(step.children[-1]), settings)
    return _plan_unknown(step, settings, rounds - 1)


def _by_member(data: bytes, settings: Settings) -> Draft:
    def follow(part: Part, data: bytes) -> Draft:
        draft = _by_kind(data, part.segments or segments.divide(data, settings), settings.level)
        return drafts.retyped(draft, partial(_owned, part.owner)) if part.owner else draft

    rest = Part([], None)
    if not (parts := members.set_apart(data, settings)):
        return follow(rest, data)
    lengths, done = list[tuple[int, int]](), 0
    for member, number in sorted((one, i) for i, part in enumerate(parts) for one in part.members):
        lengths += (len(parts), member.start - done), (number, member.size)
        done = member.end
    lengths = [one for one in [*lengths, (len(parts), len(data) - done)] if one[1]]
    plans = [partial(follow, part) for part in (*parts, rest)]
    return _split(data, plans, lengths) or follow(rest, data)


def _owned(owner: int, own: StreamType) -> StreamType:
    return own if own.kind in _NEVER_OWNED else own._replace(owner=owner)


def _by_kind(data: bytes, found: list[Segment], level: int) -> Draft:
    parts = {route: part for part, route in enumerate(dict.fromkeys(one.route for one in found))}
    plans = [partial(routes.follow, route, level=level) for route in parts]
    if len(plans) == 1:
        return plans[0](data)
    lengths = [(parts[one.route], one.end - one.start) for one in found]
    return _split(data, plans, lengths) or Stream(_PLAIN, data)


def _split(
    data: bytes, plans: Sequence[Callable[[bytes], Draft]], lengths: list[tuple[int, int]]
) -> Step | None:
    """Deal out segments, each with its part and length, and put each part through its plan."""
    from tdagzip.methods.tree.split.encode import Cuts

    if (step := drafts.apply(SPLIT, data, Cuts([_PLAIN] * len(plans), lengths))) is None:
        return None

    def follow(place: int) -> None:
        if part := _bytes_of(step.children[place]):
            step.children[place] = plans[place - 1](part)

    sizes = [len(_bytes_of(one)) for one in step.children[1:]]
    _crew.side_by_side(follow, range(1, len(plans) + 1), sizes)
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
