import math
import random

import pytest

from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.errors import CorruptError


def encode_bits(events):
    encoder = RangeEncoder()
    for probability, bit in events:
        assert encoder.code_bit(probability, bit) == bit
    return encoder.finish()


@pytest.mark.parametrize("seed", range(20))
def test_bits_round_trip_in_their_information_content(seed):
    rng = random.Random(seed)
    probabilities = [rng.choice([1, 32767, rng.randint(1, 32767)]) for _ in range(seed * 40)]
    events = [(probability, rng.getrandbits(1)) for probability in probabilities]
    payload = encode_bits(events)

    decoder = RangeDecoder(payload)
    assert [(p, decoder.code_bit(p, 1 - bit)) for p, bit in events] == events
    bits = sum(15 - math.log2(p if bit else 32768 - p) for p, bit in events)
    assert len(payload) <= bits / 8 + 1.01


def test_a_carry_passes_through_a_run_of_full_bytes():
    # Decoding a round number gives bits whose interval's low end stays just under it.
    number = b"\x80" + bytes(40) + b"\x01"
    decoder = RangeDecoder(number + bytes(40))
    events = [(12345, decoder.code_bit(12345, 0)) for _ in range(500)]
    assert encode_bits(events).startswith(number[:-1])


def test_shares_round_trip_between_bits():
    rng = random.Random(1)
    symbols = []
    encoder = RangeEncoder()
    for total in rng.choices([1, 2, 257, 2**32 - 1], k=500):
        start = rng.randrange(total)
        count = rng.choice([1, total - start])
        symbols.append((start, count, total))
        encoder.code_shares(start, count, total)
        encoder.code_bit(9000, start & 1)

    decoder = RangeDecoder(encoder.finish())
    for start, count, total in symbols:
        assert start <= decoder.peek(total) < start + count
        decoder.code_shares(start, count, total)
        assert decoder.code_bit(9000, 0) == start & 1


def test_no_symbols_take_no_bytes():
    assert RangeEncoder().finish() == b""


@pytest.mark.parametrize(("size", "bits"), [(0, 31), (3, 31), (4, 63)])
def test_the_decoder_reads_at_most_eight_bytes_past_the_end(size, bits):
    decoder = RangeDecoder(bytes(size))
    assert [decoder.code_bit(16384, 0) for _ in range(bits)] == [1] * bits
    with pytest.raises(CorruptError, match="ends too early"):
        decoder.code_bit(16384, 0)


def test_a_number_beyond_the_last_share_is_damage():
    with pytest.raises(CorruptError, match="names no symbol"):
        RangeDecoder(b"\xff" * 8).peek(10)
