"""Files cost no more in an archive than one by one."""

import io
import json
import math
import random
import struct
import tarfile
import wave
import zipfile
from itertools import accumulate

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.encoder import members
from tdagzip.encoder.settings import Settings
from tdagzip.formats.numbers import detect


@pytest.fixture(autouse=True)
def in_c(needs):
    needs("the C extension", found=_native.in_use())


def tar_of(files):
    with tarfile.open(fileobj=(whole := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            (entry := tarfile.TarInfo(name)).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return whole.getvalue()


def zip_of(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(whole := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return whole.getvalue()


def stored_zip_of(files):
    return zip_of(files, zipfile.ZIP_STORED)


def walks(draw, count, columns, start):
    steps = [[draw.gauss(0, 300) for _ in range(count // columns)] for _ in range(columns)]
    series = [accumulate(own, initial=draw.uniform(0, start)) for own in steps]
    return [value for row in zip(*series, strict=True) for value in row]


def integers(draw, size):
    values = walks(draw, size // 4, draw.randint(1, 20), 2**30)
    return struct.pack(f"{draw.choice('<>')}{len(values)}i", *map(int, values))


def floats(draw, size):
    values = walks(draw, size // 8, draw.randint(1, 6), 10**6)
    return struct.pack(f"<{len(values)}{draw.choice('fd')}", *values)


def sound(draw, size):
    width, channels, pitch = draw.choice([2, 3]), draw.choice([1, 2]), draw.uniform(0.01, 0.1)
    waves = (math.sin(i // channels * pitch) + draw.gauss(0, 0.01) for i in range(size // width))
    samples = (int(one * 64**width).to_bytes(width, "little", signed=True) for one in waves)
    with wave.open(whole := io.BytesIO(), "wb") as file:
        file.setparams((channels, width, 44100, 0, "NONE", ""))
        file.writeframes(b"".join(samples))
    return whole.getvalue()


def rows(draw, count):
    spans = [10 ** draw.randint(1, 6) for _ in range(draw.randint(3, 8))]
    return [[number, *map(draw.randrange, spans)] for number in range(count)]


def table(draw, size):
    return "".join(",".join(map(str, row)) + "\n" for row in rows(draw, size // 30)).encode()


def objects(draw, size):
    keys = [f"{draw.choice(['top', 'mean', 'last'])}_{letter}" for letter in "abcdefghi"]
    return json.dumps(
        [dict(zip(keys, row, strict=False)) for row in rows(draw, size // 90)]
    ).encode()


def size_of(data, level=6):
    return len(tdagzip.compress(data, level=level))


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.quick_seeds(4)
def test_files_cost_no_more_in_an_archive_than_one_by_one(seed):
    draw = random.Random(seed)
    archive_of, level = [(tar_of, 6), (zip_of, 6), (tar_of, 1), (stored_zip_of, 4)][seed % 4]
    makers = draw.choices([integers, floats, sound, table, objects], k=5)
    files = {
        f"{i}.bin": make(draw, draw.randrange(30_000, 90_000)) for i, make in enumerate(makers)
    }
    packed = tdagzip.compress(archive := archive_of(files), level=level)
    assert len(packed) <= 1.02 * sum(size_of(data, level) for data in files.values())
    assert tdagzip.decompress(packed) == archive


@pytest.mark.slow
def test_more_forms_than_a_block_has_streams_cost_little_more():
    draw = random.Random(1)
    series = (walks(draw, 4000, columns, 2**30) for columns in range(2, 72))
    arrays = [struct.pack(f"<{len(own)}i", *map(int, own)) for own in series]
    archive = tar_of({f"{i}.i32": data for i, data in enumerate(arrays)})
    assert len(packed := tdagzip.compress(archive)) <= 1.1 * sum(map(size_of, arrays))
    assert tdagzip.decompress(packed) == archive


def test_records_of_different_lengths_stay_apart_though_their_headers_are_alike(prose):
    draw = random.Random(1)
    series = (walks(draw, 20_000, columns, 2**30) for columns in (17, 19, 21))
    files = [prose[:128] + struct.pack(f"<{len(own)}i", *map(int, own)) for own in series]
    archive = tar_of({f"{i}.npy": data for i, data in enumerate(files)})
    assert size_of(archive) <= 1.02 * sum(map(size_of, files))


def test_an_array_among_small_texts_is_found_and_they_stay_together(prose):
    files = {f"{i}.txt": prose[i * 9000 : (i + 1) * 9000] for i in range(20)}
    archive = tar_of(files | {"a.npy": (array := integers(random.Random(1), 12_000))})
    (part,) = members.set_apart(archive, Settings())
    assert part.members[0].start == archive.index(array)


def test_related_files_still_learn_from_each_other():
    first = table(random.Random(1), 100_000)
    second = first.replace(b"77", b"78")
    assert size_of(tar_of({"a": first, "b": second})) < 1.6 * size_of(first)


@pytest.fixture
def searches(monkeypatch):
    """The sizes that have been searched for arrays."""
    sizes, real = [], detect.route_for
    monkeypatch.setattr(
        detect, "route_for", lambda data, level: sizes.append(len(data)) or real(data, level)
    )
    return sizes


def test_files_of_a_sort_that_holds_no_arrays_are_soon_left_alone(searches):
    draw = random.Random(1)
    archive = tar_of({f"{i}.key": draw.randbytes(5000) for i in range(50)})
    assert not members.set_apart(archive, Settings())
    assert len(searches) == members._MOST_FAILURES


def test_after_the_last_search_arrays_take_the_routes_of_earlier_ones(searches, monkeypatch):
    monkeypatch.setattr(members, "_MOST_SEARCHES", 2)
    draw = random.Random(1)
    arrays = (struct.pack("<2001f", *walks(draw, 2000, 1, 10**6)) for _ in range(8))
    archive = tar_of({f"{i}.f32": data for i, data in enumerate(arrays)})
    assert len(members.set_apart(archive, Settings())) == 8
    assert len(searches) == 2


@pytest.mark.parametrize("archive_of", [tar_of, stored_zip_of])
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.quick_seeds(2)
def test_an_archive_that_is_cut_and_whose_headers_lie_comes_back(archive_of, seed):
    draw = random.Random(seed)
    archive = bytearray(archive_of({f"{i}.bin": sound(draw, 20_000) for i in range(4)}))
    for member in list(members.members_in(bytes(archive))):
        archive[member.start - draw.choice([7, 9, 27, 384, 386])] = draw.choice(b"\0\x017\xff")
    data = bytes(archive[draw.randrange(9000) : -draw.randrange(1, 20_000)])
    assert tdagzip.decompress(tdagzip.compress(data)) == data
