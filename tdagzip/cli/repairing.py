"""Rewrites each file for --repair: without its damage, or with the parity that is asked for."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager
from functools import partial

import click

from tdagzip._api.options import Options
from tdagzip._api.repairing import Survey
from tdagzip._disk import forget
from tdagzip.cli.files.handles import FileError, OpenFile, Place, blaming
from tdagzip.cli.files.opening import open_target
from tdagzip.cli.files.replacing import replacing
from tdagzip.cli.messages import warn
from tdagzip.cli.request import Request, for_each_input, refuse_terminal
from tdagzip.container.index import read_at


def run_all(paths: Iterable[str], request: Request, options: Options) -> bool:
    """Repair each file, and return whether all are now whole."""
    if request.remove:
        raise click.UsageError("--rm cannot be used with --repair, which replaces the file.")
    return for_each_input(paths, request, partial(_repair, request, options.parity))


def _repair(request: Request, percent: float, place: Place, source: OpenFile) -> None:
    if source.size is None:
        raise FileError(source.name, "not a regular file, which --repair needs")
    with blaming(source.name):
        survey = Survey(partial(_read, source))
    if not (survey.stripes or percent):
        raise FileError(source.name, "has no parity to repair it by; --repair --parity adds some")
    adds = bool(percent) and not survey.has_parity(percent)
    is_in_place = request.output is None and not (request.stdout or place.is_standard)
    elsewhere = None if is_in_place else request.target(place)
    if not (survey.slices or adds or elsewhere):
        warn(f"{source.name}: whole; left as it is")
        return
    with _open_output(request, place, source, elsewhere) as target:
        refuse_terminal(target, request)
        with blaming(source.name):
            for piece in survey.rewritten(percent):
                target.write(piece)
        if target.is_new:
            _read_back(target)
        if source.has_changed() or not (elsewhere or _is_still_at(place, source)):
            raise FileError(source.name, "not repaired, because it changed while it was read")
        if os.name == "nt":
            source.close()  # Windows cannot replace a file that is open.
    done = [f"repaired {survey}"] * bool(survey.slices) + [f"now has {percent:g}% of parity"] * adds
    warn(f"{source.name}: {', and '.join(done) or 'whole'}")
    if not elsewhere and source.status.st_nlink > 1:
        warn(f"{source.name}: warning: its other hard links still lead to the old file")


def _open_output(
    request: Request, place: Place, source: OpenFile, elsewhere: Place | None
) -> AbstractContextManager[OpenFile]:
    if elsewhere:
        request.protect_companions(elsewhere)
        return open_target(elsewhere, source, force=request.force, chosen=True, durable=True)
    # A symbolic link that was named stays one. Nothing that -r finds is a link.
    real = place if place.above else Place(os.path.realpath(place.path))
    return replacing(real, place.name, source, force=True, durable=True)


def _is_still_at(place: Place, source: OpenFile) -> bool:
    status = place.status(follow=True)
    return status is not None and os.path.samestat(status, source.status)


def _read_back(target: OpenFile) -> None:
    """The disk has lost sectors before, and the old file is about to go."""
    with blaming(target.name):
        forget(target.fd)
        if Survey(partial(_read, target)).slices:
            raise FileError(target.name, "not repaired, because the new file was damaged too")


def _read(file: OpenFile, position: int, count: int) -> bytes:
    with open(file.fd, "rb", buffering=0, closefd=False) as raw:
        return read_at(raw, position, count)
