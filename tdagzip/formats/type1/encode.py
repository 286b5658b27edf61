"""Unscrambles the private parts of fonts where they lie."""

from collections.abc import Callable, Iterable

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied
from tdagzip.formats.type1 import cipher
from tdagzip.formats.type1.decode import Section


def apply(data: bytes, find: Callable[[bytes], Iterable[Section]]) -> Applied | None:
    """Takes the sections that `find` yields, in order. Declines if there are none."""
    if not (sections := list(find(data))):
        return None
    notes: list[int] = []
    plain, end, taken = bytearray(data), 0, 0
    for section in sections:
        notes += section.has_layers, len(section.pieces)
        for piece in section.pieces:
            notes += piece.start - end, piece.stop - piece.start
            end = piece.stop
        text = cipher.run(section.gather(data), cipher.EEXEC_KEY, scrambles=False)
        if section.has_layers:
            text = cipher.run_on_charstrings(text, scrambles=False)
        section.scatter(text, plain)
        taken += len(text)
    return Applied((taken,), [Stream(SIDE, pack_numbers(notes)), Stream(UNKNOWN, bytes(plain))])
