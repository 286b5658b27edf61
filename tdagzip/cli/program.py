"""Chooses the subcommand, and imports only that one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from tdagzip.cli.commands import COMMANDS, forms_under, load
from tdagzip.cli.files.handles import FileError
from tdagzip.cli.messages import fail, printable, warn
from tdagzip.cli.signals import stop_for_closed_pipe
from tdagzip.errors import TdagzipError


class Program(click.Group):
    """Runs the subcommand that the first argument names, or else behaves like gzip."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return load(cmd_name) if cmd_name in COMMANDS else None

    def make_context(
        self,
        info_name: str | None,
        args: list[str],
        parent: click.Context | None = None,
        **extra: Any,
    ) -> click.Context:
        extra["help_option_names"] = ["-h", "--help"]
        if args and args[0] in COMMANDS:
            if os.path.isfile(args[0]) and not extra.get("resilient_parsing"):  # As by `tdagzip *`.
                warn(f"'{args[0]}' is taken as the command; for the file, write ./{args[0]}")
            return super().make_context(info_name, args, parent, **extra)
        from tdagzip.cli.commands.bare import bare

        with _escaping_errors():
            return bare.make_context(info_name, args, parent, **extra)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _escaping_errors():
                return super().invoke(ctx) if ctx.command is self else ctx.command.invoke(ctx)
        except (FileError, TdagzipError) as error:
            fail(str(error))
        except BrokenPipeError:
            stop_for_closed_pipe()


def every_form() -> dict[str, click.Context]:
    """A context for the bare command, under "", and for each subcommand, such as "lab words"."""
    return forms_under(Program().make_context("tdagzip", [], resilient_parsing=True))


@contextmanager
def _escaping_errors() -> Iterator[None]:
    """A usage error may quote a file's name, if that starts with a dash."""
    try:
        yield
    except click.UsageError as error:
        raise click.UsageError(printable(error.format_message()), error.ctx) from None
