"""Tells kinds of text apart, so that a table in a tar of prose gets a model of its own."""

import re
from collections import Counter
from collections.abc import Iterator

from tdagzip.encoder.survey import WINDOW, Counts, survey, total
from tdagzip.formats.streams import Kind

_SPAN = 16  # Windows that are judged together.
_SAMPLE = 2048
_SHORTEST_STREAM = 64  # In windows. Less gains more from the other text than from its own menu.
_RAREST_STREAM = 4  # Nor does a kind of text get a stream for less than one window in so many.
# Each of these is one byte in so many, and the kind has more.
_MARKS = 30  # Source code.
_BASES = 4  # FASTQ.
_KEY_BYTES = 128  # Markup.
_DIGITS = 12  # Tables and logs.
_FEWEST_ROWS = 4
_KEYS = b'":', b'="', b"</", b"='"
_SEPARATORS = b"\t|;,"
# A record of FASTQ, with its bases and its qualities as groups.
_READ = rb"(?m)^@[^\n]*\n([ACGTUNacgtn.]{30,}\r?\n)\+[^\n]*\n([!-~]{30,}\r?\n)"


def text_kinds(data: bytes, windows: list[Counts], places: list[int]) -> list[Kind]:
    """One of TEXTS for each of the windows at `places`, or QUALITIES where it holds FASTQ."""
    kinds: list[Kind] = []
    for first in range(0, len(places), _SPAN):
        span = places[first : first + _SPAN]
        start = span[len(span) // 2] * WINDOW
        kinds += [_kind_of(total([windows[place] for place in span]), data, start)] * len(span)

    # Prose and source code share their words, so they stay together.
    if wordy := [windows[place] for place, kind in zip(places, kinds, strict=True) if not kind]:
        counts = total(wordy)
        own = Kind.SOURCE if _MARKS * counts.marks > counts.size - counts.zeros else Kind.PROSE
        kinds = [kind or own for kind in kinds]
    sizes = Counter(kinds)
    least = max(_SHORTEST_STREAM, len(kinds) // _RAREST_STREAM)
    return [kind if sizes[kind] >= least else max(sizes, key=sizes.__getitem__) for kind in kinds]


def is_wordy(sample: bytes) -> bool:
    """Whether some text is prose or source code."""
    return _kind_of(total(survey(sample)), sample, 0) == Kind.UNKNOWN


def parts_of_reads(data: bytes, start: int, end: int) -> Iterator[tuple[int, int, Kind]]:
    """Cut FASTQ into bases, qualities, and the names and anything else between them."""
    for read in re.compile(_READ).finditer(data, start, end):
        for group, kind in (1, Kind.DNA), (2, Kind.QUALITIES):
            if read.start(group) - start <= len(b"+\r\n") and kind == Kind.QUALITIES:
                yield start, read.end(group), kind  # A bare "+" is not worth a cut.
            else:
                yield start, read.start(group), Kind.LINES
                yield *read.span(group), kind
            start = read.end(group)
    if start < end:
        yield start, end, Kind.LINES


def _kind_of(counts: Counts, data: bytes, start: int) -> Kind:
    """The kind of a span with these `counts`, whose middle is at `start`. UNKNOWN is for words."""
    size, sample = counts.size - counts.zeros, data[start : start + _SAMPLE]
    if _BASES * counts.bases > size:
        near = data[max(start - _SPAN * WINDOW // 2, 0) : start + _SPAN * WINDOW // 2]
        if b"\n+" in near and re.search(_READ, near):
            return Kind.QUALITIES
    if _KEY_BYTES * sum(map(sample.count, _KEYS)) > len(sample):
        return Kind.MARKUP
    if _DIGITS * counts.digits > size and counts.digits > 2 * counts.marks:
        return Kind.LINES
    return Kind.LINES if _is_table(sample) else Kind.UNKNOWN


def _is_table(sample: bytes) -> bool:
    """Whether most whole lines have the same count of some separator, and more than one."""
    lines = sample.split(b"\n")[1:-1]
    for separator in _SEPARATORS if len(lines) >= _FEWEST_ROWS else b"":
        if sample.count(separator) <= len(lines):
            continue
        ((count, rows),) = Counter(line.strip().count(separator) for line in lines).most_common(1)
        if count > 1 and 2 * rows > len(lines):
            return True
    return False
