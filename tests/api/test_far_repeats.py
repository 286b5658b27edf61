import io
import random
from concurrent.futures import ProcessPoolExecutor

import pytest

import tdagzip
from tdagzip._api.listing import summarize
from tdagzip.container import markers

OPTIONS = {"level": 1, "block_size": 20_000, "window": 1 << 20}


@pytest.fixture(scope="module")
def data(versions, prose):
    noise = versions(70_000, 4)
    return b"".join(one + prose[9000 * n :][:30_000] for n, one in enumerate(noise))


@pytest.fixture(params=["window", "patch", "rsyncable"])
def options(request, data):
    more = {"patch": {"patch_from": data[:50_000]}, "rsyncable": {"window": 0, "rsyncable": True}}
    return OPTIONS | more.get(request.param, {})


def test_neither_threads_nor_processes_change_the_bytes(data, options):
    packed, old = tdagzip.compress(data, threads=1, **options), options.get("patch_from")
    # The prose shrinks to under a third. Only a window finds the later versions of the noise.
    versions_stored = 4 if options["window"] == 0 else 1
    assert len(packed) < versions_stored * 70_000 + 4 * 30_000 // 3
    with ProcessPoolExecutor(2) as executor:
        for workers in {"threads": 3}, {"executor": executor}:
            assert tdagzip.compress(data, **options, **workers) == packed
            assert tdagzip.decompress(packed, patch_from=old, **workers) == data


