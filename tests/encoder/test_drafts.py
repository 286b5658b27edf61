from functools import partial

import pytest

from tdagzip import CorruptError
from tdagzip.encoder import drafts, routes
from tdagzip.encoder.drafts import Step
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.routes import Route
from tdagzip.formats import X86
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.formats.x86 import decode as x86
from tdagzip.methods.tree import decoding, nodes, payload
from tdagzip.methods.tree.repeats.encode import Choice
from tdagzip.methods.tree.split.encode import Cuts
from tdagzip.methods.tree.transforms import REPEATS, SPLIT

PROSE, BINARY = StreamType(Kind.PROSE), StreamType(Kind.BINARY)
PARSER = X86._replace(parses=True)
CALLS = b"\xe8\x10\0\0\0" * 9


def woven(text, types):
    """The tree for equal parts of these types, as a decoder reads it, and its payload's length."""
    segments = [(part, len(text) // len(types)) for part in range(len(types))]
    draft = drafts.apply(SPLIT, text, Cuts(types, segments))
    packed = payload.pack(drafts.finish(draft, partial(model_for, level=6)))
    tree = payload.read(packed, len(text))
    assert decoding.decode(tree) == text
    return tree, len(packed)


def test_leaves_share_a_stream_if_their_kinds_and_strides_are_the_same(prose):
    tree, _ = woven(prose[:4000], [PROSE, BINARY, PROSE, StreamType(Kind.BINARY, stride=4)])
    assert [leaf.stream for leaf in nodes.leaves(tree.root)] == [0, 1, 2, 1, 3]
    assert [stream.size for stream in tree.streams[1:]] == [2000, 1000, 1000]


def test_a_leaf_gains_by_what_the_model_learned_from_the_one_before(prose):
    _, shared = woven(prose[:2000] * 2, [PROSE, PROSE])
    _, apart = woven(prose[:2000] * 2, [PROSE, StreamType(Kind.MARKUP)])
    assert shared < 0.7 * apart


@pytest.mark.parametrize(
    ("transform", "choice"),
    [
        (REPEATS, Choice(128, 1, BINARY)),
        (SPLIT, Cuts([BINARY], [(0, 256)])),
        (SPLIT, Cuts([BINARY, PROSE], [(0, 1), (1, 1)] * 128)),
        (SPLIT, Cuts([BINARY, PROSE], [(0, 128), (1, 127)])),
    ],
    ids=["no repeat", "one part", "too many segments", "a byte left over"],
)
def test_when_a_transform_declines_the_bytes_go_as_they_are(transform, choice):
    data = bytes(range(256))
    assert drafts.apply(transform, data, choice) is None
    assert routes.follow(Route(BINARY, transform, choice), data, 6) == Stream(BINARY, data)


def refuse(*_):
    raise CorruptError("refused")


def test_a_parsing_transform_whose_inverse_is_right_is_trusted():
    assert isinstance(routes.follow(Route(BINARY, PARSER), CALLS, 6), Step)


@pytest.mark.parametrize(
    ("name", "faulty"),
    [("undo", lambda *_: CALLS[:-1] + b"?"), ("undo", refuse), ("check", refuse)],
    ids=["one wrong byte", "undo refuses", "check refuses"],
)
def test_a_parsing_transform_whose_inverse_is_wrong_is_not_trusted(monkeypatch, name, faulty):
    monkeypatch.setattr(x86, name, faulty)
    assert routes.follow(Route(BINARY, PARSER), CALLS, 6) == Stream(BINARY, CALLS)


def test_other_transforms_are_spared_the_time_of_undoing(monkeypatch):
    monkeypatch.setattr(x86, "undo", refuse)
    assert isinstance(drafts.apply(X86, CALLS), Step)
