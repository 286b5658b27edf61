"""`tdagzip decompress`."""

from typing import Any

import click

from tdagzip.cli import flags
from tdagzip.cli.request import DECOMPRESS
from tdagzip.cli.run import run


@click.command(cls=flags.LikeGzip)
@flags.output_flags
@flags.input_flags
@flags.decoding_flags
@flags.long_flag
@flags.companion_flags
@flags.threads_flag
@flags.scheduler_flag
@flags.version_flag
def decompress(**given: Any) -> None:
    """Restore each FILE.tdz to FILE, and keep FILE.tdz.

    With no FILE, or with -, read stdin and write stdout.
    """
    run(action=DECOMPRESS, **given)
