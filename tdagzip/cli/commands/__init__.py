"""The subcommands, each in a module of its own name, which is imported only when it is needed."""

from importlib import import_module

import click

# Each subcommand, and its function. The help, the manual page and the completions all follow this
# table; `scripts/make_share.py` rewrites the last two.
COMMANDS = {
    "compress": "compress",
    "decompress": "decompress",
    "test": "test",
    "list": "list_",
    "train": "train",
    "explain": "explain",
    "bench": "bench",
    "predict": "predict",
    "lab": "lab",
}


def load(name: str) -> click.Command:
    """The subcommand of this name."""
    command: click.Command = getattr(import_module(f"{__name__}.{name}"), COMMANDS[name])
    return command


def forms_under(top: click.Context) -> dict[str, click.Context]:
    """The bare command's context, under "", and one for each subcommand, such as "lab words"."""
    forms = {"": top}
    for name in COMMANDS:
        command = load(name)
        ctx = forms[name] = click.Context(command, top, name)
        if isinstance(command, click.Group):
            for inner in command.list_commands(ctx):
                if found := command.get_command(ctx, inner):
                    forms[f"{name} {inner}"] = click.Context(found, ctx, inner)
    return forms
