"""Cuts a block into stretches of one kind, and says which stream each joins."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from tdagzip.methods.mix import filters, kinds, strides
from tdagzip.methods.mix.survey import WINDOW, Counts, survey, total

MOST_STREAMS = 16  # Part of the format.

# These are in windows. A cut loses the context on both sides, and a new stream learns from nothing.
_SHORTEST_STRETCH = 4
_SHORTEST_STREAM = 16
_SHORTEST_NOISE = 2
_MOST_PROBES = 8  # The stretches that are searched for samples or records on their own.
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
    """Stretches that cover `data` in order, no two neighbours with the same treatment."""
    windows = survey(data)
    labels = _settle(_confirm_noise(list(map(kinds.family_of, windows)), windows))
    text = [window for window, label in zip(windows, labels, strict=True) if label == kinds.PROSE]
    treatments = {kind: Treatment(kind) for kind in set(labels)}
    treatments[kinds.X86] = Treatment(kinds.X86, filters.X86)
    if text:
        treatments[kinds.PROSE] = Treatment(kinds.text_kind(total(text)))

    stretches = [
        Stretch(first * WINDOW, min(last * WINDOW, len(data)), treatments[label])
        for label, first, last in _runs(labels)
    ]
    binary = [stretch for stretch in stretches if stretch.treatment.kind == kinds.BINARY]
    binary.sort(key=lambda stretch: stretch.start - stretch.end)
    least = _SHORTEST_STREAM * WINDOW if len(binary) > 1 else _SHORTEST_PROBED
    for stretch in binary[:_MOST_PROBES]:
        if stretch.end - stretch.start >= least:
            treatment = _probe(data[stretch.start : stretch.end], level)
            stretches[stretches.index(stretch)] = stretch._replace(treatment=treatment)
    return stretches


def _probe(data: bytes, level: int) -> Treatment:
    if (chosen := filters.for_samples(data, level)) is not None:
        return Treatment(kinds.SAMPLES, chosen, chosen.stride)
    stride = strides.find_stride(data)
    return Treatment(kinds.RECORDS if stride else kinds.BINARY, filters.NONE, stride)


def _runs(labels: list[int]) -> Iterator[tuple[int, int, int]]:
    """Each run's label, first place and the place after its last."""
    last = 0
    for label, run in groupby(labels):
        first, last = last, last + len(list(run))
        yield label, first, last


def _confirm_noise(labels: list[int], windows: list[Counts]) -> list[int]:
    """Keep as noise only the runs that pass as a whole, which is a finer test than one window's."""
    for label, first, last in list(_runs(labels)):
        if label == kinds.NOISE and not (
            last - first >= _SHORTEST_NOISE and kinds.is_noise(total(windows[first:last]))
        ):
            labels[first:last] = [kinds.BINARY] * (last - first)
    return labels


def _settle(labels: list[int]) -> list[int]:
    """Merge the stretches and the kinds that are too short to stand alone. Noise stays put."""
    modelled = _merge_rare(_merge_short([label for label in labels if label != kinds.NOISE]))
    settled = iter(modelled)
    return [label if label == kinds.NOISE else next(settled) for label in labels]


def _merge_short(labels: list[int]) -> list[int]:
    """Give a row of short runs their commonest label or, if they are few, the one before them."""
    merged: list[int] = []
    for label, first, last in [*_runs(labels), (kinds.NOISE, len(labels), len(labels))]:
        if 0 < last - first < _SHORTEST_STRETCH:
            continue
        if mixed := labels[len(merged) : first]:
            few = merged and len(mixed) < _SHORTEST_STRETCH
            merged += [merged[-1] if few else Counter(mixed).most_common(1)[0][0]] * len(mixed)
        merged += [label] * (last - first)
    return merged


def _merge_rare(labels: list[int]) -> list[int]:
    """Give each rare kind the label of the commonest."""
    sizes = Counter(labels)
    heirs = {kind: kind for kind in sizes}
    # A program's tables and strings come with its code, and the x86 filter does them little harm.
    if 0 < sizes[kinds.BINARY] < 2 * sizes[kinds.X86]:
        heirs[kinds.BINARY] = kinds.X86
        sizes[kinds.X86] += sizes.pop(kinds.BINARY)
    for kind, heir in heirs.items():
        if sizes[heir] < max(_SHORTEST_STREAM, len(labels) // 64):
            heirs[kind] = sizes.most_common(1)[0][0]
    return [heirs[label] for label in labels]
