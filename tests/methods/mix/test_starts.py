"""A model with a start: any start on every path, and the built-in one as users meet it."""

import hashlib
import io
import random
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdagzip
from tdagzip import _native, methods
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.container.parser import Parser
from tdagzip.encoder import planner, starting
from tdagzip.encoder.settings import Settings
from tdagzip.methods.mix import engine, started, starts
from tdagzip.methods.prior.learner import ample_room, learner
from tdagzip.methods.tree.nodes import Branch
from tdagzip.models.mix.recipe import Context, Recipe
from tdagzip.models.mix.start import BUCKET, WAYS, Start

ROOT = Path(__file__).parents[3]
ENGLISH, C = ((ROOT / "corpora" / f"sample.{suffix}").read_bytes() for suffix in ("txt", "c"))
LOG = b"".join(
    b"2024-03-%02d 10:%02d:%02d WARN connection to %s timed out, retrying\n"
    % (i, 7 * i, 3 * i, host)
    for i, host in enumerate([b"database", b"cache", b"upstream server"], start=1)
)
MESSAGES = {
    "english": ENGLISH[2000:2600],
    "source": C[:600],
    "markup": b'<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8"><title>Opening hours'
    b'</title></head>\n<body><p class="note">We are closed on Sundays.</p></body></html>\n',
    "json": b'{"id": 81, "name": "Blue kettle", "description": "It whistles.", "enabled": true}',
    "log": LOG,
}


def method_of(packed):
    parser = Parser(concatenated=False)
    parser.feed(packed)
    return parser.next_block().header.method


@pytest.fixture
def blank(monkeypatch):
    """`tdagzip.compress` with no start."""

    def compress(data, **options):
        with monkeypatch.context() as patch:
            patch.setattr(starting.Starter, "at", lambda self, level: None)
            return tdagzip.compress(data, **options)

    return compress


