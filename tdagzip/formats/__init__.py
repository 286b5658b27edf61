"""Transforms show the model the data as it really is: without repeats, as addresses, as numbers.

A transform turns bytes into a few numbers, its *head*, and one or more typed streams, and can turn
those back. It may decline. It does not choose where it is used: that is planning's work.

Each is a folder here and a row of TRANSFORMS, which drives decoding, listing, the property tests
and the fuzzer. docs/development/adding-a-transform.md walks through it.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, NamedTuple, Protocol, cast

from tdagzip.coders.varint import Reader
from tdagzip.formats.streams import Stream

Head = tuple[int, ...]


class Applied(NamedTuple):
    """What a transform makes of some bytes."""

    head: Head
    streams: list[Stream]


class Code(Protocol):
    """What a transform's folder defines."""

    # The name, least and greatest value of each number of the head.
    HEAD: Sequence[tuple[str, int, int]]

    def apply(self, data: bytes, choice: Any, /) -> Applied | None:
        """Transform `data` in the way that the encoder has chosen, or decline."""

    def check(self, head: Head, sizes: list[int], size: int, /) -> None:
        """Raise CorruptError unless streams of these `sizes` could stand for `size` bytes."""

    def undo(self, head: Head, streams: list[bytes], size: int, /) -> bytes:
        """Return `size` bytes, or raise CorruptError. `check` has passed, but that is all."""

    def memory(self, head: Head, sizes: list[int], size: int, /) -> int:
        """About how many bytes `undo` needs, besides its streams and its result."""


class Transform(NamedTuple):
    """A row of the table."""

    id: int  # Part of the format.
    name: str  # Of its folder.
    # It only cuts bytes up, so a listing looks through it to the kinds of data in its streams.
    structural: bool = False
    # It reads another program's format, so the encoder undoes it and compares before trusting it.
    parses: bool = False
    # It takes packed items out of some data. The first number of its head is how many bytes they
    # had, and its last stream is the rest of the data, which a listing looks through to.
    unpacks: bool = False

    @property
    def code(self) -> Code:
        """Its module, which is loaded only when some data needs it."""
        package = "tdagzip.methods.tree" if self.structural else __name__
        return cast(Code, import_module(f"{package}.{self.name}.decode"))

    def read_head(self, reader: Reader) -> Head:
        """Read the head's numbers, each within its bounds."""
        return tuple(reader.number(*field) for field in self.code.HEAD)


TRANSFORMS = (
    SPLIT := Transform(1, "split", structural=True),
    REPEATS := Transform(2, "repeats", structural=True),
    X86 := Transform(3, "x86"),
    SAMPLES := Transform(4, "samples"),
    ARM64 := Transform(5, "arm64"),
    UNWIND := Transform(6, "unwind", parses=True),
    COLUMNS := Transform(7, "columns"),
    PALETTE := Transform(8, "palette"),
    MULTIPLES := Transform(9, "multiples"),
    DEFLATE := Transform(10, "deflate", parses=True, unpacks=True),
    PNG := Transform(11, "png", parses=True, unpacks=True),
    PIXELS := Transform(12, "pixels", parses=True, unpacks=True),
    BASE64 := Transform(13, "base64", parses=True, unpacks=True),
    JPEG := Transform(14, "jpeg", parses=True, unpacks=True),
)
BY_ID = {transform.id: transform for transform in TRANSFORMS}
