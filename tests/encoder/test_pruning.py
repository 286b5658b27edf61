"""A plan that outgrows a bound loses only its least useful part."""

import random
import struct
from functools import partial
from itertools import accumulate

import pytest

from tdagzip import _native
from tdagzip.encoder import drafts, pruning
from tdagzip.encoder.recipes import model_for
from tdagzip.formats.numbers.encode import stream_type
from tdagzip.formats.numbers.form import Form
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.methods.tree import decoding, nodes, payload
from tdagzip.methods.tree.repeats.encode import Choice
from tdagzip.methods.tree.split.encode import Cuts
from tdagzip.methods.tree.transforms import REPEATS, SPLIT

BINARY = StreamType(Kind.BINARY)


@pytest.fixture(autouse=True)
def in_c(needs):
    needs("the C extension", found=_native.in_use())


def joined(parts):
    """The bytes and the draft for some pairs of those."""
    data = b"".join(own for own, _ in parts)
    lengths = [(number, len(own)) for number, (own, _) in enumerate(parts)]
    step = drafts.apply(SPLIT, data, Cuts([BINARY] * len(parts), lengths))
    step.children[1:] = [draft for _, draft in parts]
    return data, step


def packed(draft):
    return payload.pack(drafts.finish(draft, partial(model_for, level=4)))


def pruned_size(data, draft):
    assert any(drafts.excess(draft))
    code = packed(pruning.prune(draft))
    assert decoding.decode(payload.read(code, len(data))) == data
    return len(code)


def array(draw, channels, frames):
    steps = [draw.choices(range(-99, 100), k=frames - 1) for _ in range(channels)]
    series = [accumulate(own, initial=draw.getrandbits(30)) for own in steps]
    data = b"".join(struct.pack(f"<{channels}i", *row) for row in zip(*series, strict=True))
    return data, Stream(stream_type(Form("int32", channels=channels, across=1)), data)


def repeated(draw, length, times):
    data = draw.randbytes(length) * times
    return data, drafts.apply(REPEATS, data, Choice(128, 1, StreamType(Kind.NOISE)))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.quick_seeds(2)
def test_of_too_many_streams_the_least_useful_go(seed):
    draw = random.Random(seed)
    parts = [array(draw, channels, 1000 // channels) for channels in range(1, 31)]
    for stride in range(2, draw.randint(40, 60)):  # Their types are of no use to them.
        data = bytes(draw.choices(range(16), k=draw.choice([480, 4800])))
        parts.append((data, Stream(StreamType(Kind.RECORDS, stride), data)))
    draw.shuffle(parts)
    data, draft = joined(parts)
    unbounded = len(packed(draft))
    assert pruned_size(data, draft) <= 1.02 * unbounded


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.quick_seeds(2)
@pytest.mark.parametrize("bound", ["nodes", "unpacked"])
def test_of_too_many_steps_the_least_useful_are_undone(monkeypatch, bound, seed):
    draw = random.Random(seed)
    useful = [repeated(draw, 300, draw.randint(20, 40)) for _ in range(10)]
    letters = (bytes(draw.choices(b"ab", k=2000)) for _ in range(20))
    halved = [
        joined([(one, Stream(BINARY, one)) for one in (own[:999], own[999:])]) for own in letters
    ]
    data, draft = joined(draw.sample(useful + halved, 30))
    unbounded, every = len(packed(draft)), [one for one, _ in drafts.walk(draft)]
    if bound == "nodes":
        monkeypatch.setattr(nodes, "MOST_NODES", len(every) - draw.randint(1, 50))
    else:
        most = sum(map(drafts.size_of, every)) - draw.randint(1, 30_000)
        monkeypatch.setattr(nodes, "most_unpacked", lambda _: most)
    assert pruned_size(data, draft) <= 1.02 * unbounded


def test_a_branch_that_is_too_deep_loses_only_its_end():
    draw = random.Random(1)
    deep = array(draw, 1, 100)
    for _ in range(nodes.MOST_DEPTH + 3):
        deep = joined([array(draw, 1, 100), deep])
    data, draft = joined([array(draw, 5, 2000), deep])
    assert pruned_size(data, draft) <= 1.05 * len(packed(draft))
