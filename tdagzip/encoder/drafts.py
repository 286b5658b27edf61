"""A draft is a tree whose leaves still hold their bytes. Finishing it codes them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tdagzip import _crew
from tdagzip.errors import CorruptError
from tdagzip.formats.streams import Stream, StreamType
from tdagzip.formats.transform import Head, Transform
from tdagzip.methods.tree import nodes, payload
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Node, Tree
from tdagzip.methods.tree.stream_models import Model


class Step(NamedTuple):
    """A transform that has been applied to `size` bytes."""

    size: int
    transform: Transform
    head: Head
    children: list["Stream | Step"]


Draft = Stream | Step
RivalFor = Callable[[Stream], CodedStream | None]


def apply(transform: Transform, data: bytes, choice: Any = None) -> Step | None:
    """The transform's step, unless it declines or cannot be trusted to give `data` back."""
    if (applied := transform.encoder.apply(data, choice)) is None:
        return None
    if transform.parses:
        streams = [stream.data for stream in applied.streams]
        try:
            transform.decoder.check(applied.head, list(map(len, streams)), len(data))
            if transform.decoder.undo(applied.head, streams, len(data)) != data:
                return None
        except CorruptError:
            return None
    return Step(len(data), transform, applied.head, list(applied.streams))


def streams_of(draft: Draft) -> Iterator[Stream]:
    """The leaves, from left to right."""
    if isinstance(draft, Stream):
        yield draft
    else:
        for child in draft.children:
            yield from streams_of(child)


def walk(draft: Draft, depth: int = 0) -> Iterator[tuple[Draft, int]]:
    """Each node and the count of steps above it, before its children."""
    yield draft, depth
    if isinstance(draft, Step):
        for child in draft.children:
            yield from walk(child, depth + 1)


def retyped(draft: Draft, change: Callable[[StreamType], StreamType]) -> Draft:
    """The same draft, with another type for each leaf."""
    if isinstance(draft, Stream):
        return Stream(change(draft.type), draft.data)
    return draft._replace(children=[retyped(child, change) for child in draft.children])


def size_of(draft: Draft) -> int:
    return draft.size if isinstance(draft, Step) else len(draft.data)


class Excess(NamedTuple):
    """By how much a draft is over each of the format's bounds."""

    depth: int
    nodes: int
    unpacked: int
    streams: int


def excess(draft: Draft) -> Excess:
    every = list(walk(draft))
    overs = (
        max(depth for _, depth in every) - nodes.MOST_DEPTH,
        len(every) - nodes.MOST_NODES,
        sum(size_of(one) for one, _ in every) - nodes.most_unpacked(size_of(draft)),
        len({stream.type for stream in streams_of(draft)}) - nodes.MOST_STREAMS,
    )
    return Excess._make(max(over, 0) for over in overs)


def finish(
    draft: Draft, model_for: Callable[[Stream], Model], rival_for: RivalFor | None = None
) -> Tree:
    """Join the leaves of each type, and code each such stream, unless a rival code is shorter."""
    pieces: dict[StreamType, list[bytes]] = {}

    def as_node(draft: Draft) -> Node:
        if isinstance(draft, Step):
            children = list(map(as_node, draft.children))
            return Branch(draft.size, draft.transform, draft.head, children)
        pieces.setdefault(draft.type, []).append(draft.data)
        return Leaf(len(draft.data), list(pieces).index(draft.type))

    def code(stream_type: StreamType) -> CodedStream:
        stream = Stream(stream_type, b"".join(pieces.pop(stream_type)))
        with _crew.uncounted():
            model, rival = model_for(stream), rival_for(stream) if rival_for else None
        return payload.code_stream(stream_type.kind, model, stream.data, rival)

    root = as_node(draft)
    sizes = [sum(map(len, own)) for own in pieces.values()]
    return Tree(root, _crew.code_each(code, list(pieces), sizes))
