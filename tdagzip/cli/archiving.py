"""Packs each folder into a compressed tar, for --archive."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial

import click

from tdagzip._api.archives.creating import FolderTar
from tdagzip._api.compressor import Compressor
from tdagzip._api.options import Options
from tdagzip.cli.files.handles import (
    STANDARD_STREAM,
    FileError,
    OpenFile,
    Place,
    blaming,
    is_terminal,
)
from tdagzip.cli.files.opening import open_target
from tdagzip.cli.messages import VERBOSE, report, warn
from tdagzip.cli.pump import Pump
from tdagzip.cli.request import Request, attempt, explained, refuse_terminal
from tdagzip.cli.verifying import VerifiedOutput
from tdagzip.errors import TdagzipError


def run_all(paths: Sequence[str], request: Request, options: Options) -> bool:
    """Archive each folder, and return whether every file went in as it was."""
    faults = {
        "--archive needs a FOLDER; a tar on stdin needs no flag.": STANDARD_STREAM in paths,
        "--archive removes no folder, so it cannot be used with --rm.": request.remove,
        "--archive -c takes one folder, as tar would read only the first.": (
            request.stdout and len(paths) > 1
        ),
    }
    for fault, applies in faults.items():
        if applies:
            raise click.UsageError(fault)
    succeeded = True
    for folder in paths:
        succeeded &= attempt(partial(_archive, folder, request, options))
    return succeeded


class _TarSource(OpenFile):
    """A tar that is made as it is read. Like a pipe, it has no mode or times for its output."""

    def __init__(self, folder: str, chunks: Iterator[bytes]) -> None:
        self.fd, self.name, self._chunks = -1, folder, chunks
        self.expected: int | None = None
        with blaming(folder):
            self.status = os.stat(folder)

    @property
    def size(self) -> int | None:
        return self.expected

    def is_quiet(self, seconds: float) -> bool:
        return False

    def read(self) -> bytes:
        return next(self._chunks, b"")


def _archive(folder: str, request: Request, options: Options) -> None:
    faults = 0

    def on_error(error: OSError) -> None:
        nonlocal faults
        faults += 1
        report(f"{error.filename}: warning: {error.strerror}")

    def on_skip(path: str) -> None:
        warn(f"{path}: skipped, because a tar cannot hold a socket")

    with blaming(folder):
        tar = FolderTar(folder, request.exclude, on_error, on_skip)
    place = _place_for(tar, folder, request)
    chosen, durable = request.output is not None, request.synchronous
    request.protect_companions(place)
    if not place.is_standard and (old := place.status(follow=chosen)):
        tar.leave_out(old, os.path.basename(os.path.realpath(place.path)))
    source = _TarSource(folder, chunks := tar.chunks())
    output = open_target(place, source, force=request.force, chosen=chosen, durable=durable)
    with closing(chunks), output as target:
        refuse_terminal(target, request)
        tar.leave_out(target.status)
        # Only a bar repays a second walk. It waits until the target is open, because a source
        # that has a size would pass for a file, and lend the target its mode.
        if request.progress and is_terminal(2):
            source.expected = tar.estimate()
        verified = VerifiedOutput(target, options) if request.verify else None
        pump = Pump(source, target, request, verified)
        try:
            pump.run(Compressor(**options.for_compressing()), verified.expect if verified else None)
            if verified:
                verified.finish()
        except TdagzipError as error:
            raise FileError(folder, explained(error)) from error
        except MemoryError as error:
            raise FileError(folder, "out of memory; try fewer threads, or a lower level") from error
    sizes = f"{pump.read:,} -> {pump.written:,} bytes, ratio {pump.read / pump.written:.2f}"
    report(f"{folder}: {sizes}, to {target.name}", VERBOSE)
    if faults:
        files = "1 file" if faults == 1 else f"{faults:,} files"
        raise FileError(target.name, f"written, but {files} changed or could not be read")


def _place_for(tar: FolderTar, folder: str, request: Request) -> Place:
    if request.stdout:
        return Place(STANDARD_STREAM)
    if path := request.output or tar.default_path(request.suffix):
        return Place(path)
    raise FileError(folder, "has no name to give its archive; choose the output with -o or -c")
