"""Chooses the subcommand, and imports only that one."""

from importlib import import_module
from typing import Any

import click

# A subcommand is the function of its own name in the module named here. Its summary is kept here
# too, so that --help imports none of them.
COMMANDS = {
    "compress": ("tdagzip.cli.compression", "Compress each FILE to FILE.tdz (the default)."),
    "decompress": ("tdagzip.cli.compression", "Restore each FILE.tdz to FILE (same as -d)."),
    "bench": ("tdagzip.cli.bench", "Compare sizes and speeds with other compressors."),
}


class Program(click.Group):
    """Runs the subcommand that the first argument names, or else behaves like gzip."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(COMMANDS[cmd_name][0]), cmd_name)
        return command

    def make_context(
        self,
        info_name: str | None,
        args: list[str],
        parent: click.Context | None = None,
        **extra: Any,
    ) -> click.Context:
        extra["help_option_names"] = ["-h", "--help"]
        if args and args[0] in COMMANDS:
            return super().make_context(info_name, args, parent, **extra)
        from tdagzip.cli.compression import bare

        return bare.make_context(info_name, args, parent, **extra)

    def invoke(self, ctx: click.Context) -> Any:
        return super().invoke(ctx) if ctx.command is self else ctx.command.invoke(ctx)


class BareCommand(click.Command):
    """The command without a subcommand, whose help is the help of the whole program."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands, given first"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])
