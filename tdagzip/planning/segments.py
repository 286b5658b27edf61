"""Cuts a block into stretches of one kind, and says which stream each joins."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from tdagzip.methods.mix import filters
from tdagzip.planning import classify, records
from tdagzip.planning.survey import WINDOW, Counts, survey, total

MOST_STREAMS = 16  # Part of the format.

# These are in windows. A cut loses the context on both sides, and a new stream learns from nothing.
_SHORTEST_STRETCH = 4
_SHORTEST_STREAM = 16
_SHORTEST_NOISE = 2

# Stretches searched for samples, and again for records. With six families that makes 16 streams.
_MOST_PROBES = 5
_SHORTEST_PROBED = 2048  # In bytes.


class Treatment(NamedTuple):
    """How a stream is modelled. Stretches with the same treatment join one stream."""

    kind: int
    filter: filters.Filter = filters.NONE
    stride: int = 0


class Stretch(NamedTuple):
    """The bytes from `start` up to `end`."""

    start: int
    end: int
    treatment: Treatment


def divide(data: bytes, level: int) -> list[Stretch]:
    """Stretches that cover `data`, in order."""
    windows = survey(data)
    labels = _confirm_noise(list(map(classify.family_of, windows)), windows)
    labels = _around_noise(_merge_short, labels)

    # A label is a place in this list. The first labels are the kinds themselves.
    treatments = [Treatment(kind) for kind in (*classify.KINDS, classify.NOISE)]
    treatments[classify.X86] = Treatment(classify.X86, filters.X86)

    def probe(test: Callable[[bytes, int], Treatment | None], labels: list[int]) -> None:
        for first, last in _longest_binary(labels, len(data)):
            if treatment := test(data[first * WINDOW : last * WINDOW], level):
                if treatment not in treatments:
                    treatments.append(treatment)
                labels[first:last] = [treatments.index(treatment)] * (last - first)

    probe(_as_samples, labels)
    labels = _around_noise(_merge_rare, labels)
    probe(_as_records, labels)
    text = [
        window for window, label in zip(windows, labels, strict=True) if label == classify.PROSE
    ]
    if text:
        treatments[classify.PROSE] = Treatment(classify.text_kind(total(text)))
    return [
        Stretch(first * WINDOW, min(last * WINDOW, len(data)), treatments[label])
        for label, first, last in _runs(labels)
    ]


def _longest_binary(labels: list[int], size: int) -> list[tuple[int, int]]:
    """The runs of BINARY that are long enough to be streams, or to be most of the block."""
    runs = [(first, last) for label, first, last in _runs(labels) if label == classify.BINARY]
    runs.sort(key=lambda run: run[0] - run[1])
    least = min(_SHORTEST_STREAM, len(labels) // 2)
    long = [(first, last) for first, last in runs[:_MOST_PROBES] if last - first >= least]
    return long if size >= _SHORTEST_PROBED else []


def _as_samples(data: bytes, level: int) -> Treatment | None:
    chosen = filters.for_samples(data, level)
    return None if chosen is None else Treatment(classify.SAMPLES, chosen, chosen.stride)


def _as_records(data: bytes, _level: int) -> Treatment | None:
    stride = records.find_stride(data)
    return Treatment(classify.RECORDS, stride=stride) if stride else None


def _runs(labels: list[int]) -> Iterator[tuple[int, int, int]]:
    """Each run's label, first place and the place after its last."""
    last = 0
    for label, run in groupby(labels):
        first, last = last, last + len(list(run))
        yield label, first, last


def _confirm_noise(labels: list[int], windows: list[Counts]) -> list[int]:
    """Keep as noise only the runs that pass as a whole, which is a finer test than one window's."""
    for label, first, last in list(_runs(labels)):
        if label == classify.NOISE and not (
            last - first >= _SHORTEST_NOISE and classify.is_noise(total(windows[first:last]))
        ):
            labels[first:last] = [classify.BINARY] * (last - first)
    return labels


def _around_noise(merge: Callable[[list[int]], list[int]], labels: list[int]) -> list[int]:
    """Merge labels as if the noise between them were not there, as it is not for their models."""
    merged = iter(merge([label for label in labels if label != classify.NOISE]))
    return [label if label == classify.NOISE else next(merged) for label in labels]


def _merge_short(labels: list[int]) -> list[int]:
    """Give a row of short runs their commonest label or, if they are few, the one before them."""
    merged: list[int] = []
    for label, first, last in [*_runs(labels), (classify.NOISE, len(labels), len(labels))]:
        if 0 < last - first < _SHORTEST_STRETCH:
            continue
        if mixed := labels[len(merged) : first]:
            few = merged and len(mixed) < _SHORTEST_STRETCH
            merged += [merged[-1] if few else Counter(mixed).most_common(1)[0][0]] * len(mixed)
        merged += [label] * (last - first)
    return merged


def _merge_rare(labels: list[int]) -> list[int]:
    """Give each rare kind the label of the commonest. Probed stretches neither give nor take."""
    sizes = Counter(labels)
    heirs = {kind: kind for kind in sizes}
    # A program's tables and strings come with its code, and the x86 filter does them little harm.
    if 0 < sizes[classify.BINARY] < 2 * sizes[classify.X86]:
        heirs[classify.BINARY] = classify.X86
        sizes[classify.X86] += sizes.pop(classify.BINARY)
    commonest = max(
        (kind for kind in sizes if kind in classify.KINDS), key=sizes.__getitem__, default=0
    )
    for kind, heir in heirs.items():
        if kind in classify.KINDS and sizes[heir] < max(_SHORTEST_STREAM, len(labels) // 64):
            heirs[kind] = commonest
    return [heirs[label] for label in labels]
