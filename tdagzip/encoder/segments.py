"""Cuts bytes into segments of one kind, and gives each a route.

Each window of the survey gets a label, and then labels that are not worth a cut or a stream of
their own are merged away. A label is a Kind, or past those a route that a probe has found.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from tdagzip.encoder import classify, encodings, records, texts
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.encoder.settings import Settings
from tdagzip.encoder.survey import WINDOW, Counts, survey, total
from tdagzip.formats import FORMATS, SAMPLES
from tdagzip.formats.streams import CODES, TEXTS, Kind, StreamType

_ROUTES: dict[int, Route] = {kind: Route(StreamType(kind)) for kind in Kind} | {
    Kind.UTF16: Route(StreamType(Kind.UTF16, stride=2)),
}
_FIRST_PROBED = max(Kind) + 1

# These are in windows. A cut loses the context on both sides, and a new stream learns from nothing.
_SHORTEST_SEGMENT = 4
_SHORTEST_STREAM = 16
_SHORTEST_NOISE = 2
_RAREST_STREAM = 64  # Nor does a kind get a stream for less than one window in so many.
_COMMON_BINARY = 4  # With over one window in so many, binary data always gets its own.
_STRAY_UTF16 = 4  # Under one window to so many of binary data, UTF-16 is taken for numbers.

# Binary data is taken for a program's tables, unless there is this many times as much as of code.
_MOST_TABLES_TO_CODE = 8

# Segments searched for arrays, and again for records.
_MOST_PROBES = 5
_SHORTEST_PROBED = 1024  # In bytes.
_SHORTEST_READS = 1 << 15  # Less FASTQ does not repay three recipes.


class Segment(NamedTuple):
    """The bytes from `start` up to `end`."""

    start: int
    end: int
    route: Route


def divide(data: bytes, settings: Settings) -> list[Segment]:
    """Segments that cover `data`, in order."""
    if settings.hint and (hinted := _as_hinted(data, settings)):
        return [Segment(0, len(data), hinted)]
    windows = survey(data)
    labels: list[int] = [
        classify.family_of(window, data[place * WINDOW : (place + 1) * WINDOW])
        for place, window in enumerate(windows)
    ]
    for place, label in enumerate(labels):  # FASTQ's qualities may be spelled like bases.
        if label == Kind.DNA and data.find(b"\n+", place * WINDOW, (place + 1) * WINDOW) >= 0:
            labels[place] = Kind.PROSE
    families = encodings.with_padded_utf16(labels, windows, data)
    labels = _confirm_noise(list(families), windows)
    if LEVELS[settings.level].stores_jpeg:
        pairs = zip(labels, windows, strict=True)
        labels = [Kind.NOISE if classify.is_jpeg(window) else label for label, window in pairs]
    labels = _around_noise(_merge_short, classify.extend_code(labels, windows))
    routes = dict(_ROUTES)

    def probe(test: Callable[[bytes, int], list[Segment]], labels: list[int]) -> None:
        for first, last in _longest_binary(labels, len(data)):
            for start, end, route in test(data[first * WINDOW : last * WINDOW], settings.level):
                label = next((old for old in routes if routes[old] == route), max(routes) + 1)
                routes[label] = route
                for place in range(start, end, WINDOW):
                    labels[first + place // WINDOW] = label

    # A program's tables have transforms of their own, but it may carry sound or images.
    program = _MOST_TABLES_TO_CODE * sum(map(labels.count, CODES)) > labels.count(Kind.BINARY)
    broken_up = not _longest_binary(labels, len(data))
    probe(_as_samples if program else _as_arrays, labels)
    labels = _around_noise(_merge_rare, labels)
    if broken_up:
        probe(_as_arrays, labels)
    probe(_as_records, labels)
    places = [place for place, label in enumerate(labels) if label == Kind.PROSE]
    for place, kind in zip(places, texts.text_kinds(data, windows, places), strict=True):
        labels[place] = kind
    # Each transform of a kind goes in front of the route that the kind has so far.
    for row in reversed([row for row in FORMATS if row.kind in labels]):
        if row.kind and (row.kind in CODES or LEVELS[settings.level].searches_tables):
            spans = [(first, last) for label, first, last in _runs(labels) if label == row.kind]
            choice = row.detector.locate(data, windows, spans) if row.located else None
            routes[row.kind] = Route(StreamType(row.kind), row, choice, then=routes[row.kind])
    for kind in {Kind.UTF16, *TEXTS}.intersection(labels) if settings.recodes else ():
        own = {place: families[place] for place, label in enumerate(labels) if label == kind}
        routes[kind] = encodings.recoding(routes[kind], data, own, settings.level)
    found: list[Segment] = []
    for label, first, last in _runs(labels):
        start, end = first * WINDOW, min(last * WINDOW, len(data))
        if label == Kind.QUALITIES:
            found += _as_reads(data, start, end, settings.level)
        else:
            found.append(Segment(start, end, routes[label]))
    return found


def _as_reads(data: bytes, start: int, end: int, level: int) -> list[Segment]:
    """FASTQ in its three parts, if there is time for that, and `split` allows so many cuts."""
    from tdagzip.methods.tree.split.decode import BYTES_A_SEGMENT

    if LEVELS[level].splits_fastq and end - start >= _SHORTEST_READS:
        parts = list(texts.parts_of_reads(data, start, end))
        if BYTES_A_SEGMENT * len(parts) <= end - start:
            return [Segment(first, last, _ROUTES[kind]) for first, last, kind in parts]
    return [Segment(start, end, _ROUTES[Kind.LINES])]


def _longest_binary(labels: list[int], size: int) -> list[tuple[int, int]]:
    """The runs of BINARY that are long enough to be streams, or to be most of the block."""
    # While a high byte of some slowly changing numbers is a blank, they pass for UTF-16.
    if labels.count(Kind.UTF16) < min(_SHORTEST_STREAM, labels.count(Kind.BINARY) // _STRAY_UTF16):
        labels = [Kind.BINARY if label == Kind.UTF16 else label for label in labels]
    runs = [(first, last) for label, first, last in _runs(labels) if label == Kind.BINARY]
    runs.sort(key=lambda run: run[0] - run[1])
    least = min(_SHORTEST_STREAM, len(labels) // 2)
    long = [(first, last) for first, last in runs[:_MOST_PROBES] if last - first >= least]
    return long if size >= _SHORTEST_PROBED else []


def _as_hinted(data: bytes, settings: Settings) -> Route | None:
    from tdagzip.formats.numbers.detect import route_for

    return route_for(data, settings.level, settings.hint)


def _as_samples(data: bytes, level: int) -> list[Segment]:
    route = SAMPLES.detector.route_for(data, level)
    return [Segment(0, len(data), route)] if route else []


def _as_arrays(data: bytes, level: int) -> list[Segment]:
    from tdagzip.formats.numbers.detect import arrays_in

    return [Segment(*found) for found in arrays_in(data, level)]


def _as_records(data: bytes, _level: int) -> list[Segment]:
    stride = records.find_stride(data)
    return [Segment(0, len(data), Route(StreamType(Kind.RECORDS, stride)))] if stride else []


def _runs(labels: list[int]) -> Iterator[tuple[int, int, int]]:
    """Each run's label, first place and the place after its last."""
    last = 0
    for label, run in groupby(labels):
        first, last = last, last + len(list(run))
        yield label, first, last


