import codecs
import copy
import enum
import errno
import io
import json
import os
import pickle
import random
import tempfile
import zlib
from collections import namedtuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import (
    TDAG,
    ActiveLeZi,
    CorruptError,
    Definitions,
    ForeignError,
    Predictor,
    TruncatedError,
    UnsupportedError,
)
from tdagzip.models.saving import load_any

CLASSES = [Predictor, TDAG, ActiveLeZi, Definitions]
each_class = pytest.mark.parametrize("cls", CLASSES)
small = st.integers(1, 6)
MODELS = {
    Predictor: st.builds(
        Predictor,
        learning_rate=st.sampled_from([0, 0.02, 1]),
        max_symbols=small | st.just(99),
        max_contexts=small | st.just(99),
    ),
    TDAG: st.builds(
        TDAG,
        max_height=small,
        theta=st.sampled_from([0, 0.07, 0.4, 0.9]),
        sample_size=small,
        max_projection=small,
        min_count=small,
        eager=st.booleans(),
        recheck=st.booleans(),
        max_nodes=st.sampled_from([9, 30, 999]),
        freeze_after=st.none() | st.integers(1, 90),
        alphabet=st.lists(small, max_size=3),
        theta_of=st.sampled_from(["sample", "input"]),
        blend=st.booleans(),
    ),
    Definitions: st.builds(Definitions),
    ActiveLeZi: st.builds(ActiveLeZi, max_window=small, max_nodes=st.sampled_from([2, 30, 999])),
}


def feed(model, events="abracadabra, abracadabra"):
    for event in events:
        model.observe(event)
    return model


def saved(model):
    file = io.BytesIO()
    model.save(file)
    return file.getvalue()


def load(data):
    return load_any(io.BytesIO(data), CLASSES)


def sealed(body, version=1):
    """A file with the right checksum for any contents."""
    crc32 = zlib.crc32(json.dumps(body, sort_keys=True, separators=(",", ":")).encode())
    document = {"format": "tdagzip model", "version": version, "crc32": crc32, "model": body}
    return json.dumps(document).encode()


def assert_goes_on_alike(model, events):
    twin = load(saved(model))
    assert type(twin) is type(model)
    for event in events:
        assert twin.predict() == model.predict()
        twin.observe(event)
        model.observe(event)
    assert saved(twin) == saved(model)


@each_class
@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.data(), st.integers(0, 999), st.integers(0, 120), st.sampled_from([2, 3, 9]))
def test_a_loaded_model_goes_on_as_the_original(cls, data, seed, cut, size):
    events = random.Random(seed).choices(range(size), k=cut + 60)
    assert_goes_on_alike(feed(data.draw(MODELS[cls]), events[:cut]), events[cut:])


def test_a_node_that_is_cut_off_but_still_on_the_state_is_kept():
    model = feed(TDAG(theta=1, sample_size=1, recheck=False), "aaaabaaa")
    assert model.state[-1] not in [node for _, node in model.root.walk()]
    assert_goes_on_alike(model, "aabaab")


def test_a_tree_deeper_than_the_recursion_limit_is_saved():
    model = feed(TDAG(max_height=2000), "a" * 1100)
    assert model.state[-1].height == 1100
    assert_goes_on_alike(model, "ab")


@each_class
def test_symbols_keep_their_types(cls):
    symbols = [
        *["", "é\n", "\ud800", "\ud83d\ude00", "😀", b"", b"\xff", None, 7, -(2**70), 2.0, -0.0],
        *[True, float("inf"), float("nan"), (), ("int", "ff"), (1, (1.0, (True, b"a")))],
        frozenset([(1, None)]),
    ]
    model = feed(cls(), symbols)
    assert len(model.predict()) == len(symbols)
    assert repr(load(saved(model)).predict()) == repr(model.predict())


def test_equal_symbols_of_different_types_are_not_merged():
    model = feed(TDAG(), ["a", 1, "b", True, "c", 1.0, 10**5000])
    children = load(saved(model)).root.children
    assert [type(*children[key].children) for key in "abc"] == [int, bool, float]
    assert 10**5000 in children


@each_class
@pytest.mark.parametrize(
    ("symbol", "name"),
    [
        (1j, "complex"),
        ((1, range(2)), "range"),
        (namedtuple("Pair", "a")(1), "Pair"),
        (enum.IntEnum("Door", "OPEN").OPEN, "Door"),
    ],
)
def test_another_type_is_refused_before_anything_is_written(cls, symbol, name, tmp_path):
    with pytest.raises(TypeError, match=f"cannot save a symbol of type {name}"):
        feed(cls(), [symbol]).save(tmp_path / "model")
    assert not list(tmp_path.iterdir())


def test_nesting_is_limited_alike_in_saving_and_loading():
    symbol = 1
    for _ in range(64):
        symbol = (symbol,)
    assert load(saved(feed(TDAG(), [symbol]))).predict() == [(symbol, 1.0)]
    with pytest.raises(ValueError, match="nested more than 64"):
        saved(feed(TDAG(), [(symbol,)]))


