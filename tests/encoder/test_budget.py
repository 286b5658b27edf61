"""Failed guesses take a bounded share of the work, and hide nothing that comes well after them.

Work is counted here apart from the budget's own books: as Python's calls, and as the bytes that the
costly functions in C are given or make.
"""

import gzip
import io
import random
import struct
import sys
import zlib
from array import array

import pytest
from PIL import Image

from tdagzip import _native
from tdagzip.encoder import budget, unpacking
from tdagzip.encoder.budget import Budget, Search
from tdagzip.encoder.cutter import LONGEST_SPAN, Cutter, Cutting
from tdagzip.encoder.drafts import Step
from tdagzip.encoder.settings import Settings
from tdagzip.formats.deflate import inflating
from tdagzip.formats.png import chunks

SIZE = 1 << 20
CALL = 32  # A call in Python takes as long as inflating about so many bytes.
MOST_WORK_A_BYTE = 16


@pytest.fixture(autouse=True)
def _little_free_work(needs, monkeypatch):
    needs("the C extension", found=_native.in_use())
    monkeypatch.setattr(budget, "FREE_WORK", 64 * budget.GUESS)


def picture(form):
    Image.radial_gradient("L").resize((40, 40)).save(file := io.BytesIO(), form)
    return file.getvalue()


def quiet_samples(chance):
    return array("h", (round(chance.gauss(-30, 10)) for _ in range(40_000))).tobytes()


def openings_in_chunks(chance):
    """From each opening, the chunks lead on through all the others."""
    opening = picture("PNG")[:33]
    return struct.pack(">I4s", len(opening) - 4, b"teXt") + opening


def openings_with_long_chunks(chance):
    return picture("PNG")[:33] + struct.pack(">I4s", chance.randrange(SIZE // 2), b"IDAT")


def jpeg_in_comments(chance):
    return b"\xff\xfe\0\4\xff\xd8"


def jpeg_tables(chance):
    return b"\xff\xd8\xff\xdb\xff\xf2" + bytes(chance.randrange(9))


def jpeg_with_no_codes(chance):
    data = picture("JPEG")
    return data[: data.index(b"\xff\xda") + 10] + b"\xff\0" * 9


def empty_streams(chance):
    return zlib.compress(chance.randbytes(chance.randrange(2)))


def streams_with_wrong_checksums(chance):
    return zlib.compress(chance.randbytes(20))[:-4]


def long_contents_with_no_checksum(chance):
    return zlib.compress(bytes(100_000))[:-4]


def zip_entries(chance):
    return b"PK\1\2" + chance.randbytes(chance.randrange(3))


def pdf_images(chance):
    return b"/Subtype/Image/Width %d>>stream\n" % chance.randrange(99)


def pdf_lzw_streams(chance):
    return b"/LZWDecode>>stream\n\x80%bendstream" % chance.randbytes(9)


def overlapping_rows(chance):
    return b"IHDR\0\0\0\x0d" + struct.pack(">2I5B", 500, 500, 8, 0, 0, 0, 0) + b"idatx\x9c\0"


def gif_in_extensions(chance):
    return b"!\xfe\x0cGIF89a" + bytes(7) + b"!\xfe\0" * chance.randrange(2)


def tiff_directories(chance):
    return b"II*\0\x08\0\0\0\x7f\0"


def font_openings(chance):
    return b"currentfile eexec" + b" " * chance.randrange(9)


def leaf_headers(chance):
    return b"\r\0\0\0\1\1\0\0\1\0" + chance.randbytes(2)


FALSE = [
    leaf_headers,
    pdf_images,
    pdf_lzw_streams,
    overlapping_rows,
    gif_in_extensions,
    tiff_directories,
    font_openings,
    quiet_samples,
    openings_in_chunks,
    openings_with_long_chunks,
    jpeg_in_comments,
    jpeg_tables,
    jpeg_with_no_codes,
    empty_streams,
    streams_with_wrong_checksums,
    long_contents_with_no_checksum,
    zip_entries,
]


def filled(makers, chance, size=SIZE):
    """A stretch from each of the makers."""
    units = (b"".join(make(chance) for _ in range(3)) for make in makers)
    share = size // len(makers)
    return b"".join((unit * (share // len(unit) + 1))[:share] for unit in units)


def work_of(function, *arguments):
    """It fails as soon as there is too much, so that a fault does not take quadratic time."""
    work = 0

    def count(frame, event, value):
        nonlocal work
        if event in ("call", "c_call"):
            work += CALL
        elif event == "return" and frame.f_code is inflating.inflate.__code__:
            work += value.work
        elif event == "return" and frame.f_code is chunks.Chunk.is_sound.__code__:
            work += (frame.f_locals["self"].end - frame.f_locals["self"].start) // 4
        assert work <= MOST_WORK_A_BYTE * SIZE

    sys.setprofile(count)
    try:
        function(*arguments)
    finally:
        sys.setprofile(None)
    return work


def cut_and_unpack(data):
    cutter = Cutter(Cutting(2 * SIZE, longest_piece=LONGEST_SPAN), lambda _: 1 << 40)
    (cut,) = *cutter.feed(memoryview(data)), *cutter.flush(last=True)
    return cut.unpacked, unpacking.unpack(cut.literals, cut.telling(Settings()))


def real_files():
    return picture("JPEG") + picture("PNG") + gzip.compress(b"Some words. " * 50 + bytes(range(99)))


def names_in(draft):
    return [draft.transform.name, *names_in(draft.children[-1])] if isinstance(draft, Step) else []


@pytest.mark.parametrize("make", FALSE)
def test_false_signatures_take_work_in_proportion_to_the_input(make):
    cut_and_unpack(real_files())  # Loading modules is no part of it.
    assert 0 < work_of(cut_and_unpack, filled([make], random.Random(1))) <= MOST_WORK_A_BYTE * SIZE


@pytest.mark.parametrize("seed", range(5))
def test_so_do_mixtures_which_real_files_take_through_many_rounds(seed):
    chance = random.Random(seed)
    data = real_files() + filled(chance.sample(FALSE, 4), chance)
    assert {"jpeg", "png", "deflate", "pixels"} <= set(names_in(cut_and_unpack(data)[1]))
    assert 0 < work_of(cut_and_unpack, data) <= MOST_WORK_A_BYTE * SIZE


@pytest.mark.parametrize("make", FALSE)
def test_real_files_are_found_well_after_false_ones(make):
    data = filled([make], random.Random(1), SIZE // 32).ljust(SIZE, b"\0") + real_files()
    assert {"jpeg", "png", "deflate", "pixels"} <= set(names_in(cut_and_unpack(data)[1]))


def test_quiet_samples_hide_no_image_that_comes_straight_after_them():
    data = filled([quiet_samples], random.Random(1)) + picture("JPEG")
    assert names_in(cut_and_unpack(data)[1]) == ["jpeg"]


def test_a_search_skips_nothing_until_it_is_in_debt():
    search = Search(SIZE)
    assert [search.fail(place) for place in range(10)] == list(range(1, 11))
    assert SIZE // 4 < search.fail(10, SIZE) < SIZE


def test_however_many_searches_share_a_budget_they_stay_within_it():
    shared, guesses = Budget(SIZE), 0
    most = shared.left // budget.GUESS
    for _ in range(50):
        search, place = Search(SIZE, shared), 0
        while place < SIZE:
            place, guesses = search.fail(place), guesses + 1
    assert most // 2 < guesses <= most + 50  # Each may make its first.
