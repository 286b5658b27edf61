"""Cuts back a draft that has outgrown the format's bounds, by giving up what is of least use.

Too many steps are undone from the leaves up. Too many streams are merged into others.
Trials on small samples say what each such change would lose.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from heapq import heapify, heappop, heappush

from tdagzip.encoder import drafts, trials
from tdagzip.encoder.drafts import Draft, Step
from tdagzip.formats.numbers.stream import NumbersModel
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.methods.tree import nodes
from tdagzip.methods.tree.stream_models import Model
from tdagzip.methods.tree.transforms import REPEATS

_PLAIN = StreamType(Kind.BINARY)
_PICTURES = (Kind.PIXELS, Kind.JPEG)  # Their models take only whole pictures, and nothing else.
_SAMPLE = 4096
_WORDS = 24  # Every width of number divides this.
_HEIRS = 3  # The streams most like one, that it tries to join.


def prune(draft: Draft) -> Draft:
    """A draft of the same bytes that is within the bounds."""
    top = [_no_deeper(draft, nodes.MOST_DEPTH)]
    _undo_steps(top)
    heirs = _heirs(top[0])
    return drafts.retyped(top[0], lambda own: heirs.get(own, own))


def _no_deeper(draft: Draft, room: int) -> Draft:
    if isinstance(draft, Stream):
        return draft
    if not room:
        return _undone(draft)
    return draft._replace(children=[_no_deeper(child, room - 1) for child in draft.children])


def _undone(draft: Draft) -> Stream:
    """One leaf for the same bytes."""
    if isinstance(draft, Stream):
        return draft
    streams = list(map(_undone, draft.children))
    data = draft.transform.decoder.undo(draft.head, [one.data for one in streams], draft.size)
    last = streams[-1].type
    return Stream(
        last if draft.transform == REPEATS and last.kind not in _PICTURES else _PLAIN, data
    )


def _undo_steps(top: list[Draft]) -> None:
    """While there are too many nodes or bytes, undo the last step that loses least for each."""
    losses: dict[int, tuple[Step, int]] = {}  # By identity, which keeping the step keeps unique.
    while (over := drafts.excess(top[0])).nodes or over.unpacked:
        offers = []
        for siblings, place, step in _last_steps(top):
            if id(step) not in losses:
                kept = sum(_cost(leaf, _baseline(leaf.type)) for leaf in drafts.streams_of(step))
                losses[id(step)] = step, _cost(_undone(step), _baseline(_PLAIN)) - kept
            relief = len(step.children) if over.nodes else sum(map(drafts.size_of, step.children))
            offers.append((losses[id(step)][1] / max(relief, 1), relief, siblings, place))
        # Undoing a step may make its parent a last step, so go only half of the way at once.
        wanted = ((over.nodes or over.unpacked) + 1) // 2
        for _, relief, siblings, place in sorted(offers, key=lambda offer: offer[0]):
            siblings[place] = _undone(siblings[place])
            if (wanted := wanted - relief) <= 0:
                break


def _last_steps(siblings: list[Draft]) -> Iterator[tuple[list[Draft], int, Step]]:
    """Each step whose children are all leaves, and where it hangs."""
    for place, draft in enumerate(siblings):
        if isinstance(draft, Step):
            if all(isinstance(child, Stream) for child in draft.children):
                yield siblings, place, draft
            else:
                yield from _last_steps(draft.children)


def _heirs(draft: Draft) -> dict[StreamType, StreamType]:
    """For each type that must go, the one that takes its leaves."""
    pieces = defaultdict(list)
    for leaf in drafts.streams_of(draft):
        pieces[leaf.type].append(leaf.data)
    if len(pieces) <= nodes.MOST_STREAMS:
        return {}
    streams = {
        own: Stream(own, b"".join(pieces[own])) for own in pieces if own.kind not in _PICTURES
    }
    staying = dict.fromkeys([*pieces, _PLAIN])
    members = {own: [own] for own in streams}

    @cache
    def cost(own: StreamType, heir: StreamType) -> int:
        return _cost(streams[own], _baseline(heir))

    def offer(own: StreamType) -> tuple[int, int, StreamType, StreamType]:
        kin = [one for one in staying if one != own and _family(one) == _family(own)]
        kin.sort(key=lambda one: abs(one.stride - own.stride))
        after = {
            heir: sum(cost(one, heir) for one in members[own]) for heir in [*kin[:_HEIRS], _PLAIN]
        }
        heir = min(after, key=after.__getitem__)
        return after[heir] - sum(cost(one, own) for one in members[own]), numbers[own], own, heir

    numbers = {own: number for number, own in enumerate(streams)}
    offers = [offer(own) for own in streams if own != _PLAIN]
    heapify(offers)
    while offers and len(staying) - (_PLAIN not in members) > nodes.MOST_STREAMS:
        _, _, own, heir = old = heappop(offers)
        if (new := offer(own)) != old:  # Its heir has gone, or it has become one.
            heappush(offers, new)
            continue
        del staying[own]
        members.setdefault(heir, []).extend(members.pop(own))
    return {own: heir for heir in members for own in members[heir]}


def _family(own: StreamType) -> object:
    """Types of one family read their bytes alike, so one's model may suit another's."""
    return (own.form.width, own.form.big_endian, own.form.offset) if own.form else own.kind


def _baseline(own: StreamType) -> Model:
    """A model for trials that starts at once."""
    return NumbersModel(own.form) if own.form else trials.baseline(own.stride)


def _cost(stream: Stream, model: Model) -> int:
    """About the bytes that `stream` takes. Pictures cannot be sampled, and count for nothing."""
    if stream.type.kind in _PICTURES or not (sample := _sample(stream)):
        return 0
    return trials.size(model, sample) * len(stream.data) // len(sample)


def _sample(stream: Stream) -> bytes:
    start = max(len(stream.data) - _SAMPLE, 0) // 2 // _WORDS * _WORDS
    return stream.data[start : start + _SAMPLE]
