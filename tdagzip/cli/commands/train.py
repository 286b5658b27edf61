"""`tdagzip train`: makes a prior from samples."""

import io
import os
from collections.abc import Iterable, Iterator
from functools import partial

import click

from tdagzip._api import prior as priors
from tdagzip.cli import flags, messages
from tdagzip.cli.files.attributes import has_acl
from tdagzip.cli.files.handles import FileError, OpenFile, Place, is_terminal
from tdagzip.cli.files.opening import open_source, open_target
from tdagzip.cli.files.walk import walk
from tdagzip.methods.prior.stored import LONGEST_SAMPLE, MOST_TEXT

_OTHERS_MAY_READ = 0o044


def _max_size(text: str) -> int:
    if not 1 <= (size := flags.byte_count(text)) <= MOST_TEXT:
        raise click.BadParameter(f"{text!r} is not between 1 byte and {MOST_TEXT >> 20}M")
    return size


@click.command()
@click.argument(
    "samples", nargs=-1, required=True, type=click.Path(readable=False), metavar="SAMPLE..."
)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(readable=False),
    metavar="FILE",
    help="Write the prior to FILE.",
)
@click.option("--lines", is_flag=True, help="Take each line as a sample, not each file.")
@click.option(
    "--max-size",
    type=_max_size,
    metavar="SIZE",
    help=f"Keep at most this much text (default {priors.DEFAULT_MAX_SIZE >> 20}M).",
)
@click.option("-f", "--force", is_flag=True, help="Replace an existing FILE; allow a terminal.")
@click.option("-q", "--quiet", is_flag=True, help="Show only errors.")
@click.option("-v", "--verbose", is_flag=True, help="Show the prior's id and size.")
def train(
    samples: tuple[str, ...],
    output: str,
    lines: bool,
    max_size: int | None,
    force: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """Make a prior, which helps with small files like the SAMPLEs.

    A SAMPLE is a file, a folder of files, or - for stdin. Give the prior to --prior both when
    compressing and when decompressing. It contains the samples' text.
    """
    if not output:
        raise click.UsageError("-o needs a name.")
    if quiet or verbose:
        messages.verbosity = messages.QUIET if quiet else messages.VERBOSE
    flags.kernel_in_use()
    try:
        # No one sample is the source, whose owner and times the output would get.
        with (
            open_source(os.devnull) as nothing,
            open_target(output, nothing, force=force, chosen=True) as target,
        ):
            if is_terminal(target.fd) and not force:
                raise FileError(target.name, "is a terminal; use -f to write a prior to it")
            old = target.status if output == "-" else Place(output).status(follow=True)
            texts = (text for file in _sources(samples, old) for text in _cut(file, lines=lines))
            prior = priors.train(texts, max_size=max_size or priors.DEFAULT_MAX_SIZE)
            target.write(bytes(prior))
    except ValueError as error:
        messages.fail(str(error))
    summary = f"prior {prior.id}, {len(bytes(prior)):,} bytes"
    messages.report(f"{target.name}: {summary}", messages.VERBOSE)


def _sources(paths: Iterable[str], output: os.stat_result | None) -> Iterator[OpenFile]:
    for path in paths:
        is_folder = not Place(path).is_standard and os.path.isdir(path)
        for place in walk(Place(os.path.join(path, ""))) if is_folder else [Place(path)]:
            if isinstance(place, FileError):
                raise place
            with open_source(place, regular=is_folder, follow=not is_folder) as source:
                if source.size is not None:
                    if output and os.path.samestat(source.status, output):
                        raise FileError(source.name, "is both a sample and the output")
                    _stay_as_private_as(source)
                yield source


def _stay_as_private_as(sample: OpenFile) -> None:
    """The prior holds the sample's text, and gets its permissions from the umask."""
    if sample.status.st_mode & _OTHERS_MAY_READ != _OTHERS_MAY_READ or has_acl(sample):
        os.umask(0o077)


def _cut(source: OpenFile, *, lines: bool) -> Iterator[bytes]:
    """The file or its lines, in the pieces that training would cut a long sample into."""
    last = b""
    while chunk := source.read():
        held = io.BytesIO(last + chunk)
        *whole, last = iter(partial(held.readline if lines else held.read, LONGEST_SAMPLE), b"")
        yield from whole
    yield last
