import random

import pytest

from tdagzip.apps.explain.blocks import Block, read_blocks

TEXT = "naïve café\n\nthe third line\n" * 3


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_reads_alike_however_it_was_saved(encoding, ending):
    saved = TEXT.replace("\n", ending).encode(encoding)
    assert list(read_blocks([saved], 1000)) == [Block(TEXT.encode())]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_reads_may_end_anywhere(monkeypatch, encoding):
    monkeypatch.setattr("tdagzip.apps.explain.blocks._SAMPLE", 40)
    saved = TEXT.replace("\n", "\r\n").encode(encoding)
    blocks = list(read_blocks((bytes([byte]) for byte in saved), 30))
    assert [block.first for block in blocks] == [1, 4, 7]
    assert b"".join(block.data for block in blocks) == TEXT.encode()


def test_a_line_longer_than_a_block_is_cut_between_characters():
    blocks = list(read_blocks([("語" * 100).encode()], 50))
    assert "".join(block.data.decode() for block in blocks) == "語" * 100
    assert {block.first for block in blocks} == {1}
    assert max(len(block.data) for block in blocks) <= 62


@pytest.mark.parametrize("text", [b"10%\r20%\ndone\n", b"a log line\n" * 50 + bytes(90) + b"on\n"])
def test_progress_bars_and_holes_do_not_change_a_log(text):
    assert list(read_blocks([text], 1000)) == [Block(text)]


def test_binary_data_is_kept_as_it_is_with_its_offsets():
    data = random.Random(1).randbytes(2000) + b"\r\n"
    assert list(read_blocks([data], 1024)) == [
        Block(data[:1024], 0, True),
        Block(data[1024:], 1024, True),
    ]