@settings(max_examples=12)
@given(st.integers(0, 2**32).map(random.Random))
def test_every_path_starts_alike(on_every_path, any_case, any_start, chance):
    text, recipe, table = any_case(chance)
    text, recipe = (
        (ENGLISH[:40] + text)[: 1500 // (len(recipe.contexts) + 2)],
        any_start(chance, recipe),
    )
    code = on_every_path(engine.encode, text, recipe, table, 30 * len(text))
    assert on_every_path(engine.decode, code, recipe, table, len(text)) == text


@pytest.mark.parametrize("way", range(WAYS))
def test_a_node_is_found_in_any_way_and_the_first_of_two_counts(on_every_path, way):
    check = 0x3779  # Bits 48 to 63 of the first input's salt, which is all of this context's hash.
    recipe, chance = Recipe((Context(),), first_weight=20_000), random.Random(way)
    nodes = [chance.getrandbits(64) for _ in range(WAYS)]

    def code(checks):
        start = Start(1, BUCKET.pack(*checks, *nodes), b"")
        return on_every_path(engine.encode, b"word", recipe._replace(start=start), None, 99)

    near = [check + 1, check ^ 0x8000, check - 1, 0] * 2
    once, twice = ([*near[:way], check, *rest[way + 1 :]] for rest in (near, [check] * WAYS))
    assert code(once) == code(twice) != code(near)


def test_a_kept_model_holds_on_to_its_start(needs):
    needs("the C extension", found=_native.in_use())
    recipe = starts.recipe_of(starts.LIGHT).fitted(300)
    expected = learner(recipe, None, []).code(False, C[:300], ample_room(300))
    # Nothing else has these bytes.
    model = learner(starts.unpack(starts.pack([recipe]))[0], None, [])
    litter = [b"\xff" * len(recipe.start.buckets) for _ in range(4)]
    assert model.code(False, C[:300], ample_room(300)) == expected, len(litter)


@pytest.mark.parametrize("start", [(2, bytes(80), b""), (-1, bytes(80), b""), (1, bytes(79), b"")])
def test_c_refuses_a_start_that_it_would_read_beyond(needs, start):
    needs("the C extension", found=_native.in_use())
    numbers = Recipe((Context(),)).fitted(1).numbers()
    with pytest.raises(ValueError, match="out of bounds"):
        _native.core.mix_decode("portable", numbers, None, b"", 1, None, start)


def test_the_file_is_the_one_that_is_specified_and_holds_no_text():
    data = Path(starts.path_of(starts.GENERAL)).read_bytes()
    assert len(data) <= starts.MOST_FILE_SIZE == 2_000_000
    assert hashlib.sha256(data).hexdigest() in (ROOT / "docs/format/start.md").read_text("utf-8")
    assert not [word for word in (b" the ", b"return", b"class=", b"ERROR") if word in data]


@pytest.mark.parametrize("kind", MESSAGES)
def test_a_message_of_each_kind_gains_a_fifth(blank, kind):
    packed = tdagzip.compress(MESSAGES[kind])
    assert method_of(packed) in methods.STARTED
    assert len(packed) < 0.8 * len(blank(MESSAGES[kind]))
    assert tdagzip.decompress(packed) == MESSAGES[kind]


def test_a_message_is_spared_a_transform_that_does_not_repay_its_outline():
    text = C[:600] * 2 + C[700:900]
    assert isinstance(planner.grow(text, Settings()).root, Branch)  # It takes the repeat out.
    assert method_of(packed := tdagzip.compress(text)) in methods.STARTED
    assert tdagzip.decompress(packed) == text


def test_python_writes_and_reads_what_c_does(on_every_path):
    packed = on_every_path(tdagzip.compress, MESSAGES["json"])
    assert on_every_path(tdagzip.decompress, packed) == MESSAGES["json"]


@pytest.mark.parametrize("level", [4, 6, 9])
def test_nothing_is_larger_for_it(blank, level):
    chance = random.Random(level)
    odd = [
        "Съешь же ещё этих мягких французских булок, да выпей чаю. ".encode() * 3,
        "天地玄黄，宇宙洪荒。日月盈昃，辰宿列张。".encode() * 2,  # noqa: RUF001
        b"".join(b"%d,%d\n" % (i, i * i) for i in range(400)),
        bytes(chance.choices(b"qxzj ", k=3000)),
        *(b"a" * size for size in (1, 2, 5, 20, 5000)),
    ]
    for text in odd:
        assert len(tdagzip.compress(text, level=level)) <= len(blank(text, level=level))


def test_the_levels_in_a_hurry_and_other_data_do_not_load_it(monkeypatch):
    monkeypatch.delattr(starts, "load")
    book = b" ".join(random.Random(1).choices(ENGLISH.split(), k=30_000))
    for data, level in (C[:600], 3), (bytes(range(256)) * 2, 6), (book, 6):
        packed = tdagzip.compress(data, level=level)
        assert tdagzip.decompress(packed) == data


@pytest.mark.parametrize("level", [6, 9])
def test_a_listing_does_not_load_it(monkeypatch, level):
    parser = Parser(concatenated=False)
    parser.feed(tdagzip.compress(LOG, level=level))
    header, payload, _ = parser.next_block()
    monkeypatch.delattr(starts, "load")
    method = methods.find(header.method)
    assert method.memory(payload, header.size) > starts.MOST_FILE_SIZE
    assert [*method.contents(payload, header.size)] == [("text", len(LOG), len(payload))]


@pytest.mark.parametrize("number", [starts.LIGHT, starts.FULL])
@pytest.mark.parametrize("size", [1, 1000, 30_000, 1 << 30])
def test_the_memory_that_is_stated_is_that_of_the_real_recipe(number, size):
    real = starts.recipe_of(number)
    unused = starts.MOST_FILE_SIZE - len(real.start.buckets) - len(real.start.rows)
    assert starts.memory(number, size) == real.memory(size) + unused


def test_training_works_when_threads_have_each_loaded_the_start():
    samples = [ENGLISH[at : at + 300] for at in (0, 300, 600)]
    first = tdagzip.train(samples)
    assert method_of(packed := tdagzip.compress(ENGLISH[900:1200], prior=first)) == methods.PRIMED
    starts.load.cache_clear()  # As when a slower thread's result replaces the one that was used.
    assert tdagzip.decompress(packed, prior=tdagzip.train(samples)) == ENGLISH[900:1200]


def test_text_inside_a_packed_file_gains_too(blank):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("notes.txt"), ENGLISH[:6000], zipfile.ZIP_DEFLATED)
    packed = tdagzip.compress(file.getvalue())
    assert len(packed) < 0.9 * len(blank(file.getvalue()))
    assert tdagzip.decompress(packed) == file.getvalue()


def test_a_later_start_is_unsupported():
    with pytest.raises(tdagzip.UnsupportedError, match="built-in start 2 needs a newer"):
        started.read(Reader(pack_numbers([2 * 2])))


def test_a_recipe_without_the_frozen_contexts_is_damage():
    with pytest.raises(tdagzip.CorruptError, match="too few contexts"):
        starts.in_place_of(starts.LIGHT, Recipe((Context(),)))


@pytest.mark.parametrize("fault", ["damaged", "No such file"])
def test_a_broken_installation_is_named_and_nothing_is_written(monkeypatch, tmp_path, fault):
    packed, path = tdagzip.compress(LOG), tmp_path / "start-1.bin"
    if fault == "damaged":
        path.write_bytes(Path(starts.path_of(starts.GENERAL)).read_bytes()[:-1])
    monkeypatch.setattr(starts, "path_of", lambda _: str(path))
    monkeypatch.setattr(starts, "load", starts.load.__wrapped__)
    for call, data in (tdagzip.compress, LOG), (tdagzip.decompress, packed):
        with pytest.raises(tdagzip.TdagzipError, match=f"{fault}.*install tdagzip again") as raised:
            call(data)
        assert not isinstance(raised.value, tdagzip.CorruptError)  # The user's file is sound.
