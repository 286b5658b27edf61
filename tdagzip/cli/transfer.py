"""Takes one input through the compressor or the decompressor to its target."""

import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import tdagzip
from tdagzip._api.buffers import Converter, headway
from tdagzip._api.options import Options
from tdagzip._api.resources import LARGE_BUFFER, free_memory, unmap_large_buffers, usable_cores
from tdagzip.cli.files.handles import FileError, OpenFile, Place
from tdagzip.cli.files.opening import open_target
from tdagzip.cli.messages import VERBOSE, report, warn
from tdagzip.cli.progress import progress_bar
from tdagzip.cli.request import COMPRESS, TEST, Request, refuse_terminal

if TYPE_CHECKING:
    from tdagzip.cli.ahead import Ahead

_MEMORY_AHEAD, _OUTPUT_AHEAD = 512 << 20, 8 << 20  # For one small file.

# While a pipe brings nothing, finished blocks are written out this often.
QUIET_SECONDS = 0.1


def ahead_for(request: Request, options: Options) -> "Ahead | None":
    """What works on small files before their turns, if there are threads and memory for that."""
    threads = options.threads or usable_cores()
    if not options.threads and (free := free_memory()) is not None:
        threads = min(threads, free // _MEMORY_AHEAD)
    is_shared = options.executor or options.prior or options.patch_from
    is_limited = options.memory_limit is not None or options.max_output is not None
    if threads < 2 or request.recover or is_shared or is_limited or options.extreme:
        return None

    from tdagzip.cli.ahead import Ahead

    alone = replace(options, threads=1)
    if request.action == COMPRESS:
        converter: Callable[[], Converter] = partial(tdagzip.Compressor, **alone.for_compressing())
    else:  # A file that passes these limits is done in its turn, under the real ones.
        alone = replace(alone, memory_limit=_MEMORY_AHEAD, max_output=_OUTPUT_AHEAD)
        converter = partial(tdagzip.Decompressor, concatenated=True, **alone.for_decompressing())
    return Ahead(
        threads,
        lambda place: (request.action == COMPRESS) != bool(request.suffix_of(place)),
        converter,
    )


def transfer(
    request: Request, options: Options, ahead: "Ahead | None", place: Place, source: OpenFile
) -> None:
    """Compress, decompress or test `source`, and then remove it if that is asked for and safe."""
    damaged = False

    def on_loss(text: str) -> None:
        nonlocal damaged
        damaged = True
        report(f"{source.name}: {text}")

    with _open_output(request, place, source) as target:
        if target and request.action == COMPRESS:
            refuse_terminal(target, request)
        pump = _Pump(source, target, checks=request.remove)
        converter = partial(_converter, request, options, place, on_loss)
        pump.run(ahead.converter(converter) if ahead else converter())
    if damaged:
        outcome = f"were saved to {target.name}" if target else "can be saved"
        raise FileError(source.name, f"damaged; {pump.written:,} bytes {outcome}")
    if request.remove and target and (role := request.companion(source.status)):
        warn(f"{source.name}: kept, because it is {role}")
    elif request.remove and target:
        from tdagzip.cli.files.removal import remove_source

        remove_source(place, source, pump.checksum, target, force=request.force)
    elif source.has_changed():
        warn(f"{source.name}: warning: it changed while it was read")
    ratio = max(pump.read, 1) / max(pump.written, 1)
    ratio = ratio if request.action == COMPRESS else 1 / ratio
    sizes = f"{pump.read:,} -> {pump.written:,} bytes, ratio {ratio:.2f}"
    report(f"{source.name}: {sizes}, {f'to {target.name}' if target else 'OK'}", VERBOSE)


def _open_output(
    request: Request, place: Place, source: OpenFile
) -> AbstractContextManager[OpenFile | None]:
    if request.action == TEST:
        return nullcontext()
    if (target := request.target(place)) is None:
        raise FileError(source.name, _why_unnamed(source, request.suffix))
    if request.companions and not target.is_standard:
        existing = target.status(follow=request.output is not None)
        if existing and (role := request.companion(existing)):
            raise FileError(target.name, f"is both {role} and the output")
    return open_target(
        target,
        source,
        force=request.force,
        chosen=request.output is not None,
        durable=request.remove,
    )


def _why_unnamed(source: OpenFile, suffix: str) -> str:
    """For book.gz, say what it is, since no choice of output would help."""
    from tdagzip.format import foreign

    if foreign.is_foreign(start := source.read()):
        return str(foreign.error_for(start))
    return f"not named NAME{suffix}; choose the output with -o or -c, or a suffix with -S"


def _converter(
    request: Request, options: Options, place: Place, on_loss: Callable[[str], None]
) -> Converter:
    if request.action == COMPRESS:
        return tdagzip.Compressor(**options.for_compressing())
    if request.recover:
        from tdagzip._api.recovery import Recovery

        return Recovery(options, on_loss)
    if request.passes_through(place):
        from tdagzip.cli.pass_through import PassThrough

        return PassThrough(options)
    return tdagzip.Decompressor(concatenated=True, **options.for_decompressing())


class _Pump:
    """Moves the bytes and counts them. If it `checks`, it also takes the input's CRC-32."""

    def __init__(self, source: OpenFile, target: OpenFile | None, *, checks: bool) -> None:
        self._source = source
        self._target = target
        self._checks = checks
        self._is_large = False
        self.read = self.written = self.checksum = 0

    def run(self, converter: Converter) -> None:
        source = self._source
        # A bar would be drawn over what is being typed or shown.
        on_screen = any(os.isatty(file.fd) for file in (source, self._target) if file)
        bar = progress_bar(source.name, source.size, partial(headway, converter))
        with nullcontext() if on_screen else bar:
            while True:
                while source.is_quiet(QUIET_SECONDS):
                    self._write(converter.feed(b""))
                if not (data := source.read()):
                    break
                self.read += len(data)
                self._notice_size()
                if self._checks:
                    self.checksum = zlib.crc32(data, self.checksum)
                self._write(converter.feed(data))
            self._write(converter.finish())

    def _write(self, pieces: Iterator[bytes]) -> None:
        for piece in pieces:
            self.written += len(piece)
            self._notice_size()
            if self._target:
                self._target.write(piece)
            del piece  # Else a whole block would stay in memory while the next is made.

    def _notice_size(self) -> None:
        """A small file is spared the cost of ctypes."""
        if not self._is_large and self.read + self.written >= LARGE_BUFFER:
            self._is_large = True
            unmap_large_buffers()
