"""Writes compressed output for --verify, and checks it before the file takes its name."""

import os
from collections.abc import Iterator

from tdagzip._api.options import Options
from tdagzip._api.verifying import Verifier
from tdagzip._disk import forget
from tdagzip.cli.files.handles import OpenFile, blaming
from tdagzip.errors import CorruptError


class VerifiedOutput:
    """A file that we made is read back at the end. Any other's bytes are checked as they go out.

    Call `finish` inside `open_target`, so that a failure leaves no file.
    """

    def __init__(self, target: OpenFile, options: Options) -> None:
        self._target, self._verifier = target, Verifier(options)

    def expect(self, original: bytes) -> None:
        """Take more of the input."""
        self._verifier.expect(original)

    def write(self, piece: bytes) -> None:
        """Write more of the output."""
        if not self._target.is_new:
            self._verifier.check(piece)
        self._target.write(piece)

    def finish(self, verified: bytes | None = None) -> None:
        """If the output was `verified` when it was made, the file need only be compared with it."""
        if self._target.is_new:
            if verified is not None:
                if b"".join(self._read_back()) != verified:
                    raise CorruptError(
                        "verification failed: the file does not hold what was written"
                    )
                return
            for chunk in self._read_back():
                self._verifier.check(chunk)
        self._verifier.finish()

    def _read_back(self) -> Iterator[bytes]:
        with blaming(self._target.name):
            forget(self._target.fd)
            os.lseek(self._target.fd, 0, os.SEEK_SET)
        return iter(self._target.read, b"")
