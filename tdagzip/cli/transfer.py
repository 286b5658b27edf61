"""Takes each input file through the compressor or the decompressor to its target."""

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tdagzip._buffers import Converter
from tdagzip._options import Options
from tdagzip._resources import LARGE_BUFFER, unmap_large_buffers
from tdagzip.cli.files import STANDARD_STREAM, FileError, OpenFile, open_source, open_target
from tdagzip.cli.messages import report
from tdagzip.cli.progress import progress_bar
from tdagzip.cli.signals import stop_for_closed_pipe
from tdagzip.errors import TdagzipError

SUFFIX = ".tdz"

# While a pipe brings nothing, finished blocks are written out this often.
QUIET_SECONDS = 0.1


class Request(NamedTuple):
    """What the command line asks to be done with each file."""

    decompress: bool
    stdout: bool
    output: str | None
    force: bool


def transfer_all(paths: Iterable[str], request: Request, options: Options) -> bool:
    """Do every file, report those that fail, and return whether all succeeded."""
    succeeded = True
    for path in paths:
        try:
            _transfer(path, request, options)
        except FileError as error:
            report(str(error))
            succeeded = False
        except BrokenPipeError:
            stop_for_closed_pipe()
    return succeeded


def _transfer(path: str, request: Request, options: Options) -> None:
    with open_source(path) as source:
        target_path = _target_path(path, request)
        chosen = request.output is not None
        with open_target(target_path, source, force=request.force, chosen=chosen) as target:
            compressed = source if request.decompress else target
            if os.isatty(compressed.fd) and not request.force:
                raise FileError(
                    compressed.name,
                    "is a terminal; use -f to pass compressed data through it, or -h for help",
                )
            try:
                _pump(source, _converter(request, options), target)
            except TdagzipError as error:
                raise FileError(source.name, str(error)) from error
            except MemoryError as error:
                raise FileError(source.name, "out of memory; try fewer threads (-T)") from error


def _target_path(path: str, request: Request) -> str:
    if request.output is not None:
        return request.output
    if request.stdout or path == STANDARD_STREAM:
        return STANDARD_STREAM
    if not request.decompress:
        return path + SUFFIX
    stem, suffix = os.path.splitext(path)
    if suffix.lower() != SUFFIX:
        raise FileError(path, f"not named NAME{SUFFIX}; choose the output with -o or -c")
    # The file "-.tdz" is restored to a file, not to stdout.
    return os.path.join(os.curdir, stem) if stem == STANDARD_STREAM else stem


def _converter(request: Request, options: Options) -> Converter:
    if request.decompress:
        from tdagzip._decompressor import Decompressor

        return Decompressor(options, concatenated=True)
    from tdagzip._compressor import Compressor

    return Compressor(options)


def _pump(source: OpenFile, converter: Converter, target: OpenFile) -> None:
    moved = 0

    def count(length: int) -> None:
        nonlocal moved
        if moved < LARGE_BUFFER <= moved + length:  # A small file is spared the cost of ctypes.
            unmap_large_buffers()
        moved += length

    def write(pieces: Iterator[bytes]) -> None:
        for piece in pieces:
            count(len(piece))
            target.write(piece)
            del piece  # Else a whole block would stay in memory while the next is made.

    with progress_bar(source.name, source.size, lambda: converter.progress):
        while True:
            while source.is_quiet(QUIET_SECONDS):
                write(converter.feed(b""))
            if not (data := source.read()):
                break
            count(len(data))
            write(converter.feed(data))
        write(converter.finish())
