import random

import pytest

from tdagzip.coders.varint import pack_numbers
from tdagzip.methods.tree.repeats import decode as repeats_decoder
from tdagzip.methods.tree.repeats import encode as repeats_encoder


def patchwork(chance):
    text = chance.randbytes(chance.randrange(1, 600))
    for _ in range(chance.randrange(12)):
        start, length = chance.randrange(len(text)), chance.randrange(900)
        run = chance.randbytes(chance.randrange(1, 5)) * length
        text += chance.choice([text[start : start + length], run, chance.randbytes(length)])
    return text


@pytest.mark.parametrize("seed", range(60))
def test_every_path_finds_the_same_copies_and_restores_them(on_every_path, seed):
    chance = random.Random(seed)
    text, shortest, unit = patchwork(chance), chance.choice([1, 200, 512]), chance.choice([1, 48])
    literals, copies = on_every_path(repeats_encoder.remove, text, shortest, unit)
    assert on_every_path(repeats_decoder.restore, literals, copies, len(text)) == text


def test_every_path_reads_damaged_copies_alike(verdicts):
    chance = random.Random(1)
    for _ in range(60):
        literals, copies = repeats_encoder.remove(text := patchwork(chance), 200)
        for place in range(len(copies)):
            damaged = copies[:place] + chance.randbytes(chance.randrange(3)) + copies[place + 1 :]
            result = verdicts(repeats_decoder.restore, literals, damaged, len(text))
            assert result is None or len(result) == len(text)


def test_a_repeat_is_found_at_any_distance():
    piece = random.Random(1).randbytes(3000)
    for gap in range(100):
        text = piece + bytes(range(gap)) + piece
        assert len(repeats_encoder.remove(text, 1024)[0]) <= 3000 + gap


def test_records_stay_in_their_columns():
    chance = random.Random(1)
    text = chance.randbytes(1000) + bytes(5003) + chance.randbytes(1000)
    literals, _ = repeats_encoder.remove(text, 1024, unit=28)
    assert len(literals) < 2030
    assert len(literals) % 28 == len(text) % 28


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ([4, 100, 1], "count of literals"),
        ([3, 100, 0], "distance"),
        ([2, 100, 3], "distance"),
        ([3, 101, 1], "length"),
        ([3, 99, 1], "do not add up"),
        ([3, 50, 1, 0, 50, 1], "length"),
        ([3, 100], "do not add up"),
    ],
)
def test_copies_that_do_not_fit_are_refused(refused_on_every_path, numbers, cause):
    refused_on_every_path(cause, repeats_decoder.restore, b"abc", pack_numbers(numbers), 103)