@each_class
def test_paths_and_open_files_of_every_kind_work(cls, tmp_path):
    model, path = feed(cls()), tmp_path / "model"
    for place in (path, str(path), bytes(path)):
        model.save(place)
        assert cls.load(place).predict() == model.predict()
    for mode, buffering in [("w+", -1), ("w+b", -1), ("w+b", 0)]:
        with tempfile.NamedTemporaryFile(mode, buffering, dir=tmp_path) as file:
            model.save(file)
            file.seek(0)
            assert cls.load(file).predict() == model.predict()
    assert list(tmp_path.iterdir()) == [path]


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "model"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*model'"):
        feed(TDAG()).save(path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    path, link = tmp_path / "model", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    feed(TDAG()).save(link)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o600
    assert TDAG.load(path).symbol_count == 24


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_has_saved_again_still_loads(encoding):
    data = saved(feed(Predictor()))
    text = json.dumps(json.loads(data), indent=1).replace("\n", "\r\n")
    assert saved(load(text.encode(encoding))) == data
    assert saved(load_any(io.StringIO(codecs.BOM_UTF8.decode() + text), CLASSES)) == data


GOOD = saved(feed(TDAG()))
BAD = {
    "it is empty": (b"", ForeignError),
    "not JSON": (b"\x80\x04K\x01.", ForeignError),
    "it is not JSON": (b"[" * 100_000, ForeignError),
    "JSON of another kind": (b'{"version": 1}', ForeignError),
    "cut short": (GOOD[:-2], TruncatedError),
    "Extra data": (GOOD + GOOD, CorruptError),
    "checksum": (GOOD.replace(b'"r"', b'"x"'), CorruptError),
    "version 4": (GOOD.replace(b'"version":1', b'"version":4'), UnsupportedError),
    "theta_of, blend": (GOOD.replace(b'"version":1', b'"version":3'), CorruptError),
    "not a model of version 2": (GOOD.replace(b'"version":1', b'"version":2'), CorruptError),
    "'Oracle' needs a newer": (
        sealed(json.loads(GOOD)["model"] | {"class": "Oracle"}),
        UnsupportedError,
    ),
    "class ActiveLeZi, not TDAG": (saved(ActiveLeZi()), ForeignError),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(cause, tmp_path):
    data, error = BAD[cause]
    (tmp_path / "bad.json").write_bytes(data)
    with pytest.raises(error, match=rf"bad\.json: .*{cause}"):
        TDAG.load(tmp_path / "bad.json")


def places(value):
    """Each container within plain data, with each of its keys. One weight stands for all."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if key == "weights":
            yield value[key], 0
        elif isinstance(value[key], dict | list):
            yield from places(value[key])


@pytest.mark.parametrize(
    ("model", "trials"),
    [
        (Predictor(), 80),
        (TDAG(max_projection=2), 500),
        (TDAG(max_height=3, blend=True), 500),
        (ActiveLeZi(), 500),
        (Definitions(), 200),
    ],
)
def test_wrong_contents_under_a_right_checksum_are_refused_or_work(model, trials):
    rng, refused = random.Random(1), 0
    body = json.loads(saved(feed(copy.deepcopy(model), "abaacabaaab")))["model"]
    spots = list(places(body))
    for _ in range(trials):
        holder, key = rng.choice(spots)
        old = holder[key]
        holder[key] = rng.choice([0, 1, 2, 3, 9, -1, 10**400, 0.5, None, True, "a", [], [0], {}])
        data, holder[key] = sealed(body, model._saved_version), old
        try:
            loaded = load(data)
        except (CorruptError, ForeignError, UnsupportedError):
            refused += 1
            continue
        for event in "aabacabaxaab":
            chances = [chance for _, chance in loaded.predict()]
            assert min(chances, default=0) >= 0 and sum(chances) < 1 + 1e-9
            loaded.observe(event)
    assert trials / 2 < refused < trials


@pytest.mark.parametrize(
    ("options", "version"), [({}, 1), ({"theta_of": "input"}, 3), ({"blend": True}, 3)]
)
def test_a_tdag_has_version_3_only_if_it_needs_it(options, version):
    model = feed(TDAG(**options))
    data = saved(model)
    assert json.loads(data)["version"] == version
    assert (load(data).theta_of, load(data).blend) == (model.theta_of, model.blend)
    model.predict()
    assert saved(model) == data


@pytest.mark.parametrize("seed", range(20))
def test_a_blend_whose_nodes_are_cut_off_goes_on_as_the_original(seed):
    events = random.Random(seed).choices("aab", k=40)
    for cut in range(0, 30, 3):
        model = TDAG(theta=0.9, sample_size=2, recheck=False, blend=True)
        assert_goes_on_alike(feed(model, events[:cut]), events[cut:])


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("counts", [[[0, 1]]], "counts has too few"),
        ("counts", [[[0, 0]], []], "a count of the blend must be"),
        ("counts", [[[0, 1], [0, 1]], []], "counts a symbol twice"),
        ("counts", [[[0, 1]], [[0, 1]]], "just its children"),
        ("smoothings", [[0, 1, 0, 1 << 32]], "a discount must be"),
        ("smoothings", [[0, 1, 0, 1 << 31]] * 2, "listed twice"),
    ],
)
def test_an_impossible_blend_is_refused(field, value, cause):
    body = json.loads(saved(feed(TDAG(blend=True), "a")))["model"]
    body["learned"]["blend"][field] = value
    with pytest.raises(CorruptError, match=cause):
        load(sealed(body, 3))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_blended_tdag_goes_on_alike_and_apart(clone):
    model = feed(TDAG(blend=True))
    twin = feed(clone(model))
    assert saved(twin) != saved(model)
    assert saved(twin) == saved(feed(model))


def test_a_tdag_that_was_pickled_without_the_later_attributes_goes_on():
    old = feed(TDAG())
    del old.theta_of, old._blend
    assert saved(feed(pickle.loads(pickle.dumps(old)))) == saved(feed(feed(TDAG())))
