import random
import zlib

import pytest

from tdagzip import CorruptError
from tdagzip.methods import mix
from tdagzip.methods.mix import ranks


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
    table, in_first_list = on_every_path(ranks.list_successors, prose[:5000])
    assert table[ranks.LISTED * ord("x") :][:2] == b"t\xff"
    assert in_first_list == 4999


@pytest.mark.parametrize(
    ("payload", "cause"), [(b"", "ends early"), (b"\x7f", "out of range"), (b"\x01", "coded data")]
)
def test_a_payload_that_no_encoder_writes_is_refused(payload, cause):
    with pytest.raises(CorruptError, match=cause):
        mix.decode(payload, 1_000_000)
