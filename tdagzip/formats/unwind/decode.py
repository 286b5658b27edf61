"""Takes the predictable numbers out of the unwind tables (.eh_frame) of ELF and Mach-O programs.

Such a table is a chain of records. A few (CIEs) hold what functions have in common, and each of the
others (FDEs) describes one function. An FDE points to its CIE, its function and perhaps its
exception handlers, all by their distance from itself, so these fields never repeat. Here they count
from the table's start, the end of the function before, and the handlers before.

An ELF file also has an index of the FDEs (.eh_frame_hdr). It can be made from them, so it becomes
zeros.

The first stream lists the chains, and the second is the text with each changed in its place.
"""

import struct

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.in_place import check_noted as check
from tdagzip.formats.transform import Head
from tdagzip.formats.unwind.chain import INDEX_HEADER, Chain

__all__ = ["HEAD", "check", "memory", "undo"]

HEAD = ()
_WORD, _PAIR = struct.Struct("<I"), struct.Struct("<II")
_MASK = 2**32 - 1
_SIGN = 2**31


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, text, end = Reader(streams[0]), bytearray(streams[1]), 0
    while notes.left:
        start = end + notes.number("the gap before a chain", 0, size - end)
        end = start + notes.number("a chain's length", 1, size - start)
        width = 4 << notes.number("a chain's width", 0, 1)
        functions = rewrite(text, Chain(start, end, width), undoing=True)
        room = size - 8 * len(functions)
        if entries := notes.number("the place of a chain's index", 0, room):
            text[entries : entries + 8 * len(functions)] = index_of(functions, entries)
    return bytes(text)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 5 * size  # A copy, and 64 bytes of objects for an FDE, which has 16 or more.


def rewrite(text: bytearray, chain: Chain, *, undoing: bool) -> list[int]:
    """Change a chain in place. For each FDE, return a number that sorts as its index entry does."""
    place, functions = chain.start, []
    function_end = handlers_before = 0
    while place < chain.end:
        length, common = _PAIR.unpack_from(text, place) if place + 8 <= chain.end else (0, 0)
        following, extras = place + 4 + length, place + 8 + 2 * chain.width
        if not (extras if common else place + 8) <= following <= chain.end:
            raise CorruptError("an unwind record has the wrong length")
        if common:
            # Of a wide field, only the low four bytes change.
            (field,) = _WORD.unpack_from(text, place + 8)
            shift = place + 8 - function_end
            changed = (field - shift if undoing else field + shift) & _MASK
            function = (changed if undoing else field) + place + 8
            function_end = function + _WORD.unpack_from(text, place + 8 + chain.width)[0]
            _PAIR.pack_into(text, place + 4, (place + 5 - chain.start - common) & _MASK, changed)
            functions.append(((function + _SIGN) & _MASK) << 32 | place)

            # The extras start with their length. If they can hold one address, it is the handlers'.
            if extras + 5 <= following and text[extras] in (4, 8):
                (field,) = _WORD.unpack_from(text, extras + 1)
                shift = extras - handlers_before
                changed = (field - shift if undoing else field + shift) & _MASK
                handlers_before = (changed if undoing else field) + extras
                _WORD.pack_into(text, extras + 1, changed)
        place = following
    return functions


def index_of(functions: list[int], entries: int) -> bytes:
    """Each function's place and its FDE's, counted from the index's header, in sorted order."""
    header, index = entries - INDEX_HEADER, bytearray()
    for entry in sorted(functions):
        index += _PAIR.pack(((entry >> 32) - _SIGN - header) & _MASK, (entry - header) & _MASK)
    return bytes(index)
