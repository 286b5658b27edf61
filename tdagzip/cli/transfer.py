"""Takes one input through the compressor or the decompressor to its target."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import tdagzip
from tdagzip._api.buffers import Converter
from tdagzip._api.damage import Damage
from tdagzip._api.options import Options
from tdagzip._api.resources import free_memory, usable_cores
from tdagzip.cli.files.handles import FileError, OpenFile, Place
from tdagzip.cli.files.opening import open_target
from tdagzip.cli.messages import VERBOSE, report, warn
from tdagzip.cli.pump import Pump
from tdagzip.cli.request import (
    COMPRESS,
    CONVERT,
    ENCODING,
    TEST,
    Request,
    for_each_input,
    refuse_terminal,
)
from tdagzip.container import foreign

if TYPE_CHECKING:
    from tdagzip.cli.ahead import Ahead
    from tdagzip.cli.verifying import VerifiedOutput

_MEMORY_AHEAD, _OUTPUT_AHEAD = 512 << 20, 8 << 20  # For one small file.


def run_all(paths: Sequence[str], request: Request, options: Options) -> bool:
    """Compress, decompress or test each input, and return whether all went well."""
    ahead = ahead_for(request, options) if request.recursive or len(paths) > 1 else None
    work = partial(transfer, request, options, ahead, _Run())
    return for_each_input(paths, request, work, ahead)


class _Run:
    """What one input's turn leaves for the later ones."""

    def __init__(self) -> None:
        self._has_hinted = False
        self._made: set[tuple[int, int]] = set()

    def claim(self, target: Place) -> None:
        """a.gz and a.xz both give a.tdz. With -f and --rm, the first would be lost for good."""
        if (status := target.status(follow=False)) and (status.st_dev, status.st_ino) in self._made:
            raise FileError(target.name, "already holds an earlier input; choose another with -o")

    def note(self, target: Place) -> None:
        if status := target.status(follow=False):
            self._made.add((status.st_dev, status.st_ino))

    def hint(self, name: str, start: bytes) -> None:
        """Say that --convert exists, for the first input that it would suit."""
        if not self._has_hinted and (kind := foreign.convertible(start)):
            self._has_hinted = True
            warn(f"{name}: this is {kind} data; --convert would compress its contents instead")


