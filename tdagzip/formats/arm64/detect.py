"""Works out where ARM64 code lay in memory, as its addresses count from there."""

import re
from collections.abc import Iterator
from itertools import accumulate, islice, pairwise

from tdagzip.encoder import classify
from tdagzip.encoder.survey import WINDOW, X86_DIALECT, Counts
from tdagzip.formats.arm64.decode import Piece, pages_of

_ADRP = b"[\\x90\\xb0\\xd0\\xf0]"  # The last byte of that instruction.
_MOST_ADRPS = 1000
_PAGE_WORDS = 1024


def locate(data: bytes, windows: list[Counts], spans: list[tuple[int, int]]) -> tuple[Piece, ...]:
    """The pieces of the code in these spans of windows, once they are joined."""
    pieces = []
    for span in spans:
        for first, last, offset in _aligned_alike(windows, *span):
            start, end = first * WINDOW, min(last * WINDOW, len(data))
            page = _page_start(data, start + offset, end)
            pieces.append(Piece(end - start, start + -page % (4 * _PAGE_WORDS)))
    return tuple(pieces)


def _aligned_alike(windows: list[Counts], first: int, last: int) -> Iterator[tuple[int, int, int]]:
    """Cut a span where its instructions shift, as they may from one archive member to the next.

    Each part comes with the offset of its first instruction.
    """
    offset = None
    for place, window in enumerate(windows[first:last], start=first):
        if window.signs >= classify.SURE_SIGNS and window.dialect < X86_DIALECT:
            if offset not in (None, window.dialect):
                yield first, place, offset or 0
                first = place
            offset = window.dialect
    yield first, last, offset or 0


def _page_start(data: bytes, start: int, end: int) -> int:
    """A place in `data` where a page of memory began, for the instructions from `start` to `end`.

    The file's own offsets need not say, as it may be a slice, or lie in an archive. But ADRPs near
    each other often name one page. Their counts of pages then differ by one if a page began between
    them, and else are equal, so each such pair votes on the places between.
    """
    found = islice(re.finditer(_ADRP, data[start + 3 : end : 4]), _MOST_ADRPS)
    places = [start + 4 * match.start() for match in found]
    adrps = [(at // 4, pages_of(int.from_bytes(data[at : at + 4], "little"))) for at in places]
    changes = [0] * (_PAGE_WORDS + 1)
    for (first, pages), (second, later_pages) in pairwise(adrps):
        if pages - later_pages in (0, 1) and second - first < _PAGE_WORDS:
            vote = 1 if pages != later_pages else -1
            # A range that wraps round the page comes out as a vote against all else: as good.
            changes[first % _PAGE_WORDS + 1] += vote
            changes[second % _PAGE_WORDS + 1] -= vote
    votes = list(accumulate(changes[:_PAGE_WORDS]))
    # Of the places that tie, the roundest is the likeliest.
    most = max(votes)
    tied = (word for word, count in enumerate(votes) if count == most)
    return 4 * max(tied, key=lambda word: word & -word or _PAGE_WORDS) + start % 4
