"""Unpacks a compressed tar, or the members of it that are named."""

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

import click

from tdagzip._api.archives import salvaging
from tdagzip._api.archives.destination import Destination
from tdagzip._api.archives.extraction import DISK_IS_FULL, Extraction
from tdagzip._api.archives.names import Selection
from tdagzip._api.options import Options
from tdagzip.cli.files.handles import FileError, OpenFile, Place, blaming
from tdagzip.cli.members import KEPT_OF_A_PIPE, open_archive
from tdagzip.cli.messages import VERBOSE, report
from tdagzip.cli.progress import progress_bar
from tdagzip.cli.request import Request, for_each_input
from tdagzip.cli.signals import if_stopped
from tdagzip.errors import CorruptError


def run_all(paths: Sequence[str], request: Request, options: Options) -> bool:
    """Unpack the first path, and return whether every member that the others name was made."""
    _check(request, paths[1:])
    selection = Selection(paths[1:]) if paths[1:] else None
    # Recovery needs the index first, which is at the end. A hard link may need an earlier member.
    keep = sys.maxsize if request.recover else KEPT_OF_A_PIPE if selection else 0
    faults = done = 0

    def on_done(name: str) -> None:
        nonlocal done
        done += 1
        report(name, VERBOSE)

    def on_fault(name: str, cause: str) -> None:
        nonlocal faults
        faults += 1
        report(f"{name}: {cause}" if name else cause)

    def extract(_place: Place, file: OpenFile) -> None:
        destination = _destination(request, options)
        bar = progress_bar(file.name, None, lambda: destination.written)
        with (
            open_archive(file, options, keep) as source,
            if_stopped(destination.discard),
            bar if request.progress else nullcontext(),
        ):
            extraction = Extraction(source, destination, on_fault, on_done)
            try:
                if not request.recover:
                    extraction.run(selection)
                elif salvaging.run(source, extraction, selection):
                    outcome = f"members saved: {done:,}" if faults else "no member was lost"
                    on_fault(file.name, f"damaged; {outcome}")
            except CorruptError as error:
                advice = "" if request.recover else "; --recover saves what it can"
                raise FileError(file.name, f"{error}{advice}") from error
            except OSError as error:
                if error.errno not in DISK_IS_FULL or not error.strerror:
                    raise
                raise FileError(request.directory or os.curdir, error.strerror) from error
        for pattern in selection.unmatched if selection else ():
            on_fault(pattern, f"not found in {file.name}")

    return for_each_input(paths[:1], request, extract) and not faults


def _destination(request: Request, options: Options) -> Destination:
    folder = request.directory or os.curdir
    with blaming(folder):
        return Destination(
            folder,
            overwrite=request.force,
            max_output=options.max_output,
            how_to_overwrite="-f",
            sparse=request.sparse,
            durable=request.synchronous,
            old_files=options.patch_from,
        )


def _check(request: Request, patterns: Sequence[str]) -> None:
    unusable = {
        "-c": request.stdout,
        "-o": request.output is not None,
        "-r": request.recursive,
        "--rm": request.remove,
        "--fill": request.fill,
        "--verify": request.verify,
    }
    for flag, is_given in unusable.items():
        if is_given:
            raise click.UsageError(f"{flag} cannot be used with --extract.")
    if request.directory == "" or "" in patterns:
        raise click.UsageError("A folder's or a member's name cannot be empty.")
