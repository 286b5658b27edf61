import pickle
from functools import partial

import pytest

import tdagzip
from tdagzip import CorruptError, ForeignError, TruncatedError, UnsupportedError
from tdagzip.container import markers
from tdagzip.container.blocks import decode_block
from tdagzip.container.parser import Parser
from tdagzip.container.writer import FrameWriter
from tdagzip.encoder.blocks import encode_block
from tdagzip.encoder.settings import Settings


def blocks_of(*parts):
    blocks, offset = [], 0
    for part in parts:
        blocks.append(encode_block(part, offset, Settings()))
        offset += len(part)
    return blocks


def frame(blocks, end_of=None):
    """A frame of `blocks`, with the end mark that belongs to `end_of`."""
    writer = FrameWriter()
    list(writer.blocks(end_of or blocks))
    return b"".join(FrameWriter().blocks(blocks)) + writer.end()


ORIGINAL = b"abc" * 20 + b"def" + b"second frame"
FIRST = frame(blocks_of(b"abc" * 20, b"def"))
TWO_FRAMES = FIRST + frame(blocks_of(b"second frame"))


def test_every_cut_inside_a_frame_is_a_truncation():
    for length in set(range(len(TWO_FRAMES))) - {len(FIRST)}:
        with pytest.raises(TruncatedError, match="truncated"):
            tdagzip.decompress(TWO_FRAMES[:length])


def test_no_flipped_bit_gives_wrong_bytes():
    coded = {}  # For each byte of a model's payload, the length of its block.
    for part in b"abc" * 20, b"second frame":
        start = TWO_FRAMES.index(payload := blocks_of(part)[0].payload)
        coded |= dict.fromkeys(range(start, start + len(payload)), len(part))
    for bit in range(8 * len(TWO_FRAMES)):
        damaged = bytearray(TWO_FRAMES)
        damaged[bit // 8] ^= 1 << bit % 8
        # A coder's last bytes may have bits to spare, and two recipes may be alike on a short text.
        if bit // 8 in coded:
            try:
                assert tdagzip.decompress(damaged) == ORIGINAL
            except CorruptError as error:
                assert f"original bytes 0 to {coded[bit // 8] - 1}" in str(error)
        else:
            with pytest.raises(ForeignError if bit < 32 else CorruptError):
                tdagzip.decompress(damaged)


def test_every_flipped_bit_in_a_full_end_mark_is_damage():
    packed = tdagzip.compress(bytes(markers.MAX_BRIEF_SIZE + 1))
    for bit in range(8 * len(markers.end_mark(markers.Tally(markers.MAX_BRIEF_SIZE + 1)))):
        damaged = bytearray(packed)
        damaged[-1 - bit // 8] ^= 1 << bit % 8
        with pytest.raises(CorruptError, match=r"damaged|truncated"):
            tdagzip.decompress(damaged)


@pytest.mark.parametrize("order", [[1, 2], [0, 2], [0, 0, 1, 2], [0, 2, 1]])
def test_a_lost_repeated_or_swapped_block_is_caught(order):
    blocks = blocks_of(b"one", b"two", b"six")
    with pytest.raises(CorruptError, match="missing, repeated or out of order"):
        tdagzip.decompress(frame([blocks[index] for index in order], end_of=blocks))


def test_a_lost_last_block_is_caught():
    blocks = blocks_of(bytes(20_000), b"last")
    with pytest.raises(CorruptError, match="should hold 20004 bytes, but has 20000"):
        tdagzip.decompress(frame(blocks[:1], end_of=blocks))


@pytest.mark.parametrize(("size", "cause"), [(3, "damaged end mark"), (20_000, "another frame")])
def test_a_block_from_another_frame_is_caught(size, cause):
    ours, theirs = blocks_of(bytes(size), b"ours"), blocks_of(bytes(size), b"else")
    with pytest.raises(CorruptError, match=cause):
        tdagzip.decompress(frame(theirs, end_of=ours))


@pytest.mark.parametrize("data", [b"x", b"\x89PNG\r\n", b"plain text"])
def test_foreign_bytes_are_refused_before_and_after_a_frame(data):
    with pytest.raises(ForeignError, match=r"not in \.tdz format"):
        tdagzip.decompress(data)
    with pytest.raises(CorruptError, match=rf"trailing garbage .*byte {len(FIRST)}"):
        tdagzip.decompress(FIRST + data)


def test_an_unknown_method_is_told_from_damage():
    (block,) = blocks_of(b"abc")
    with pytest.raises(UnsupportedError, match="method 15"):
        tdagzip.decompress(frame([block._replace(header=block.header._replace(method=15))]))


def test_blocks_are_found_one_byte_at_a_time():
    parser = Parser(concatenated=True)
    found = []
    for byte in TWO_FRAMES:
        parser.feed(bytes([byte]))
        found += iter(parser.next_block, None)
    parser.finish()
    assert found == [*blocks_of(b"abc" * 20, b"def"), *blocks_of(b"second frame")]


def test_jobs_and_their_results_can_travel_to_another_process():
    def travel(value):
        return pickle.loads(pickle.dumps(value))

    block = travel(travel(partial(encode_block, ORIGINAL, 0, Settings()))())
    assert travel(partial(decode_block, block))() == ORIGINAL
