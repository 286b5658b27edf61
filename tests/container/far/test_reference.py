import random
import zlib

import pytest

from tdagzip import CorruptError
from tdagzip.container.far import reference
from tdagzip.container.far.reference import Opened, Opener
from tdagzip.container.markers import BaseId, Frame

TEXT = bytes(random.Random(1).choices(b"abcdefgh", k=50_000))
STREAM = zlib.compress(TEXT, wbits=-15)
FRAME = Frame(1000, BaseId(500, bytes(16)))


def gathered(data, *streams, opener=None, most=1 << 20):
    return (opener or Opener()).gather(streams, lambda at, count: data[at : at + count], most)


def test_a_list_comes_back_with_leads_that_stay_in_reach():
    streams = [
        Opened([(-490, -400), (-390, -380)], [], 10),
        Opened([(-10, 0)], [(0, 5), (9, 20)], 128),
        Opened([(4030, 4100)], [], 30),
        Opened([(4100, 5000)], [(7, 8)], 0),
    ]
    assert reference.read(reference.pack(streams, FRAME), FRAME, 5000) == streams


@pytest.mark.parametrize(
    "ranges", [[(-10, 1)], [(3999, 4100)], [(4500, 5001)], [(-9, 0), (4000, 4001)]]
)
def test_a_stream_out_of_reach_is_refused(ranges):
    with pytest.raises(CorruptError, match="outside the window"):
        reference.read(reference.pack([Opened(ranges, [])], FRAME), FRAME, 5000)


def test_a_stream_may_lie_in_ranges():
    data = b"lead" + STREAM[:100] + b"gap" + STREAM[100:]
    ranges = [(4, 104), (107, len(data))]
    assert gathered(data, Opened(ranges, [], 4)) == b"lead" + TEXT
    assert gathered(data, Opened(ranges, [(5, 9), (40_000, 50_000)])) == TEXT[5:9] + TEXT[40_000:]


def test_checkpoints_spare_reading_and_change_nothing(monkeypatch):
    monkeypatch.setattr(reference, "_CHECKPOINT_SPACING", 4000)
    monkeypatch.setattr(reference, "_STEP", 1000)
    opener, chance, whole = Opener(), random.Random(2), [(0, len(STREAM))]
    for _ in range(50):
        a, b, c, d = sorted(chance.sample(range(len(TEXT) + 1), 4))
        found = gathered(STREAM, Opened(whole, [(a, b), (c, d)]), opener=opener)
        assert found == TEXT[a:b] + TEXT[c:d]
    end = Opened(whole, [(49_000, 50_000)])
    assert gathered(bytes(10_000) + STREAM[10_000:], end, opener=opener) == TEXT[49_000:]
    with pytest.raises(CorruptError, match="ends early"):
        gathered(STREAM, end._replace(ranges=[(0, 9000)]), opener=opener)


@pytest.mark.parametrize(
    ("data", "spans", "most", "cause"),
    [
        (STREAM[:-9], [], 1 << 20, "ends early"),
        (STREAM + bytes(9), [(0, 50_001)], 1 << 20, "ends early"),
        (b"\7" + STREAM, [], 1 << 20, "not deflate"),
        (STREAM, [], 49_999, "too much"),
    ],
)
def test_a_stream_that_does_not_hold_what_is_asked_is_refused(data, spans, most, cause):
    with pytest.raises(CorruptError, match=cause):
        gathered(data, Opened([(0, len(data))], spans), most=most)