def ahead_for(request: Request, options: Options) -> "Ahead | None":
    """What works on small files before their turns, if there are threads and memory for that."""
    threads = options.threads or usable_cores()
    if not options.threads and (free := free_memory()) is not None:
        threads = min(threads, free // _MEMORY_AHEAD)
    is_shared = options.executor or options.prior or options.patch_from
    is_limited = options.memory_limit is not None or options.max_output is not None
    if threads < 2 or request.recover or is_shared or is_limited or options.extreme:
        return None

    from tdagzip.cli.ahead import Ahead, recompressor

    alone = replace(options, threads=1, verify=request.verify)
    if request.action == COMPRESS:
        converter: Callable[[], Converter] = partial(tdagzip.Compressor, **alone.for_compressing())
    elif request.action == CONVERT:
        converter = partial(recompressor, alone)
    else:  # A file that passes these limits is done in its turn, under the real ones.
        from tdagzip._api.decompressor import PaddedDecompressor

        alone = replace(alone, memory_limit=_MEMORY_AHEAD, max_output=_OUTPUT_AHEAD)
        converter = partial(PaddedDecompressor, _leave_for_its_turn, alone, _leave_for_its_turn)
    return Ahead(
        threads,
        lambda place: (request.action == COMPRESS) != bool(request.suffix_of(place)),
        converter,
    )


def _leave_for_its_turn(*_: object) -> None:
    raise tdagzip.TdagzipError("there is something to report about this file")


def transfer(
    request: Request,
    options: Options,
    ahead: "Ahead | None",
    run: _Run,
    place: Place,
    source: OpenFile,
) -> None:
    """Compress, decompress or test `source`, and then remove it if that is asked for and safe."""
    padded, recovery, damage = False, None, Damage()

    def on_padding(count: int) -> None:
        nonlocal padded
        padded = True
        warn(f"{source.name}: warning: ignored {count:,} zero bytes after the end of the data")

    def watch(data: bytes) -> None:
        if pump.read == len(data) and not options.patch_from:
            run.hint(source.name, data)
        if verified:
            verified.expect(data)

    with _open_output(request, run, place, source) as target:
        verified = None
        if target and request.action in ENCODING:
            refuse_terminal(target, request)
            verified = _verified(target, options) if request.verify else None
            if verified and not target.is_new:  # It must see the contents as the output goes out.
                ahead = None
        pump = Pump(source, target, request, verified)
        converter = partial(_converter, request, options, place, on_padding, damage, verified)
        if request.recover:
            from tdagzip.cli.recovering import FileRecovery

            recovery = FileRecovery(options, source, target, damage, fill=request.fill)
        try:
            pump.run(
                recovery or (ahead.converter(converter) if ahead else converter()),
                watch if request.action == COMPRESS else None,
            )
            if verified:
                verified.finish(ahead.used_output() if ahead else None)
        except MemoryError as error:
            raise FileError(source.name, f"out of memory; {_advice(request, options)}") from error
    if request.action == CONVERT and target and target.place:
        run.note(target.place)
    if recovery:
        recovery.conclude(pump.written)
    if damage.slices and request.action == TEST:
        raise FileError(source.name, f"repairable: it has {damage}; --repair mends it")
    if damage.slices:
        warn(f"{source.name}: warning: parity repaired {damage}; --repair mends the file itself")
    elif damage.stripes and request.action == TEST:
        warn(f"{source.name}: whole")
    if request.remove and target and (role := request.companion(source.status)):
        warn(f"{source.name}: kept, because it is {role}")
    elif request.remove and target and padded:
        warn(f"{source.name}: kept, because the zeros may be where more data was")
    elif request.remove and target and damage.slices:
        warn(f"{source.name}: kept, because it is damaged")
    elif request.remove and target:
        from tdagzip.cli.files.removal import remove_source

        remove_source(place, source, pump.checksum, target, force=request.force)
    elif source.has_changed():
        warn(f"{source.name}: warning: it changed while it was read")
    ratio = max(pump.read, 1) / max(pump.written, 1)
    ratio = ratio if request.action in ENCODING else 1 / ratio
    sizes = f"{pump.read:,} -> {pump.written:,} bytes, ratio {ratio:.2f}"
    report(f"{source.name}: {sizes}, {f'to {target.name}' if target else 'OK'}", VERBOSE)


def _verified(target: OpenFile, options: Options) -> "VerifiedOutput":
    from tdagzip.cli.verifying import VerifiedOutput

    return VerifiedOutput(target, options)


def _advice(request: Request, options: Options) -> str:
    if (options.threads or usable_cores()) > 1:
        return "try fewer threads (-T)"
    if request.action in ENCODING:
        return "try a lower level, or a smaller --block-size"
    return "one thread needs the memory that -l shows, and more for a window or a prior"


def _open_output(
    request: Request, run: _Run, place: Place, source: OpenFile
) -> AbstractContextManager[OpenFile | None]:
    if request.action == TEST:
        return nullcontext()
    if (target := request.target(place)) is None:
        raise FileError(source.name, _why_unnamed(source, request.suffix))
    if request.action == CONVERT and not target.is_standard:
        run.claim(target)
    request.protect_companions(target)
    return open_target(
        target,
        source,
        force=request.force,
        chosen=request.output is not None,
        durable=request.remove or request.synchronous,
    )


def _why_unnamed(source: OpenFile, suffix: str) -> str:
    """For book.gz, say what it is, since no choice of output would help."""
    if foreign.is_foreign(start := source.read()):
        return str(foreign.error_for(start))
    return f"not named NAME{suffix}; choose the output with -o or -c, or a suffix with -S"


def _converter(
    request: Request,
    options: Options,
    place: Place,
    on_padding: Callable[[int], None],
    damage: Damage,
    verified: "VerifiedOutput | None",
) -> Converter:
    if request.action == COMPRESS:
        return tdagzip.Compressor(**options.for_compressing())
    if request.action == CONVERT:
        from tdagzip._api.converting import Recompressor
        from tdagzip._api.unpacking import Unpacker

        assert verified is not None
        return Recompressor(options, Unpacker(on_padding), verified.expect)
    from tdagzip._api.decompressor import PaddedDecompressor

    decompressor = partial(PaddedDecompressor, on_padding, options, damage.note)
    if request.passes_through(place):
        from tdagzip.cli.pass_through import PassThrough

        return PassThrough(decompressor, options.max_output)
    return decompressor()
