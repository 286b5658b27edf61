"""`tdagzip test`."""

from typing import Any

import click

from tdagzip.cli import flags
from tdagzip.cli.request import TEST
from tdagzip.cli.run import run


@click.command(cls=flags.LikeGzip)
@flags.input_flags
@flags.decoding_flags
@flags.long_flag
@flags.companion_flags
@flags.threads_flag
@flags.scheduler_flag
@flags.version_flag
def test(**given: Any) -> None:
    """Decode and check each FILE, and write nothing.

    The exit status is 0 only if all are intact.
    """
    run(action=TEST, **given)
