"""Chooses the subcommand, and imports only that one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from tdagzip.cli.messages import printable, warn

# Each subcommand's module in this package, and its function there. The help, the manual page and
# the completions all follow this table; `scripts/make_share.py` rewrites the last two.
COMMANDS = {
    "compress": ("subcommands", "compress"),
    "decompress": ("subcommands", "decompress"),
    "test": ("subcommands", "test"),
    "list": ("subcommands", "list_"),
    "train": ("train", "train"),
    "explain": ("explain", "explain"),
    "bench": ("bench", "bench"),
    "predict": ("predict", "predict"),
    "lab": ("lab", "lab"),
}


class Program(click.Group):
    """Runs the subcommand that the first argument names, or else behaves like gzip."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in COMMANDS else None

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
        from tdagzip.cli.compression import bare

        with _escaping_errors():
            return bare.make_context(info_name, args, parent, **extra)

    def invoke(self, ctx: click.Context) -> Any:
        with _escaping_errors():
            return super().invoke(ctx) if ctx.command is self else ctx.command.invoke(ctx)


def every_form() -> dict[str, click.Context]:
    """A context for the bare command, under "", and for each subcommand, such as "lab words"."""
    top = Program().make_context("tdagzip", [], resilient_parsing=True)
    forms = {"": top}
    for name in COMMANDS:
        command = _load(name)
        ctx = forms[name] = click.Context(command, top, name)
        if isinstance(command, click.Group):
            for inner in command.list_commands(ctx):
                if found := command.get_command(ctx, inner):
                    forms[f"{name} {inner}"] = click.Context(found, ctx, inner)
    return forms


def _load(name: str) -> click.Command:
    module, function = COMMANDS[name]
    command: click.Command = getattr(import_module(f"{__package__}.{module}"), function)
    return command


@contextmanager
def _escaping_errors() -> Iterator[None]:
    """A usage error may quote a file's name, if that starts with a dash."""
    try:
        yield
    except click.UsageError as error:
        raise click.UsageError(printable(error.format_message()), error.ctx) from None
