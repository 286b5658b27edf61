"""A trial settles a choice by coding a sample of the data in each way."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.tree.stream_models import Model
from tdagzip.models.mix.recipe import ABOVE, Context, Recipe

Candidate = TypeVar("Candidate", bound=Hashable)

_GOLDEN = 40503  # 65,536 over the golden ratio.
_WORD = 8  # A sample starts at a multiple of this, so that words stay in step.
_FEWEST_PIECES, _MOST_PIECES = 4, 16
_PIECE_BYTES, _PIECE_FRAMES = 2048, 64  # A piece has about this much, if there is enough.

# Its contexts are the place's parity, the byte a stride back, and orders 1 and 2.
_PARITY, _BYTE_ABOVE = Context(0, ABOVE, 1 << 56, rate=4), Context(0, ABOVE, 0xFF << 24)
_BASELINE = Recipe((_PARITY, _BYTE_ABOVE, Context(0xFF), Context(0xFFFF)), table_bits=12)


def run(
    candidates: Iterable[Candidate], cost: Callable[[Candidate], int], margin: float = 0
) -> tuple[Candidate, int]:
    """The winner and its cost. To take the lead, a candidate must save over `margin` percent."""
    leader, *others = dict.fromkeys(candidates)
    least = cost(leader)
    for other in others:
        if 100 * (own := cost(other)) < (100 - margin) * least:
            leader, least = other, own
    return leader, least


def best(
    candidates: Iterable[Candidate], cost: Callable[[Candidate], int], margin: float = 0
) -> Candidate:
    """The winner of `run`."""
    return run(candidates, cost, margin)[0]


def size(model: Model, sample: bytes) -> int:
    """The bytes that `sample` takes under `model`, or as it is if that is fewer."""
    return len(model.encode(sample, len(sample)) or sample)


def fits(model: Model, sample: bytes, room: int) -> bool:
    """Whether `sample` takes at most `room` bytes. The model stops as soon as it cannot."""
    return model.encode(sample, room) is not None


def baseline(stride: int) -> MixModel:
    """A model of bytes that starts at once, for a detector to set its guess against."""
    return MixModel(_BASELINE._replace(stride=stride))


def middle(data: bytes, length: int) -> bytes:
    """A sample of `length` bytes, in one piece."""
    start = (len(data) - length) // (2 * _WORD) * _WORD
    return data[start : start + length]


def pieces(data: bytes, frame: int, length: int, offset: int = 0) -> bytes:
    """A sample of about `length` bytes, in pieces of whole frames, after the `offset` bytes that
    `data` starts with. The pieces do not overlap, or they would pass for repeats."""
    count = length // max(_PIECE_BYTES, _PIECE_FRAMES * frame)
    count = min(max(count, _FEWEST_PIECES), _MOST_PIECES)
    band = (len(data) - offset) // count // frame
    frames = max(length // count // frame, 1)
    if frames >= band:
        return data
    places = spread(0, band - frames, count)
    starts = (offset + frame * (band * i + place) for i, place in enumerate(places))
    return data[:offset] + b"".join(data[start : start + frame * frames] for start in starts)


def spread(first: int, last: int, count: int) -> list[int]:
    """Places from `first` to `last`, at uneven gaps so as not to fall in step with the data."""
    return [first + (last - first) * (i * _GOLDEN % 65536) // 65536 for i in range(1, count + 1)]
