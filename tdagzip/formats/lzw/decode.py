"""Rebuilds LZW streams, bit for bit, from their texts and their corrections.

The streams are the notes, and the data with each stream's text in its place.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.lzw.codes import CORRECTION, Dialect, repack
from tdagzip.formats.transform import Head

HEAD = [("the bytes of LZW streams", 1, 1 << 30)]

LONGEST_SUB_BLOCK = 255


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or head[0] > size or sizes[1] < size - head[0]:
        raise CorruptError("the streams of LZW have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, rest = map(Reader, streams)
    data, gaps = io.BytesIO(), 0
    while notes.left and data.tell() < size:
        gaps += data.write(rest.view(notes.number()))
        text = rest.take(notes.number("the length of LZW's text", 1))
        root_bits = notes.number("the bits of LZW's symbols", 2, 8)
        *flags, ended, framed = (notes.number("a flag of LZW", 0, 1) for _ in range(5))
        corrections = notes.take(CORRECTION.size * notes.number())
        packed = repack(Dialect(root_bits, *flags), text, corrections, ended, size - data.tell())
        spare = notes.number("the spare bits of LZW", 0, 255)
        packed = b"".join([packed[:-1], bytes([packed[-1] | spare]), notes.take(notes.number())])
        if framed:
            _write_sub_blocks(data, packed, notes)
        else:
            data.write(packed)
    if notes.left or data.tell() - gaps != head[0] or data.tell() + rest.left != size:
        raise CorruptError("the LZW streams do not add up to their data")
    data.write(rest.view(rest.left))
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    # Copies of the notes and of a text, three of its codes, and the table.
    return 4 * sizes[0] + sizes[1] + 3 * size + (1 << 17)


def _write_sub_blocks(data: io.BytesIO, packed: bytes, notes: Reader) -> None:
    """As GIF has them: each is its length in a byte, and then its share of `packed`."""
    done = 0
    while done < len(packed):
        length = notes.number("a sub-block's length", 1, LONGEST_SUB_BLOCK)
        count = notes.number("the count of sub-blocks", 0, (len(packed) - done) // length)
        end = done + count * length if count else len(packed)
        for start in range(done, end, length):
            part = packed[start : start + length]
            data.write(bytes([len(part)]) + part)
        done = end
