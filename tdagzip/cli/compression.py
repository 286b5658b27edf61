"""Bare `tdagzip`, which takes gzip's flags, and the work that it shares with the subcommands."""

import os
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import click

from tdagzip._api.options import Options
from tdagzip.cli import flags, messages
from tdagzip.cli.program import COMMANDS
from tdagzip.cli.request import COMPRESS, DECOMPRESS, LIST, TEST, Request, for_each_input
from tdagzip.cli.streams import STANDARD_STREAM
from tdagzip.errors import TdagzipError


def _show_summary(ctx: click.Context) -> str:
    from tdagzip.cli.summary import summary

    return summary()


def _show_completion(ctx: click.Context, _parameter: click.Parameter, shell: str | None) -> None:
    if shell and not ctx.resilient_parsing:
        from tdagzip.cli.completion import script

        click.echo(script(shell), nl=False)
        ctx.exit()


@click.command(
    options_metavar="[COMMAND] [OPTIONS]",
    add_help_option=False,
    epilog=f"Commands, given first, each with its own --help: {', '.join(COMMANDS)}.",
)
@click.option("-d", "--decompress", is_flag=True, help="Decompress.")
@click.option("-t", "--test", is_flag=True, help="Decode and check each file, and write nothing.")
@click.option("-l", "--list", is_flag=True, help="Show what each file holds, without decoding.")
@flags.json_flag
@flags.output_flags
@flags.input_flags
@flags.encoding_flags
@flags.decoding_flags
@flags.prior_flag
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
    run(files, action=asked[0] if asked else COMPRESS, **given)


def run(files: tuple[str, ...], verbosity: int | None, **given: Any) -> None:
    """Do as the flags say, and exit with 1 if any file fails."""
    messages.verbosity = messages.NORMAL if verbosity is None else verbosity
    parameters = flags.take_parameters(given)
    scheduler = given.pop("scheduler", None)
    given = {name: value for name, value in given.items() if value is not None}
    request = Request(**{name: given.pop(name) for name in Request._fields if name in given})
    request = request._replace(prior_file=given.get("prior"))
    _check(request, files)
    try:
        options = Options.of(parameters=parameters, **given)
    except TdagzipError as error:  # The prior cannot be read.
        messages.report(str(error))
        raise SystemExit(1) from None
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    # Neither is an error: `tar -I` gives the same flags both ways, and an alias gives them always.
    if request.action == COMPRESS and given.keys() & {"memory_limit", "max_output"}:
        messages.warn("--memory-limit and --max-output do not limit compression")
    if request.action in (TEST, LIST) and request.remove:
        messages.warn("--rm removes nothing with -t or -l")
    paths = files or (STANDARD_STREAM,)
    if request.action == LIST:
        from tdagzip.cli.listing import list_all

        succeeded = list_all(paths, request)
    else:
        from tdagzip.cli.transfer import transfer

        flags.code_path()  # A bad choice of kernel is reported once, not blamed on each file.
        with _executor(scheduler) as executor:
            options = replace(options, executor=executor)
            succeeded = for_each_input(paths, request, partial(transfer, request, options))
    if not succeeded:
        raise SystemExit(1)


def _executor(scheduler: str | None) -> AbstractContextManager[Any]:
    if scheduler is None:
        return nullcontext()
    from tdagzip.cli.cluster import executor_at

    return executor_at(scheduler)


def _check(request: Request, files: tuple[str, ...]) -> None:
    named = request.output is not None
    faults = {
        "-o needs a name.": request.output == "",
        "-c and -o cannot be used together.": named and request.stdout,
        "-o takes one input file.": named and (len(files) > 1 or request.recursive),
        "-o cannot be used with -t or -l.": named and request.action in (TEST, LIST),
        "--json needs -l.": request.json and request.action != LIST,
        "--recover needs -d or -t.": request.recover and request.action in (COMPRESS, LIST),
    }
    for fault, applies in faults.items():
        if applies:
            raise click.UsageError(fault)
