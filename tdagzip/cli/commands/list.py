"""`tdagzip list`."""

from typing import Any

import click

from tdagzip.cli import flags
from tdagzip.cli.request import LIST
from tdagzip.cli.run import run


@click.command("list", cls=flags.LikeGzip)
@flags.members_flag
@flags.json_flag
@flags.input_flags
@flags.companion_flags
@flags.version_flag
def list_(**given: Any) -> None:
    """Show each FILE's sizes, methods and need for memory.

    With -v, also show each kind of data that it holds, with its original and compressed bytes.
    Nothing is decoded, so damage inside a block goes unnoticed: `test` finds that.
    """
    run(action=LIST, **given)
