"""Bare `tdagzip`, which takes gzip's flags."""

import os
from typing import Any

import click

from tdagzip.cli import flags
from tdagzip.cli.commands import COMMANDS, forms_under
from tdagzip.cli.request import ARCHIVE, COMPRESS, CONVERT, DECOMPRESS, EXTRACT, LIST, REPAIR, TEST
from tdagzip.cli.run import run


def _show_summary(ctx: click.Context) -> str:
    from tdagzip.cli.summary import SUMMARY

    return SUMMARY


def _show_completion(ctx: click.Context, _parameter: click.Parameter, shell: str | None) -> None:
    if shell and not ctx.resilient_parsing:
        from tdagzip.cli.completion import script

        click.echo(script(shell, forms_under(ctx)), nl=False)
        ctx.exit()


@click.command(
    cls=flags.LikeGzip,
    options_metavar="[COMMAND] [OPTIONS]",
    add_help_option=False,
    epilog=f"Commands, given first, each with its own --help: {', '.join(COMMANDS)}.",
)
@click.option(
    "-z", "--compress", "decompress", flag_value=False, type=bool, help="Compress (the default)."
)
@click.option("-d", "--decompress", flag_value=True, type=bool, help="Decompress.")
@click.option("-t", "--test", is_flag=True, help="Decode and check each file, and write nothing.")
@click.option("-l", "--list", is_flag=True, help="Show what each file holds, without decoding.")
@flags.members_flag
@flags.json_flag
@flags.archive_flags
@flags.output_flags
@flags.input_flags
@flags.encoding_flags
@flags.decoding_flags
@flags.companion_flags
@flags.threads_flag
@flags.scheduler_flag
@flags.parameter_flags(hidden=True)
@click.option(
    "--completion",
    type=click.Choice(["bash", "zsh", "fish"]),
    metavar="SHELL",
    is_eager=True,
    expose_value=False,
    callback=_show_completion,
    help="Print the completion script for bash, zsh or fish.",
)
@flags.version_flag
@flags.printing_flag("-h", "--help", text=_show_summary, help="Show the main options.")
@flags.printing_flag("-H", "--long-help", text=click.Context.get_help, help="Show all the options.")
def bare(files: tuple[str, ...], **given: Any) -> None:
    """Compress each FILE to FILE.tdz, or with -d restore it. FILE is kept.

    With no FILE, or with -, read stdin and write stdout.
    """
    if files and files[0] in COMMANDS and not os.path.lexists(files[0]):
        raise click.UsageError(f"The command '{files[0]}' must come before any option.")
    # Whatever their order, the action that changes least wins.
    asked = [action for action in (LIST, TEST, DECOMPRESS) if given.pop(action)]
    if others := [action for action in (ARCHIVE, EXTRACT, CONVERT, REPAIR) if given.pop(action)]:
        asked = [*others, *(one for one in asked if (one, others) != (DECOMPRESS, [EXTRACT]))]
        if len(asked) > 1:
            raise click.UsageError(f"--{asked[0]} and --{asked[1]} cannot be used together.")
    run(files, action=asked[0] if asked else COMPRESS, **given)
