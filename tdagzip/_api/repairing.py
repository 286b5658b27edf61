"""Checks a file against its parity, mends it, and adds parity to one that has none."""

from __future__ import annotations

import io
import itertools
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import IO, TYPE_CHECKING, Literal, NamedTuple

from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip._api.damage import Damage
from tdagzip._api.decompressor import PaddedDecompressor
from tdagzip._api.endpoints import Endpoint, chunks_in, reading, write_all, writing
from tdagzip._api.options import Options
from tdagzip.container.index import read_at
from tdagzip.container.parity.reading import Reading
from tdagzip.container.parity.stripes import Stripe, seal
from tdagzip.container.parity.view import Read, read_or_zeros
from tdagzip.container.parity.writer import StripeWriter
from tdagzip.container.parser import Parser
from tdagzip.errors import CorruptError

if TYPE_CHECKING:
    from typing import Unpack

    from tdagzip._api.keywords import DecompressingKeywords


def check(
    source: Endpoint, **keywords: Unpack[DecompressingKeywords]
) -> Literal["whole", "repairable", "lost"]:
    """Decode a .tdz file, given as a path or a binary file, and say what state it is in.

    "lost" means that some of it is, and `recover` may save the rest. Errors that are not damage
    are raised. The keywords are `Decompressor`'s.
    """
    damage = Damage()
    decompressor = PaddedDecompressor(lambda _: None, Options.of(**keywords), damage.note)
    with reading(source) as file:
        try:
            for chunk in chunks_in(file):
                deque(decompressor.feed(chunk), maxlen=0)
            deque(decompressor.finish(), maxlen=0)
        except CorruptError:
            return "lost"
    return "repairable" if damage.slices else "whole"


def repair(source: Endpoint, target: Endpoint, *, parity: float | None = None) -> int:
    """Write a .tdz file as it was before any damage, and return how many slices were restored.

    `source` is a path or a seekable binary file; `target` is a new path or a binary file. With
    `parity`, the result has that percentage of it. No block is decoded or compressed again.
    Raises `CorruptError` if the damage is beyond repair.
    """
    percent = Options.of(parity=parity).parity
    with reading(source) as file:
        survey = Survey(_reader_from_here(file))
        with writing(target) as output:
            for piece in survey.rewritten(percent):
                write_all(output, piece)
    return survey.slices


def _reader_from_here(file: IO[bytes]) -> Read:
    if not file.seekable():
        raise io.UnsupportedOperation("a file that is to be repaired must be seekable")
    origin = file.tell()
    return lambda position, count: read_at(file, origin + position, count)


class _Placed(NamedTuple):
    position: int
    stripe: Stripe


class Survey(Damage):
    """Reads a whole file, and raises unless its markers are in order once it is repaired."""

    def __init__(self, read: Read) -> None:
        super().__init__()
        self._read = read
        self._placed: list[_Placed] = []
        parser = Parser(concatenated=True)
        parser.allows_padding, parser.on_stripe = True, self.note
        chunks = (read_or_zeros(read, at, CHUNK_SIZE) for at in itertools.count(0, CHUNK_SIZE))
        deque(parser.blocks(itertools.takewhile(len, chunks)), maxlen=0)
        self._end, self._padding = parser.position - parser.padding, parser.padding

    def note(self, reading: Reading, position: int) -> None:
        super().note(reading, position)
        self._placed.append(_Placed(position, reading.stripe))

    def has_parity(self, percent: float) -> bool:
        """Whether all of the file has just this much."""
        share = StripeWriter(percent).share
        return self._end == sum(one.size for _, one in self._placed if one.share == share)

    def rewritten(self, percent: float) -> Iterator[bytes]:
        """The file without its damage. A `percent` that it does not have replaces its parity."""
        if percent and not self.has_parity(percent):
            writer = StripeWriter(percent)
            yield from writer.feed(data for data, _ in self._parts())
            yield from writer.flush()
            return
        for data, stripe in self._parts():
            yield from seal([data], stripe.share) if stripe else [data]
        yield from self._plain(self._end, self._end + self._padding)

    def _parts(self) -> Iterator[tuple[bytes, Stripe | None]]:
        """The frames' bytes, each piece with the stripe that held it."""
        reached, read = 0, partial(read_or_zeros, self._read)
        for position, stripe in self._placed:
            yield from ((data, None) for data in self._plain(reached, position))
            found = Reading(stripe, read(position, stripe.size))
            if found.data is None:
                raise found.error(position)
            yield found.data, stripe
            reached = position + stripe.size
        yield from ((data, None) for data in self._plain(reached, self._end))

    def _plain(self, start: int, end: int) -> Iterator[bytes]:
        """Nothing could restore these bytes, so a failure to read them is an error."""
        for position in range(start, end, CHUNK_SIZE):
            yield self._read(position, min(CHUNK_SIZE, end - position))
