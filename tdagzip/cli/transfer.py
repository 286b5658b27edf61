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
from tdagzip.cli.request import COMPRESS, TEST, Request, for_each_input, refuse_terminal

if TYPE_CHECKING:
    from tdagzip.cli.ahead import Ahead

_MEMORY_AHEAD, _OUTPUT_AHEAD = 512 << 20, 8 << 20  # For one small file.


def run_all(paths: Sequence[str], request: Request, options: Options) -> bool:
    """Compress, decompress or test each input, and return whether all went well."""
    ahead = ahead_for(request, options) if request.recursive or len(paths) > 1 else None
    return for_each_input(paths, request, partial(transfer, request, options, ahead), ahead)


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

    alone = replace(options, threads=1, verify=request.verify)
    if request.action == COMPRESS:
        converter: Callable[[], Converter] = partial(tdagzip.Compressor, **alone.for_compressing())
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
    request: Request, options: Options, ahead: "Ahead | None", place: Place, source: OpenFile
) -> None:
    """Compress, decompress or test `source`, and then remove it if that is asked for and safe."""
    padded, recovery, damage = False, None, Damage()

    def on_padding(count: int) -> None:
        nonlocal padded
        padded = True
        warn(f"{source.name}: warning: ignored {count:,} zero bytes after the end of the data")

    with _open_output(request, place, source) as target:
        if target and request.action == COMPRESS:
            refuse_terminal(target, request)
        verified = None
        if target and request.action == COMPRESS and request.verify:
            from tdagzip.cli.verifying import VerifiedOutput

            verified = VerifiedOutput(target, options)
        pump = Pump(source, target, request, verified)
        converter = partial(_converter, request, options, place, on_padding, damage)
        if request.recover:
            from tdagzip.cli.recovering import FileRecovery

            recovery = FileRecovery(options, source, target, damage, fill=request.fill)
        try:
            pump.run(
                recovery or (ahead.converter(converter) if ahead else converter()),
                verified.expect if verified else None,
            )
            if verified:
                verified.finish(ahead.used_output() if ahead else None)
        except MemoryError as error:
            raise FileError(source.name, f"out of memory; {_advice(request, options)}") from error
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
    ratio = ratio if request.action == COMPRESS else 1 / ratio
    sizes = f"{pump.read:,} -> {pump.written:,} bytes, ratio {ratio:.2f}"
    report(f"{source.name}: {sizes}, {f'to {target.name}' if target else 'OK'}", VERBOSE)


def _advice(request: Request, options: Options) -> str:
    if (options.threads or usable_cores()) > 1:
        return "try fewer threads (-T)"
    if request.action == COMPRESS:
        return "try a lower level, or a smaller --block-size"
    return "one thread needs the memory that -l shows, and more for a window or a prior"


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
        durable=request.remove or request.synchronous,
    )


def _why_unnamed(source: OpenFile, suffix: str) -> str:
    """For book.gz, say what it is, since no choice of output would help."""
    from tdagzip.container import foreign

    if foreign.is_foreign(start := source.read()):
        return str(foreign.error_for(start))
    return f"not named NAME{suffix}; choose the output with -o or -c, or a suffix with -S"


def _converter(
    request: Request,
    options: Options,
    place: Place,
    on_padding: Callable[[int], None],
    damage: Damage,
) -> Converter:
    if request.action == COMPRESS:
        return tdagzip.Compressor(**options.for_compressing())
    from tdagzip._api.decompressor import PaddedDecompressor

    decompressor = partial(PaddedDecompressor, on_padding, options, damage.note)
    if request.passes_through(place):
        from tdagzip.cli.pass_through import PassThrough

        return PassThrough(decompressor, options.max_output)
    return decompressor()
