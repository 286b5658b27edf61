"""Checks that compressed output decodes to the input that it was made from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256
from typing import TYPE_CHECKING

from tdagzip._api.decompressor import PaddedDecompressor
from tdagzip._api.options import Options
from tdagzip.errors import CorruptError, PatchError, TdagzipError

if TYPE_CHECKING:
    from tdagzip.container.parity.reading import Reading

_ANY_MEMORY = 1 << 60


def _refuse_padding(_count: int) -> None:
    raise CorruptError("trailing garbage after the last frame")


def _refuse_repair(reading: "Reading", position: int) -> None:
    if reading.damaged:
        raise CorruptError(f"the stripe at byte {position} is already damaged")


class Verifier:
    """Is shown the input and the output, in any interleaving. Raises `CorruptError` if they differ.

    It keeps digests, since the input may be a pipe, and far too long to hold.
    """

    def __init__(self, options: Options) -> None:
        # Only a chosen block size can pass the default limit, and the encoder had the memory.
        limit = _ANY_MEMORY if options.block_size else None
        unlimited = replace(options, memory_limit=limit, max_output=None)
        self._decompressor = PaddedDecompressor(_refuse_padding, unlimited, _refuse_repair)
        self._expected, self._decoded = sha256(), sha256()

    def expect(self, original: bytes) -> None:
        """Take more of the input."""
        self._expected.update(original)

    def check(self, written: bytes) -> None:
        """Take more of the output."""
        self._digest(self._decompressor.feed(written))

    def finish(self) -> None:
        """End both, and compare them."""
        self._digest(self._decompressor.finish())
        if self._decoded.digest() != self._expected.digest():
            raise CorruptError("verification failed: the output decodes to other bytes")

    def passing(self, output: Iterable[bytes], *, last: bool) -> Iterator[bytes]:
        """Check some output on its way, and finish if it is the `last`."""
        for piece in output:
            self.check(piece)
            yield piece
        if last:
            self.finish()

    def _digest(self, decoded: Iterable[bytes]) -> None:
        try:
            for piece in decoded:
                self._decoded.update(piece)
        except PatchError:  # The old file is at fault, and not the output.
            raise
        except TdagzipError as error:
            raise CorruptError(f"verification failed: {error}") from error
