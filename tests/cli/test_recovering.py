import random
from pathlib import Path

import tdagzip
from tdagzip.container import markers

SIZE = 1000
DATA = random.Random(1).randbytes(40 * SIZE)


def damage(*blocks):
    """Write a.tdz with these blocks damaged, and return what --fill should give."""
    packed, filled = tdagzip.compress(DATA, level=1, block_size=SIZE), bytearray(DATA)
    for number in blocks:
        packed = packed.replace(DATA[number * SIZE :][:50], bytes(50))
        filled[number * SIZE : (number + 1) * SIZE] = bytes(SIZE)
    Path("a.tdz").write_bytes(packed)
    return filled


def test_fill_keeps_offsets_in_a_file_and_a_pipe(finish):
    filled = damage(0, 7, 39)
    status, _, errors = finish("-d", "--recover", "--fill", "a.tdz")
    assert (status, Path("a").read_bytes()) == (1, filled)
    assert errors.endswith(b"37,000 bytes were saved to a, with 3,000 zeros for those lost\n")
    assert b"--fill" not in errors
    assert finish("-dc", "--recover", "--fill", "a.tdz")[:2] == (1, filled)


def test_many_ranges_are_summed_up_and_fill_is_mentioned(finish):
    damage(*range(0, 40, 2))
    for flags, listed in ([], 5), (["-v"], 20):
        errors = finish("-t", "--recover", *flags, "a.tdz")[2].decode()
        assert errors.count("lost original bytes") == listed
        assert ("and 15 more; -v lists them all" in errors) == (not flags)
        assert "in all, lost 20,000 bytes in 20 ranges" in errors
        assert "--fill writes zeros" in errors


def test_zeros_are_holes_and_are_bounded(finish):
    packed = tdagzip.compress(DATA, level=1)[: -len(markers.end_mark(markers.Tally(len(DATA))))]
    Path("a.tdz").write_bytes(packed + markers.end_mark(markers.Tally(64 << 20)))
    errors = finish("-d", "--recover", "--fill", "--max-output=1M", "a.tdz")[2]
    assert errors.endswith(b"--max-output sets the limit\n")
    assert not Path("a").exists()
    finish("-d", "--recover", "--fill", "a.tdz")
    status = Path("a").stat()
    assert status.st_size == 64 << 20
    assert status.st_blocks * 512 < 1 << 20
