"""Rewrites share/, the manual page and the completions, from the commands' definitions.

Run it after changing an option, a command or docs/guide/tdagzip.1.in.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import click

from tdagzip.cli import completion
from tdagzip.cli.program import every_form

ROOT = Path(__file__).resolve().parent.parent


def contents() -> dict[Path, str]:
    """What each file in share/ should hold."""
    return {
        ROOT / "share/tdagzip.1": manual(),
        ROOT / "share/tdagzip": completion.script("bash", every_form()),
        ROOT / "share/_tdagzip": completion.script("zsh", every_form()),
        ROOT / "share/tdagzip.fish": completion.script("fish", every_form()),
    }


def manual() -> str:
    """The page, in roff."""
    forms = every_form()
    common = records(forms.pop(""))
    commands = []
    for name, ctx in forms.items():
        usage = " ".join(["tdagzip", name, *ctx.command.collect_usage_pieces(ctx)])
        commands.append(f".SS {roff(usage)}")
        for paragraph in re.split(r"\n\s*\n", ctx.command.help or ""):
            commands += [".PP", roff(paragraph)]
        own = records(ctx)
        del own["-h, --help"]
        shared = [names for names, text in own.items() if common.get(names) == text]
        if shared:
            commands += [".PP", "Options as above:", ", ".join(map(first_name, shared)) + "."]
        commands += entries({names: text for names, text in own.items() if names not in shared})
    page = (ROOT / "docs/guide/tdagzip.1.in").read_text()
    page = page.replace("@OPTIONS@", "\n".join(entries(common)))
    return page.replace("@COMMANDS@", "\n".join(commands))


def records(ctx: click.Context) -> dict[str, str]:
    """Each option's names and help, as --help shows them but for click's notes of ranges."""
    options = [one for one in ctx.command.get_params(ctx) if isinstance(one, click.Option)]
    found = [record for one in options if (record := one.get_help_record(ctx))]
    return {names: re.sub(r"  \[.*\]$", "", text) for names, text in found}


def entries(options: dict[str, str]) -> Iterator[str]:
    """A tagged paragraph for each option."""
    for names, text in options.items():
        yield from (".TP", rf"\fB{roff(names)}\fR", roff(text))


def first_name(names: str) -> str:
    """An option's shortest name, in bold."""
    shortest = re.sub(r"(,| [A-Z]|\[).*", "", names)
    return rf"\%\fB{roff(shortest)}\fR"


def roff(text: str) -> str:
    """One line that roff takes as plain text."""
    text = " ".join(text.split()).replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    text = re.sub(r"`(.*?)`", r"\\fB\1\\fR", text)
    return rf"\&{text}" if text.startswith(".") else text


if __name__ == "__main__":
    for path, text in contents().items():
        path.write_text(text)
