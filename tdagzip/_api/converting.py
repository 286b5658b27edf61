"""Turns another compressor's file into a .tdz file of its contents."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import IO, TYPE_CHECKING

from tdagzip._api.buffers import through
from tdagzip._api.compressor import Compressor
from tdagzip._api.endpoints import Endpoint, chunks_in, reading, write_all, writing
from tdagzip._api.options import Options
from tdagzip._api.unpacking import Unpacker
from tdagzip._api.verifying import Verifier
from tdagzip._disk import forget
from tdagzip.container import foreign

if TYPE_CHECKING:
    from typing import Unpack

    from _typeshed import ReadableBuffer

    from tdagzip._api.keywords import CompressingKeywords


def convert(
    source: Endpoint, target: Endpoint | None = None, **keywords: Unpack[CompressingKeywords]
) -> str | None:
    """Compress the contents of a gzip, bzip2, xz or zstd file, and verify the result.

    `source` and `target` are paths or binary files. A path as `target` must be new, gets the mode
    and times of a path as `source`, and is returned. By default, a.gz gives a.tdz, and a.tgz gives
    a.tar.tdz. A cut or damaged source raises `CorruptError`. The keywords are `Compressor`'s.
    """
    options = replace(Options.of(**keywords), verify=False)
    is_named = isinstance(source, str | os.PathLike)
    if target is None:
        if not isinstance(source, str | os.PathLike):
            raise TypeError("a source that is a file object needs a target")
        target = foreign.name_of_contents(os.fsdecode(source)) + ".tdz"
    verifier = Verifier(options)
    recompressor = Recompressor(options, Unpacker(), verifier.expect)
    with reading(source) as packed:
        status = os.fstat(packed.fileno()) if is_named else None
        with writing(target, 0o600 if status else 0o666) as output:
            pieces = through(recompressor, chunks_in(packed))
            if output is target:
                for piece in verifier.passing(pieces, last=True):
                    write_all(output, piece)
                return None
            output.writelines(pieces)
            _read_back(output, verifier)
            if status:
                _copy_attributes(status, output)
    return os.fsdecode(target)  # type: ignore[arg-type]


class Recompressor:
    """A converter that compresses what `unpacker` gives, and shows that to `watch`."""

    def __init__(
        self, options: Options, unpacker: Unpacker, watch: Callable[[bytes], None]
    ) -> None:
        self._compressor = Compressor(**options.for_compressing())
        self._unpacker, self._watch = unpacker, watch
        self._unpacked = 0

    @property
    def progress(self) -> int:
        return self._unpacker.progress * self._compressor.progress // max(self._unpacked, 1)

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        yield from self._compress(self._unpacker.feed(data))

    def finish(self) -> Iterator[bytes]:
        yield from self._compress(self._unpacker.finish())
        yield from self._compressor.finish()

    def _compress(self, contents: Iterable[bytes]) -> Iterator[bytes]:
        for piece in contents:
            self._unpacked += len(piece)
            self._watch(piece)
            yield from self._compressor.feed(piece)


def _read_back(file: IO[bytes], verifier: Verifier) -> None:
    file.flush()
    forget(file.fileno())
    file.seek(0)
    for chunk in chunks_in(file):
        verifier.check(chunk)
    verifier.finish()


def _copy_attributes(status: os.stat_result, file: IO[bytes]) -> None:
    """As far as the file system allows."""
    mode = stat.S_IMODE(status.st_mode) & 0o777
    if os.name == "posix":
        try:
            os.chown(file.fileno(), -1, status.st_gid)
        except OSError:  # Under another group, other people would gain its rights.
            mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
        with suppress(OSError):
            os.chmod(file.fileno(), mode)
    with suppress(OSError):
        where = file.fileno() if os.utime in os.supports_fd else file.name
        os.utime(where, ns=(status.st_atime_ns, status.st_mtime_ns))