def _confirm_noise(labels: list[int], windows: list[Counts]) -> list[int]:
    """Keep as noise only the runs that pass as a whole, which is a finer test than one window's."""
    for label, first, last in list(_runs(labels)):
        if label == Kind.NOISE and not (
            last - first >= _SHORTEST_NOISE and classify.is_noise(total(windows[first:last]))
        ):
            labels[first:last] = [Kind.BINARY] * (last - first)
    return labels


def _around_noise(merge: Callable[[list[int]], list[int]], labels: list[int]) -> list[int]:
    """Merge labels as if the noise between them were not there, as it is not for their models."""
    if Kind.NOISE not in labels:
        return merge(labels)
    merged = iter(merge([label for label in labels if label != Kind.NOISE]))
    return [label if label == Kind.NOISE else next(merged) for label in labels]


def _merge_short(labels: list[int]) -> list[int]:
    """Give a row of short runs their commonest label or, if they are few, the one before them."""
    merged: list[int] = []
    for label, first, last in [*_runs(labels), (Kind.NOISE, len(labels), len(labels))]:
        if 0 < last - first < _SHORTEST_SEGMENT:
            continue
        if mixed := labels[len(merged) : first]:
            few = merged and len(mixed) < _SHORTEST_SEGMENT
            # Binary data wins a tie, as its model assumes least.
            votes = Counter(sorted(mixed, key=lambda label: label != Kind.BINARY))
            merged += [merged[-1] if few else votes.most_common(1)[0][0]] * len(mixed)
        merged += [label] * (last - first)
    return merged


def _merge_rare(labels: list[int]) -> list[int]:
    """Give each rare kind the label of the commonest. Probed segments neither give nor take."""
    sizes = Counter(labels)
    heirs = {kind: kind for kind in sizes}
    code = sum(sizes[kind] for kind in CODES)
    if sizes[Kind.BINARY] < _MOST_TABLES_TO_CODE * code:
        heirs[Kind.BINARY] = Kind.TABLES
        sizes[Kind.TABLES] = sizes.pop(Kind.BINARY, 0)
    commonest = max(
        (kind for kind in sizes if kind < _FIRST_PROBED), key=sizes.__getitem__, default=0
    )
    for kind, heir in heirs.items():
        # Code gains much from a model of its instructions, which is of no use to anything else.
        least = max(0 if kind in CODES else _SHORTEST_STREAM, len(labels) // _RAREST_STREAM)
        if kind == Kind.BINARY and _COMMON_BINARY * sizes[heir] > len(labels):
            continue  # A model of text would lose more on this much than a new stream costs.
        if kind < _FIRST_PROBED and sizes[heir] < least:
            heirs[kind] = Kind.TABLES if commonest in CODES else commonest
    return [heirs[label] for label in labels]
