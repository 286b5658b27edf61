"""Rewrites ARM64 instructions so that like ones look alike, and are read opcode first.

- A call (BL) and a page's address (ADRP) count from the instruction itself, so no two that name one
  target are the same. They become absolute.
- Most other instructions have their first source register after their immediate. The two change
  places, as the register tells which offsets are likely.
- Each word is written highest byte first, which puts the opcode before all that depends on it.

No step changes the bits that chose it, so any bytes at all can be restored.

The input may join pieces of code from several places. The first stream lists each one's length and
address. In the second, zeros fill each piece up to whole words. The twin is
formats/arm64/arm64.c.
"""

import struct
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head

HEAD = ()
PAGE = 4096
BYTES_A_PIECE = 1024  # Each is a turn of a loop in Python, so there may be only so many.
_LAST_ADDRESS = 1 << 31


class Piece(NamedTuple):
    """Bytes that lay together. Instructions start where the address is a multiple of 4."""

    length: int
    address: int

    @property
    def before(self) -> int:
        """The bytes that its first word lacks."""
        return self.address % 4

    @property
    def filled(self) -> int:
        """The bytes of all the words that it touches."""
        return (self.before + self.length + 3) // 4 * 4


def check(head: Head, sizes: list[int], size: int) -> None:
    most = most_pieces(size)  # Each has two numbers of up to 5 bytes, and up to 6 bytes of zeros.
    if len(sizes) != 2 or sizes[0] > 10 * most or not size <= sizes[1] <= size + 6 * most:
        raise CorruptError("the streams of ARM64 code have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, code = map(Reader, streams)
    pieces = []
    while size:
        length = notes.number("a piece's length", 1, size)
        piece = Piece(length, notes.number("a piece's address", 0, _LAST_ADDRESS))
        words = convert(code.take(piece.filled), piece.address - piece.before, undoing=True)
        pieces.append(words[piece.before : piece.before + length])
        size -= length
    if notes.left or code.left:
        raise CorruptError("the pieces of ARM64 code do not add up to the whole")
    return b"".join(pieces)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return size + 32 * sizes[0]


def most_pieces(size: int) -> int:
    return size // BYTES_A_PIECE + 1


def convert(text: bytes, address: int, *, undoing: bool) -> bytes:
    """Rewrite whole instructions, of which the first is at `address`, or undo that."""
    if _native.in_use():
        return _native.core.arm64(text, address, undoing)
    given, wanted = (">I", "<I") if undoing else ("<I", ">I")
    rewrite = _restored if undoing else _rewritten
    converted = bytearray()
    for number, (word,) in enumerate(struct.iter_unpack(given, text)):
        converted += struct.pack(wanted, rewrite(word, address + 4 * number))
    return bytes(converted)


def is_adrp(word: int) -> bool:
    """Whether an instruction makes the address of a page."""
    return word & 0x9F000000 == 0x90000000


def pages_of(word: int) -> int:
    """The 21 bits of an ADRP that count pages. The instruction holds the lowest two apart."""
    return (word >> 5 & 0x7FFFF) << 2 | word >> 29 & 3


def _is_jump(word: int) -> bool:
    """B or BL, whose low 26 bits are one number."""
    return word >> 26 & 31 == 5


def _moved_call(word: int, words: int) -> int:
    """A plain B mostly stays within its function, where distances repeat and targets do not."""
    return word & 0xFC000000 | (word + words) & 0x3FFFFFF if word >> 31 else word


def _rewritten(word: int, address: int) -> int:
    if _is_jump(word):
        return _moved_call(word, address // 4)
    if is_adrp(word):
        page = pages_of(word) + address // PAGE
        return word & 0x9F00001F | (page >> 19 & 3) << 29 | (page & 0x7FFFF) << 5
    return word & 0xFFE0001F | (word >> 5 & 31) << 16 | (word >> 10 & 0x7FF) << 5


def _restored(word: int, address: int) -> int:
    if _is_jump(word):
        return _moved_call(word, -(address // 4))
    if is_adrp(word):
        pages = ((word >> 29 & 3) << 19 | word >> 5 & 0x7FFFF) - address // PAGE
        return word & 0x9F00001F | (pages & 3) << 29 | (pages >> 2 & 0x7FFFF) << 5
    return word & 0xFFE0001F | (word >> 16 & 31) << 5 | (word >> 5 & 0x7FF) << 10
