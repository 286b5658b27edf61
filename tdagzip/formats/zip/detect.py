"""Finds the entries of central directories whose local headers are at hand."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from tdagzip.encoder import drafts, scout
from tdagzip.encoder.budget import Budget, Search
from tdagzip.encoder.settings import Settings
from tdagzip.formats import ZIP
from tdagzip.formats.zip.encode import Entry
from tdagzip.formats.zip.headers import CENTRAL, CENTRAL_BYTES, Predictor, tail_length, u16

_FEWEST = 3  # Each saves about ten bytes, and a transform costs about twenty.
_LONGEST_NAME = 1024  # False headers could otherwise each name the same 64 KiB.


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    first = max((resume.position for resume in settings.resumes), default=0)
    if len(found := list(entries(data, first, settings.budget))) < _FEWEST:
        return None
    # A zip file can lie in the stored blocks of a deflate stream, which must stay whole.
    starts, ends = scout.items_in(data, settings.budget)
    outer = [one for one in found if bisect_left(starts, one.end) == bisect_right(ends, one.start)]
    return drafts.apply(ZIP, data, placed(outer)) if len(outer) >= _FEWEST else None


def entries(data: bytes, start: int, budget: Budget | None = None) -> Iterator[Entry]:
    """Each entry from `start` on, with the place in `data` of the last header of its name."""
    predictor, number, headers = Predictor(data), 0, dict[bytes, int]()
    search = Search(len(data), budget)
    while 0 <= (start := data.find(CENTRAL, start)) <= len(data) - CENTRAL_BYTES:
        while number < len(predictor.places) and (place := predictor.places[number]) < start:
            if u16(data, place + 26) <= _LONGEST_NAME:
                headers[predictor.name(number)] = place
            number += 1
        entry = data[start : start + CENTRAL_BYTES]
        name = data[
            start + CENTRAL_BYTES : start + CENTRAL_BYTES + min(u16(entry, 28), _LONGEST_NAME + 1)
        ]
        end = start + CENTRAL_BYTES + u16(entry, 28) + tail_length(entry)
        if name and name in headers and end <= len(data):
            yield Entry(start, end, headers[name])
            search.succeed()
            start = end
        else:
            start = search.fail(start)


def placed(found: list[Entry]) -> Iterator[Entry]:
    """The same entries, with their headers' places once they themselves have gone."""
    starts, removed = [one.start for one in found], [0]
    for one in found:
        removed.append(removed[-1] + one.end - one.start)
        yield one._replace(header=one.header - removed[bisect_left(starts, one.header)])
