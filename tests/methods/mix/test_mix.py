import contextlib
import random
import zlib

import pytest

from tdagzip import CorruptError, _native
from tdagzip.coders.varint import pack_numbers
from tdagzip.methods import mix
from tdagzip.methods.mix import engine, side_data, successor_tables
from tdagzip.planning import recipes


def test_text_is_smaller_than_by_deflate(prose):
    payload = mix.encode(prose, 6)
    assert len(payload) < 0.8 * len(zlib.compress(prose, 9))
    assert mix.decode(payload, len(prose)) == prose


def test_noise_is_left_to_be_stored():
    assert mix.encode(random.Random(1).randbytes(5000), 6) is None


def test_every_path_writes_the_same_payload(on_every_path, prose):
    payload = on_every_path(mix.encode, prose[:2000], 6)
    assert on_every_path(mix.decode, payload, 2000) == prose[:2000]


def test_every_path_lists_the_same_successors(on_every_path, prose):
    table, in_first_list = on_every_path(successors.list_successors, prose[:5000])
    assert table[successor_tables.LISTED * ord("x") :][:2] == b"t\xff"
    assert in_first_list == 4999


@pytest.mark.parametrize(
    ("payload", "cause"),
    [(b"", "ends early"), (b"\xff\x7f", "out of range"), (b"\x01", "coded data")],
)
def test_a_payload_that_no_encoder_writes_is_refused(payload, cause):
    with pytest.raises(CorruptError, match=cause):
        mix.decode(payload, 1_000_000)


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


@pytest.fixture(scope="module")
def mixture(prose):
    dna = bytes(random.Random(2).choices(b"ACGT", k=120_000))
    wide = prose[:60_000].decode().encode("utf-16")
    return prose[:110_000] + noise(40_000) + dna + bytes(50_000) + wide + prose[300_000:350_000]


@pytest.mark.parametrize("level", [1, 6, 9])
def test_a_block_of_several_kinds_comes_back(mixture, level):
    assert mix.decode(mix.encode(mixture, level), len(mixture)) == mixture


@pytest.mark.parametrize("size", [20_001, 400_003])
def test_a_copy_of_a_file_costs_under_a_hundredth(mixture, size):
    for data in mixture[:size], noise(size):
        twice = mix.encode(data * 2, 6)
        assert len(twice) < 1.01 * len(mix.encode(data, 6) or data)
        assert mix.decode(twice, 2 * size) == data * 2


def test_runs_and_noise_do_not_reach_the_model(monkeypatch):
    modelled, encode = [], engine.encode
    monkeypatch.setattr(
        engine, "encode", lambda text, *rest: modelled.append(len(text)) or encode(text, *rest)
    )
    data = noise(500_000) + bytes(500_000) + noise(500_000, seed=2)
    assert mix.decode(mix.encode(data, 6), len(data)) == data
    assert sum(modelled) < 20_000


def test_short_text_has_a_head_of_one_byte_and_gains_by_the_common_table():
    text = random.__doc__.encode()
    recipe = recipes.BUILT_IN[(mix.encode(text, 6)[0] - 1) // 2]
    code = engine.encode(text, recipe, successor_tables.COMMON, len(text))
    assert mix.encode(text, 6)[1:] == code
    assert len(code) < len(engine.encode(text, recipe, None, len(text)))


def test_a_packed_table_comes_back():
    table, _ = successors.list_successors(noise(20_000) + b"a\xff" * 9)
    assert successor_tables.unpack(successor_tables.pack(table)) == table
    with pytest.raises(CorruptError, match="wrong lengths"):
        successor_tables.unpack(bytes([31, *bytes(255 + 31)]))


def two_stored_streams(*stretches):
    cuts = pack_numbers([0, 0, 2, len(stretches) // 2]) + side_data.pack(pack_numbers(stretches))
    return cuts + pack_numbers([2000, 2001, 0]) + b"a" * 2000 + b"\0" + b"b" * 2000


def test_stretches_are_woven_in_order():
    payload = two_stored_streams(1, 500, 0, 2000, 1, 1500)
    assert mix.decode(payload, 4000) == b"b" * 500 + b"a" * 2000 + b"b" * 1500


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (pack_numbers([0, 4000]), "count of copied bytes"),
        (pack_numbers([0, 64, 1 << 30]), "length of the copies"),
        (pack_numbers([0, 0, 17]), "count of streams"),
        (pack_numbers([0, 0, 2, 5]), "count of stretches"),
        (pack_numbers([0, 0, 1, 0]) + b"short", "stored stream"),
        (pack_numbers([0, 0, 1, 64 + 8 + 16]), "two tables"),
        (two_stored_streams(0, 2000, 2, 2000), "stretch's stream"),
        (two_stored_streams(0, 2001, 1, 1999), "stretch's length"),
        (two_stored_streams(0, 2000, 1, 1999), "do not add up"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_layout_that_does_not_fit_its_block_is_refused(payload, cause):
    with pytest.raises(CorruptError, match=cause):
        mix.decode(payload, 4000)


def test_a_damaged_head_is_refused_or_gives_the_stated_size(prose):
    data = (prose[:3000] + bytes(3000) + noise(20_000)) * 2
    payload, chance = mix.encode(data, 1), random.Random(3)
    for _ in range(300):
        damaged = bytearray(payload)
        damaged[chance.randrange(40)] = chance.randrange(256)
        with contextlib.suppress(CorruptError):
            assert len(mix.decode(bytes(damaged), len(data))) == len(data)


def test_the_memory_to_decode_follows_the_recipe_in_the_head():
    size = 1 << 24
    for place, recipe in enumerate(recipes.BUILT_IN):
        needed = mix.memory_to_decode(pack_numbers([1 + 2 * place]), size)
        assert 0 <= needed - recipe.memory(size) - 2 * size < 100
    assert mix.memory_to_decode(mix.encode(bytes(size), 9), size) < 2.1 * size


def test_level_1_keeps_its_tables_small_for_a_short_stream_and_for_many_copies(needs):
    needs("the C extension", found=_native.in_use())
    chance = random.Random(1)
    short = bytes(chance.choices(b"etaoin shrdlu", k=250_000))
    lines = [short[start : start + 160] for start in range(0, 160 * 500, 160)]
    copied = b"".join(chance.choice(lines) + b"%d" % n for n in range(25_000))
    for data in short, copied:
        payload = mix.encode(data, 1)
        assert mix.memory_to_decode(payload, len(data)) < 2 * len(data) + (12 << 20)
        assert mix.decode(payload, len(data)) == data
