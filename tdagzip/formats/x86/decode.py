"""Makes the targets of x86's near calls and jumps absolute, so calls to one function look alike.

In 64-bit code the same goes for the data that moves address. In 32-bit code the same bytes hold an
address that is absolute already, so a 64-bit move must have come shortly before.
The twin is formats/x86/x86.c.
"""

from tdagzip import _native
from tdagzip.formats.in_place import check, memory
from tdagzip.formats.transform import Head

__all__ = ["HEAD", "check", "memory", "undo"]

HEAD = ()

_CALLS = b"\xe8\xe9"  # And jumps.
_MOVES = b"\x89\x8b\x8d"  # And LEA.
_WIDE_PREFIXES = b"\x48\x4c"
_WIDE_REACH = 4096  # How long a 64-bit move is taken as a sign of 64-bit code.


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    return convert(streams[0], undoing=True)


def convert(text: bytes, *, undoing: bool) -> bytes:
    """Change the addresses, or change them back.

    Only a target within 16 MiB is changed, which its last byte shows by being 0 or 255. The sum
    wraps at 25 bits, so that the decoder sees the same sign. The other three bytes are written
    highest first, as the high bytes help to predict the low.
    """
    if _native.in_use():
        return _native.core.x86(text, undoing)
    converted = bytearray(text)
    end = wide_until = 0
    while (end := end + 1) + 4 <= len(text):
        if text[end - 1] in _WIDE_PREFIXES and _is_relative_move(text, end):
            wide_until = end + _WIDE_REACH
        if end < wide_until and end + 5 <= len(text) and _is_relative_move(text, end - 1):
            end += 1
        elif text[end - 1] not in _CALLS:
            continue
        end += 4
        if text[end - 1] in (0, 255):
            address = int.from_bytes(text[end - 4 : end - 1], "big" if undoing else "little")
            address += (text[end - 1] << 24) + (-end if undoing else end)
            low = (address & 0xFFFFFF).to_bytes(3, "little" if undoing else "big")
            converted[end - 4 : end] = low + (b"\xff" if address >> 24 & 1 else b"\0")
    return bytes(converted)


def _is_relative_move(text: bytes, place: int) -> bool:
    return text[place] in _MOVES and text[place + 1] & 0xC7 == 5
