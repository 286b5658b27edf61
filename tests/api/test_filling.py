import io
import random
import tarfile

import pytest

import tdagzip
from tdagzip._api import filling
from tdagzip._api.buffers import convert
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.container import markers, members
from tdagzip.container.parser import Parser

SIZE = 20_000
DATA = random.Random(3).randbytes(6 * SIZE)


@pytest.fixture(scope="module")
def parts():
    """The frame's header, its six blocks, and its end mark."""
    packed = tdagzip.compress(DATA, level=1, block_size=SIZE)
    parser, edges = Parser(concatenated=True), [0, len(markers.frame_header())]
    parser.feed(packed)
    while parser.next_block():
        edges.append(parser.position)
    return [packed[start:end] for start, end in zip(edges, [*edges[1:], None], strict=True)]


def recover(damaged, **keywords):
    lost = tdagzip.recover(io.BytesIO(damaged), output := io.BytesIO(), **keywords)
    return output.getvalue(), lost


def zeroed(data, lost):
    data = bytearray(data)
    for start, end in lost:
        data[start:end] = bytes(0 if end is None else end - start)
    return data


@pytest.mark.parametrize("seed", range(40))
def test_all_that_is_not_called_lost_is_at_its_offset(parts, seed):
    draw, damaged = random.Random(seed), bytearray(b"".join(parts))
    for _ in range(draw.randrange(1, 4)):
        start = draw.randrange(len(damaged))
        damaged[start : start + draw.choice([1, 4096, 30_000])] = bytes(draw.choice([0, 4096]))
    output, lost = recover(bytes(damaged), fill=True)
    assert output == zeroed(DATA, lost)
    for number, block in enumerate(parts[1:-1]):
        span = slice(number * SIZE, (number + 1) * SIZE)
        assert (output[span] == DATA[span]) == (block in damaged)
    assert recover(bytes(damaged))[1] == lost


def test_a_lost_end_is_filled_as_far_as_it_is_known(parts):
    start = b"".join(parts[:4])
    filled = DATA[: 3 * SIZE] + bytes(3 * SIZE)
    assert recover(start + parts[-1], fill=True) == (filled, [(3 * SIZE, 6 * SIZE)])
    lost = [(3 * SIZE, 4 * SIZE), (4 * SIZE, None)]
    assert recover(start + parts[4][:99], fill=True) == (filled[: 4 * SIZE], lost)


def test_offsets_run_on_through_frames(parts):
    frame = b"".join(parts[:2] + parts[3:])
    output, lost = recover(2 * frame, fill=True)
    assert lost == [(SIZE, 2 * SIZE), (7 * SIZE, 8 * SIZE)]
    assert output == zeroed(2 * DATA, lost)


@pytest.mark.parametrize("order", ["132456", "654321", "1223456", "12345126"])
def test_moved_and_repeated_blocks_go_to_their_offsets(parts, order):
    damaged = b"".join(parts[int(number)] for number in f"0{order}7")
    assert recover(damaged, fill=True) == (DATA, [])


def test_a_stretch_that_is_repeated_from_inside_a_block_is_written_once(parts):
    packed = b"".join(parts)
    assert recover(packed[:70_000] + packed[10_000:], fill=True) == (DATA, [])


def test_a_very_late_block_reaches_a_file_but_not_a_stream(parts, monkeypatch, tmp_path):
    monkeypatch.setattr(filling, "MOST_HELD", 2 * SIZE)
    damaged = b"".join(parts[int(number)] for number in "01345267")
    lost = [(SIZE, 2 * SIZE)]
    assert recover(damaged, fill=True) == (zeroed(DATA, lost), lost)
    assert tdagzip.recover(io.BytesIO(damaged), tmp_path / "a", fill=True) == []
    assert (tmp_path / "a").read_bytes() == DATA


def test_zeros_count_as_output_and_come_in_pieces(parts, tmp_path):
    damaged = b"".join(parts[:2]) + markers.end_mark(markers.Tally(1 << 50, 0))
    with pytest.raises(tdagzip.LimitError):
        tdagzip.recover(io.BytesIO(damaged), tmp_path / "a", fill=True, max_output=1 << 30)
    assert not list(tmp_path.iterdir())
    recovery = Recovery(Options(), [].append, fill=True)
    assert list(recovery.feed(damaged)) == []  # It waits for enough bytes after a marker.
    pieces = recovery.finish()
    assert (next(pieces), next(pieces)) == (DATA[:SIZE], bytes(1 << 20))


def test_an_existing_file_is_not_replaced(parts, tmp_path):
    (path := tmp_path / "a.tdz").write_bytes(b"".join(parts))
    with pytest.raises(FileExistsError):
        tdagzip.recover(path, path)


def test_intact_listings_are_handed_over_with_their_frames_offsets():
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w") as archive:
        archive.addfile(tarfile.TarInfo("name"))
    packed, found = tdagzip.compress(b"first") + tdagzip.compress(tar.getvalue()), []

    def on_listing(payload, start):
        found.append((members.read(payload).members[0].name, start))

    output = convert(Recovery(Options(), pytest.fail, fill=True, on_listing=on_listing), packed)
    assert (output, found) == (b"first" + tar.getvalue(), [(b"name", 5)])
