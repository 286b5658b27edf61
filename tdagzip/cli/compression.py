"""The commands `compress` and `decompress`, and bare `tdagzip`, which does either."""

import os
from typing import Any

import click

from tdagzip._options import Options
from tdagzip.cli import flags
from tdagzip.cli.files import STANDARD_STREAM
from tdagzip.cli.program import COMMANDS, BareCommand
from tdagzip.cli.transfer import Request, transfer_all


@click.command(cls=BareCommand, options_metavar="[COMMAND] [OPTIONS]")
@click.option("-d", "--decompress", is_flag=True, help="Decompress.")
@flags.file_flags
@flags.encoding_flags
@flags.threads_flag
@flags.version_flag
@flags.parameter_flags(hidden=True)
def bare(files: tuple[str, ...], **given: Any) -> None:
    """\b
    tdagzip book.txt             writes book.txt.tdz and keeps book.txt
    tdagzip -d book.txt.tdz      restores book.txt
    tar c src | tdagzip > a.tdz  no FILE, or -, means stdin and stdout
    """
    if files and files[0] in COMMANDS and not os.path.lexists(files[0]):
        raise click.UsageError(f"The command '{files[0]}' must come before any option.")
    _run(files, **given)


@click.command()
@flags.file_flags
@flags.encoding_flags
@flags.threads_flag
@flags.version_flag
@flags.parameter_flags(hidden=False)
def compress(**given: Any) -> None:
    """Compress each FILE to FILE.tdz, and keep FILE.

    With no FILE, or with -, read stdin and write stdout.
    """
    _run(decompress=False, **given)


@click.command()
@flags.file_flags
@flags.threads_flag
@flags.version_flag
def decompress(**given: Any) -> None:
    """Restore each FILE.tdz to FILE, and keep FILE.tdz.

    With no FILE, or with -, read stdin and write stdout.
    """
    _run(decompress=True, **given)


def _run(files: tuple[str, ...], **given: Any) -> None:
    if given["output"] is not None:
        if given["stdout"]:
            raise click.UsageError("-c and -o cannot be used together.")
        if not given["output"]:
            raise click.UsageError("-o needs a name.")
        if len(files) > 1:
            raise click.UsageError("-o takes one input file.")
    request = Request(**{name: given.pop(name) for name in Request._fields})
    given["parameters"] = flags.take_parameters(given)
    try:
        options = Options(**{name: value for name, value in given.items() if value is not None})
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    flags.code_path()  # A bad choice of kernel is reported once, not blamed on each file.
    if not transfer_all(files or (STANDARD_STREAM,), request, options):
        raise SystemExit(1)
