import random
import zlib

import pytest

from tdagzip import _native
from tdagzip.encoder import planner, segments
from tdagzip.encoder.routes import Route
from tdagzip.encoder.settings import Settings
from tdagzip.formats import X86
from tdagzip.formats.streams import UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied
from tdagzip.methods import METHODS, TREE
from tdagzip.methods.mix import engine, successor_tables
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.tree import nodes
from tdagzip.methods.tree.payload import read


def encode(data, level=6):
    return planner.encode(data, Settings(level))


def decode(payload, size):
    return METHODS[TREE].decode(payload, size, None)


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


@pytest.fixture(scope="module")
def mixture(prose):
    dna = bytes(random.Random(2).choices(b"ACGT", k=120_000))
    wide = prose[:60_000].decode().encode("utf-16")
    return prose[:110_000] + noise(40_000) + dna + bytes(50_000) + wide + prose[300_000:350_000]


def test_text_is_smaller_than_by_deflate(prose):
    payload = encode(prose)
    assert len(payload) < 0.8 * len(zlib.compress(prose, 9))
    assert decode(payload, len(prose)) == prose


def test_noise_is_left_to_be_stored():
    assert encode(noise(5000)) is None


def test_every_path_writes_the_same_payload(on_every_path, prose):
    payload = on_every_path(encode, prose[:2000])
    assert on_every_path(decode, payload, 2000) == prose[:2000]


@pytest.mark.parametrize("level", [1, 6, 9])
def test_a_block_of_several_kinds_comes_back(mixture, level):
    assert decode(encode(mixture, level), len(mixture)) == mixture


@pytest.mark.parametrize("size", [20_001, 400_003])
def test_a_copy_of_a_file_costs_a_few_dozen_bytes(mixture, size):
    for data, once in (mixture[:size], len(encode(mixture[:size]))), (noise(size), size):
        twice = encode(data * 2)
        assert len(twice) <= once + 64
        assert decode(twice, 2 * size) == data * 2


def test_runs_and_noise_do_not_reach_the_model(monkeypatch):
    modelled, real = [], engine.encode
    monkeypatch.setattr(
        engine, "encode", lambda text, *rest: modelled.append(len(text)) or real(text, *rest)
    )
    encode(b"a model sees this text " * 9)
    assert modelled.pop() == 207
    data = noise(500_000) + bytes(500_000) + noise(500_000, seed=2)
    assert decode(encode(data), len(data)) == data
    assert sum(modelled) < 20_000


def test_short_text_has_a_head_of_one_byte_and_gains_by_the_common_table():
    text = random.__doc__.encode()
    recipe = BUILT_IN[(encode(text)[0] - 1) // 2]
    code = engine.encode(text, recipe, successor_tables.COMMON, len(text))
    assert encode(text)[1:] == code
    assert len(code) < len(engine.encode(text, recipe, None, len(text)))


def test_a_block_of_zeros_needs_no_large_model():
    size = 1 << 24
    assert METHODS[TREE].memory(encode(bytes(size), 9), size) < 2.1 * size


@pytest.fixture(scope="module")
def letters():
    return bytes(random.Random(1).choices(b"etaoin shrdlu", k=250_000))


@pytest.fixture(scope="module")
def copied_lines(letters):
    lines = [letters[start : start + 160] for start in range(0, 160 * 500, 160)]
    chosen = random.Random(1).choices(lines, k=25_000)
    return b"".join(line + b"%d" % number for number, line in enumerate(chosen))


@pytest.mark.parametrize("name", ["letters", "copied_lines"])
def test_level_1_keeps_its_tables_small_for_what_holds_little(needs, request, name):
    needs("the C extension", found=_native.in_use())
    data = request.getfixturevalue(name)
    assert METHODS[TREE].memory(encode(data, 1), len(data)) < 2 * len(data) + (12 << 20)


def test_many_copies_come_back_from_level_1(needs, copied_lines):
    needs("the C extension", found=_native.in_use())
    assert decode(encode(copied_lines, 1), len(copied_lines)) == copied_lines


WRAPPER = b"wrapped:"


@pytest.fixture
def unwrapping(monkeypatch):
    """Makes x86 a transform that takes off a WRAPPER, and does not know what it has uncovered."""
    divide = segments.divide

    def divide_or_unwrap(data, settings):
        if not data.startswith(WRAPPER):
            return divide(data, settings)
        return [segments.Segment(0, len(data), Route(StreamType(Kind.BINARY), X86))]

    def apply(data, _choice):
        return Applied((), [Stream(UNKNOWN, data.removeprefix(WRAPPER))])

    monkeypatch.setattr(segments, "divide", divide_or_unwrap)
    monkeypatch.setattr(X86.encoder, "apply", apply)
    monkeypatch.setattr(X86.decoder, "check", lambda *_: None)
    monkeypatch.setattr(X86.decoder, "undo", lambda _head, streams, _size: WRAPPER + streams[0])


def shape(data):
    """The names of the transforms in the tree for `data`, and the kinds of its streams."""
    payload = encode(data)
    assert decode(payload, len(data)) == data
    root, streams = read(payload, len(data))
    branches = [node for node in nodes.walk(root) if isinstance(node, nodes.Branch)]
    return [node.transform.name for node in branches], [stream.kind for stream in streams]


def test_what_a_transform_uncovers_is_planned_like_a_block(unwrapping, prose):
    assert shape(WRAPPER * 2 + prose[:3000]) == (["x86", "x86"], [Kind.PROSE])
    transforms, kinds = shape(WRAPPER + prose[:100_000] + noise(40_000))
    assert transforms == ["x86", "split"]
    assert kinds == [Kind.SIDE, Kind.PROSE, Kind.NOISE]


def test_planning_stops_after_its_last_round_and_takes_the_rest_as_it_is(unwrapping, prose):
    rounds = planner._MOST_ROUNDS
    assert shape(WRAPPER * (rounds - 1) + prose[:3000]) == (["x86"] * (rounds - 1), [Kind.PROSE])
    assert shape(WRAPPER * 50 + prose[:3000]) == (["x86"] * rounds, [Kind.BINARY])


def test_a_plan_that_outgrows_a_bound_of_the_format_keeps_what_fits(unwrapping, prose, monkeypatch):
    monkeypatch.setattr(nodes, "MOST_DEPTH", 2)
    assert shape(WRAPPER * 2 + prose[:3000])[0] == ["x86", "x86"]
    assert shape(WRAPPER * 3 + prose[:3000])[0] == ["x86", "x86"]
