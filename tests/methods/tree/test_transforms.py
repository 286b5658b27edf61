"""What every row of the table must do, tried on its module in tests/cases."""

import random
import runpy
import tracemalloc
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods.tree.transforms import BY_ID, TRANSFORMS

CASES = Path(__file__).parents[2] / "cases"
SMALL_OBJECTS = 4096  # Bytes of Python's own, which no estimate counts.

every_transform = pytest.mark.parametrize("transform", TRANSFORMS, ids=lambda row: row.name)


def cases_of(transform, seed):
    found = list(runpy.run_path(CASES / f"{transform.name}.py")["cases"](random.Random(seed)))
    assert found
    return found


def applied(transform, data, choice):
    return choice if transform.retired else transform.encoder.apply(data, choice)


def undone(transform, head, streams, size):
    """As a decoder does it."""
    head = transform.read_head(Reader(pack_numbers(head)))
    transform.decoder.check(head, list(map(len, streams)), size)
    return transform.decoder.undo(head, streams, size)


def test_every_folder_has_one_row_and_every_row_its_own_id():
    folders = Path(tdagzip.__file__).parent.rglob("decode.py")
    assert sorted(path.parent.name for path in folders) == sorted(row.name for row in TRANSFORMS)
    assert len(BY_ID) == len(TRANSFORMS)
    assert 0 not in BY_ID


@every_transform
@pytest.mark.parametrize("seed", range(2))
def test_every_kernel_makes_the_same_streams_and_undoes_them(on_every_path, transform, seed):
    for data, choice in cases_of(transform, seed):
        head, streams = on_every_path(applied, transform, data, choice)
        streams = [stream.data for stream in streams]
        assert on_every_path(undone, transform, head, streams, len(data)) == data


@every_transform
def test_undoing_takes_no_more_memory_than_is_stated(needs, transform):
    needs("the C extension", found=_native.in_use())
    for data, choice in cases_of(transform, 0):
        head, streams = applied(transform, data, choice)
        streams = [stream.data for stream in streams]
        undone(transform, head, streams, len(data))  # The first call may load modules.
        tracemalloc.start()
        try:
            transform.decoder.undo(head, streams, len(data))
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        stated = transform.decoder.memory(head, list(map(len, streams)), len(data))
        assert peak <= stated + 2 * len(data) + SMALL_OBJECTS  # A tree allows for two buffers.


@every_transform
def test_damaged_streams_are_refused_or_give_the_stated_size(verdicts, transform):
    chance, outcomes = random.Random(1), set()
    for data, choice in cases_of(transform, 1):
        head, streams = applied(transform, data, choice)
        assert verdicts(undone, transform, head, [one.data for one in streams], len(data)) == data
        for removed in 0, 0, 0, 1:
            damaged = [stream.data for stream in streams]
            which = chance.choice([place for place, stream in enumerate(damaged) if stream])
            place, old = chance.randrange(len(damaged[which])), damaged[which]
            damaged[which] = old[:place] + chance.randbytes(1 - removed) + old[place + 1 :]
            result = verdicts(undone, transform, head, damaged, len(data))
            assert result is None or len(result) == len(data)
            outcomes.add(result == data)
    assert False in outcomes
