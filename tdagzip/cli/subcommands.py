"""The commands that spell out what bare `tdagzip` does by a flag."""

from typing import Any

import click

from tdagzip.cli import flags
from tdagzip.cli.compression import run
from tdagzip.cli.request import COMPRESS, DECOMPRESS, LIST, TEST


@click.command()
@flags.output_flags
@flags.input_flags
@flags.encoding_flags
@flags.prior_flag
@flags.threads_flag
@flags.scheduler_flag
@flags.parameter_flags(hidden=False)
@flags.version_flag
def compress(**given: Any) -> None:
    """Compress each FILE to FILE.tdz, and keep FILE.

    With no FILE, or with -, read stdin and write stdout.
    """
    run(action=COMPRESS, **given)


@click.command()
@flags.output_flags
@flags.input_flags
@flags.decoding_flags
@flags.prior_flag
@flags.threads_flag
@flags.scheduler_flag
@flags.version_flag
def decompress(**given: Any) -> None:
    """Restore each FILE.tdz to FILE, and keep FILE.tdz.

    With no FILE, or with -, read stdin and write stdout.
    """
    run(action=DECOMPRESS, **given)


@click.command()
@flags.input_flags
@flags.decoding_flags
@flags.prior_flag
@flags.threads_flag
@flags.scheduler_flag
@flags.version_flag
def test(**given: Any) -> None:
    """Decode and check each FILE, and write nothing.

    The exit status is 0 only if all are intact.
    """
    run(action=TEST, **given)


@click.command("list")
@flags.json_flag
@flags.input_flags
@flags.version_flag
def list_(**given: Any) -> None:
    """Show each FILE's sizes, methods and need for memory.

    Nothing is decoded, so damage inside a block goes unnoticed: `test` finds that.
    """
    run(action=LIST, **given)
