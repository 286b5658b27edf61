"""`tdagzip compress`."""

from typing import Any

import click

from tdagzip.cli import flags
from tdagzip.cli.request import COMPRESS
from tdagzip.cli.run import run


@click.command(cls=flags.LikeGzip)
@click.option("-z", "--compress", is_flag=True, expose_value=False, hidden=True)
@flags.output_flags
@flags.input_flags
@flags.encoding_flags
@flags.companion_flags
@flags.threads_flag
@flags.scheduler_flag
@flags.parameter_flags(hidden=False)
@flags.version_flag
def compress(**given: Any) -> None:
    """Compress each FILE to FILE.tdz, and keep FILE.

    With no FILE, or with -, read stdin and write stdout.
    """
    run(action=COMPRESS, **given)
