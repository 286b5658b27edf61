"""Transforms show the model the data as it really is: unpacked, as addresses, as numbers.

A transform turns bytes into a few numbers, its *head*, and one or more typed streams, and can turn
those back. Its folder has a module for each of three jobs, which is loaded only when it is needed:

    decode.py  undoes it. Stored files depend on this, so what it computes is frozen.
    encode.py  applies it in a given way, or declines.
    detect.py  finds where it applies, and chooses the way.
"""

import re
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple, Protocol, cast

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.formats.streams import Kind, Stream

Head = tuple[int, ...]


class Applied(NamedTuple):
    """What a transform makes of some bytes."""

    head: Head
    streams: list[Stream]


class Decoder(Protocol):
    """What a decode.py defines."""

    # The name, least and greatest value of each number of the head.
    HEAD: Sequence[tuple[str, int, int]]

    def check(self, head: Head, sizes: list[int], size: int, /) -> None:
        """Raise CorruptError unless streams of these `sizes` could stand for `size` bytes."""

    def undo(self, head: Head, streams: list[bytes], size: int, /) -> bytes:
        """Return `size` bytes, or raise CorruptError. `check` has passed, but that is all."""

    def memory(self, head: Head, sizes: list[int], size: int, /) -> int:
        """About how many bytes `undo` needs, besides its streams and its result."""


class Encoder(Protocol):
    """What an encode.py defines."""

    def apply(self, data: bytes, choice: Any, /) -> Applied | None:
        """Transform `data` in the way that the detector has chosen, or decline."""


class Transform(NamedTuple):
    """The row that registers a transform."""

    id: int  # Part of the format.
    name: str  # Of its folder.
    title: str = ""  # What it takes, in a user's words, for `list -v`. One with a `kind` has none.
    # It reads another program's format, so the encoder undoes it and compares before trusting it.
    parses: bool = False
    # It takes packed items out of some data. The first number of its head is how many bytes they
    # had, and its last stream is the rest of the data, which a listing looks through to.
    unpacks: bool = False
    # Its detector is loaded only for data that holds one of these. With none, it is always asked.
    signatures: tuple[bytes, ...] = ()
    # It takes what lies around deflate streams, so it goes first, and moves none that is resumed.
    outer: bool = False
    # An item must lie in one block, and its detector measures it. It starts with the first
    # signature or, if there is none, where the detector's `next_item` says.
    indivisible: bool = False
    # A pattern for such an item's first bytes, if chance makes its signature too often.
    opening: bytes = b""
    # Such an item holds a deflate stream in scattered ranges, which its detector lists.
    holds_stream: bool = False
    # An item can be unpacked in pieces, in several blocks. Its detector walks along it.
    resumable: bool = False
    # It rewrites each segment of this kind in place, after the earlier rows of that kind.
    kind: Kind | None = None
    # Its detector has a `locate`, which is shown where those segments lay in the block.
    located: bool = False
    # It only cuts bytes up, so a listing looks through it to the kinds of data in its streams.
    structural: bool = False
    # Another has taken over from it, so it has only a decoder, for the files that were stored.
    retired: bool = False
    parent: str = "tdagzip.formats"  # The package that holds its folder.

    @property
    def decoder(self) -> Decoder:
        return cast(Decoder, self._load("decode"))

    @property
    def encoder(self) -> Encoder:
        return cast(Encoder, self._load("encode"))

    @property
    def detector(self) -> ModuleType:
        return self._load("detect")

    def read_head(self, reader: Reader) -> Head:
        """Read the head's numbers, each within its bounds."""
        return tuple(reader.number(*field) for field in self.decoder.HEAD)

    def next_item(self, data: bytes, start: int) -> int:
        """Where the next indivisible item seems to start, or -1."""
        if not self.signatures:
            return int(self.detector.next_item(data, start))
        place = find(self.signatures[0], data, start)
        if place < 0 or not self.opening:
            return place
        found = re.compile(self.opening, re.DOTALL).search(data, place)
        return found.start() if found else -1

    def _load(self, module: str) -> ModuleType:
        return import_module(f"{self.parent}.{self.name}.{module}")


def find(signature: bytes, data: bytes, start: int = 0) -> int:
    """`data.find`, but far quicker. The twin is formats/transform.c."""
    if _native.in_use():
        return _native.core.find_signature(signature, data, start)
    return data.find(signature, start)