@pytest.mark.parametrize("longest", [50, 20_001, 150_000])
def test_the_way_that_input_arrives_changes_nothing(data, options, longest):
    def pieces(whole):
        chance, source = random.Random(longest), io.BytesIO(whole)
        return iter(lambda: source.read(chance.randint(1, longest)), b"")

    compressor = tdagzip.Compressor(**options)
    packed = b"".join(map(compressor.compress, pieces(data))) + compressor.flush()
    assert packed == tdagzip.compress(data, **options)
    decompressor = tdagzip.Decompressor(patch_from=options.get("patch_from"))
    assert b"".join(map(decompressor.decompress, pieces(packed))) == data


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.quick_seeds(15)
def test_any_mix_of_repeats_runs_and_early_blocks_comes_back(seed):
    chance = random.Random(seed)
    old = chance.randbytes(chance.choice([0, 3000, 20_000]))
    needs = {"patch_from": old} if old else {}
    window = chance.choice([0, 17, 3000, 1 << 30])
    block_size = chance.choice([40, 1000, 30_000])
    compressor = tdagzip.Compressor(level=1, window=window, block_size=block_size, **needs)
    data = packed = b""
    for _ in range(12):
        length = min(chance.choice([1, 70, 1500, 6000]), 30 * block_size)  # Each block takes time.
        start = chance.randrange(len(old + data) + 1)
        repeat, run = (old + data)[start:][:length], chance.randbytes(90) * (length // 90)
        data += (piece := chance.choice([chance.randbytes(length), run, repeat, repeat]))
        packed += compressor.compress(piece)
        packed += compressor.end_block() if chance.random() < 0.2 else b""
    assert tdagzip.decompress(packed + compressor.flush(), **needs) == data


def test_one_copy_may_span_many_tiny_blocks():
    noise, compressor = random.Random(1).randbytes(4000), tdagzip.Compressor(**OPTIONS)
    # The first block is long, because an anchor needs its whole key in one.
    pieces = [noise[:1000], *(noise[n : n + 8] for n in range(1000, 4000, 8))]
    pieces += [random.Random(2).randbytes(20_000), noise]
    blocks = [compressor.compress(piece) + compressor.end_block() for piece in pieces]
    assert len(blocks[-1]) < 3000
    assert tdagzip.decompress(b"".join(blocks) + compressor.flush()) == b"".join(pieces)


def test_a_repeat_is_found_only_inside_the_window():
    data = random.Random(1).randbytes(100_000) * 2
    near, far = (tdagzip.compress(data, **OPTIONS | {"window": n}) for n in (99_999, 100_000))
    assert len(far) < 101_000 < 200_000 < len(near)


def test_the_window_is_on_by_default_at_every_level():
    compressors = (tdagzip.Compressor(level=level) for level in range(1, 10))
    starts = [one.compress(b"a") + one.end_block() for one in compressors]
    windows = [markers.read_frame_header(start)[1].window >> 20 for start in starts]
    assert windows == [64] * 3 + [256] * 6
    noise = random.Random(1).randbytes(5 << 20)
    assert len(tdagzip.compress(noise * 2, level=1)) < len(noise) + 1000


def test_a_window_that_finds_nothing_costs_nothing(prose):
    plain = tdagzip.compress(prose[:90_000], level=1, block_size=20_000)
    assert tdagzip.compress(prose[:90_000], **OPTIONS | {"window": 64 << 20})[6:] == plain[6:]


@pytest.mark.parametrize("options", [{}, {"window": 0}, {"rsyncable": True}])
def test_blocks_that_are_asked_for_stay_independent(data, placed_blocks, options):
    blocks = placed_blocks(tdagzip.compress(data, level=1, block_size=20_000, **options))
    assert {block.frame for *_, block in blocks} == {markers.Frame(linked="rsyncable" in options)}
    assert all(b.header.method != markers.FAR and b.header.size <= 20_000 for *_, b in blocks)


def test_only_a_frame_that_may_need_a_window_has_flags_that_the_first_release_refuses(data):
    def flags(**options):
        return tdagzip.compress(data, level=1, **options)[4] & 15

    assert flags() == flags(window=1 << 30) == 0  # It is one block.
    assert flags(block_size=20_000, window=64 << 20)
    assert flags(patch_from=b"", window=0)


def test_after_an_insertion_rsyncable_payloads_are_soon_the_same_again(placed_blocks):
    def payloads(data):
        packed = tdagzip.compress(data, level=1, block_size=20_000, rsyncable=True)
        return [block.payload for *_, block in placed_blocks(packed)]

    data = random.Random(1).randbytes(600_000)
    before, after = payloads(data), payloads(data[:50_000] + b"more" * 99 + data[50_000:])
    assert 1 <= len(set(after) - set(before)) <= 3 < 30 < len(after)
    assert min(map(len, after[:-1])) >= 5000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": -1}, "at least 0"),
        ({"window": 2**40 + 1}, "at most"),
        ({"rsyncable": True, "window": 1}, "independent"),
        ({"rsyncable": True, "patch_from": b""}, "independent"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        tdagzip.Compressor(**options)


def test_files_take_the_keywords_and_appended_frames_have_windows_of_their_own(
    data, options, tmp_path
):
    path, old = tmp_path / "a.tdz", options.get("patch_from")
    for mode in "wa":
        with tdagzip.TdagzipFile(path, mode, **options) as file:
            file.write(data)
    assert path.read_bytes() == tdagzip.compress(data, **options) * 2
    assert tdagzip.decompress(path.read_bytes(), patch_from=old) == data * 2
    with tdagzip.open(path, **options) as file:
        assert file.read() == data * 2


def test_the_output_limit_bounds_what_copies_give():
    data = random.Random(1).randbytes(30_000) * 100
    packed = tdagzip.compress(data, **OPTIONS)
    assert len(packed) < 40_000
    assert tdagzip.decompress(packed, max_output=len(data)) == data
    with pytest.raises(tdagzip.LimitError, match="output would pass"):
        tdagzip.decompress(packed, max_output=len(data) - 1)
    with pytest.raises(tdagzip.LimitError, match="output would pass"):
        tdagzip.open(io.BytesIO(packed), max_output=len(data) - 1).read()


def test_the_memory_that_a_listing_gives_is_enough_though_the_window_is_longer(data):
    packed = tdagzip.compress(data, **OPTIONS)
    summary = summarize([packed], with_contents=True)
    assert summary.window == 1 << 20
    assert sum(original for original, _ in summary.contents.values()) == len(data)
    assert tdagzip.decompress(packed, memory_limit=summary.memory) == data
