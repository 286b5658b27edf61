"""Finds what fonts give to `eexec`. A PFA file has that in hex, which an earlier round has read."""

import re
from collections.abc import Iterator
from functools import partial

from tdagzip.encoder import drafts
from tdagzip.encoder.budget import GUESS, Budget, Search
from tdagzip.encoder.settings import Settings
from tdagzip.formats import TYPE1
from tdagzip.formats.type1 import cipher
from tdagzip.formats.type1.decode import MOST_PIECES, Section

(_SIGNATURE,) = TYPE1.signatures
_WHITE_SPACE = re.compile(rb"\s{0,8}")
_PFB_BINARY, _PFB_HEADER = b"\x80\x02", 6  # The rest of the header is the piece's length.
# A section starts with four bytes of no meaning, and then PostScript.
_OPENING_LENGTH = 24
_OPENING = re.compile(rb".{4}[\s -~]{20}", re.DOTALL)
_ENDING = re.compile(rb"currentfile\s+closefile\s?")
_PLAIN_CHARSTRINGS = re.compile(rb"/lenIV\s+-1")
_LONGEST_SECTION = 1 << 23
_SHORTEST_CLEAR_TEXT = 256  # Between two sections, so the search skips that much.


def unpack(data: bytes, _room: int, settings: Settings) -> drafts.Step | None:
    return drafts.apply(TYPE1, data, partial(find, budget=settings.budget))


def find(data: bytes, budget: Budget | None = None) -> Iterator[Section]:
    place, search = data.find(_SIGNATURE), Search(len(data), budget)
    while place >= 0:
        start = place + len(_SIGNATURE)
        place = data.find(_SIGNATURE, start + _SHORTEST_CLEAR_TEXT)
        limit = min(len(data) if place < 0 else place, start + _LONGEST_SECTION)
        if section := _section(data, start, limit):
            yield section
        elif 0 <= place < (floor := search.fail(start, GUESS)):
            place = data.find(_SIGNATURE, floor)


def _section(data: bytes, start: int, limit: int) -> Section | None:
    """It follows some white space, but its own first bytes may look like more of that."""
    space = _WHITE_SPACE.match(data, start)
    for first in range(space.end() if space else start, start - 1, -1):
        pieces = _pfb_pieces(data, first, limit) or [slice(first, limit)]
        opening = data[pieces[0].start : pieces[0].start + _OPENING_LENGTH]
        if _OPENING.match(cipher.run(opening, cipher.EEXEC_KEY, scrambles=False)):
            text = cipher.run(Section(pieces, False).gather(data), cipher.EEXEC_KEY, False)
            pieces = list(_first_bytes(pieces, _length(text)))
            return Section(pieces, not _PLAIN_CHARSTRINGS.search(text)) if pieces else None
    return None


def _pfb_pieces(data: bytes, place: int, limit: int) -> list[slice]:
    pieces: list[slice] = []
    while data.startswith(_PFB_BINARY, place) and len(pieces) < MOST_PIECES:
        start = place + _PFB_HEADER
        place = min(start + int.from_bytes(data[place + len(_PFB_BINARY) : start], "little"), limit)
        if place <= start:
            break
        pieces.append(slice(start, place))
    return pieces


def _length(text: bytes) -> int:
    """A font that is cut or damaged lacks its ending, and is taken up to its last charstring."""
    if ending := _ENDING.search(text):
        return ending.end()
    return max((place.stop for place in cipher.charstrings(text)), default=0)


def _first_bytes(pieces: list[slice], count: int) -> Iterator[slice]:
    for piece in pieces:
        if count > 0:
            yield slice(piece.start, min(piece.stop, piece.start + count))
        count -= piece.stop - piece.start
