"""Writes completion scripts from the commands' definitions.

They are static, so a key press starts no Python. Click's own cannot offer both commands and files
for the first word.
"""

import shlex
from collections.abc import Iterator
from typing import NamedTuple

import click

from tdagzip.cli.commands import COMMANDS
from tdagzip.cli.flags import OptionalValue


class _Flag(NamedTuple):
    names: list[str]
    help: str
    takes_value: bool
    takes_file: bool
    choices: list[str]


def script(shell: str, forms: dict[str, click.Context]) -> str:
    """The script for "bash", "zsh" or "fish"."""
    return {"bash": _bash, "zsh": _zsh, "fish": _fish}[shell](forms)


def _flags(ctx: click.Context) -> Iterator[_Flag]:
    for one in ctx.command.get_params(ctx):
        if isinstance(one, click.Option):
            metavar = one.metavar or ""
            choices = getattr(one.type, "choices", metavar.split("|") if "|" in metavar else [])
            help = f"Level {one.flag_value}" if one.help is None else one.help
            yield _Flag(
                names=sorted(one.opts + one.secondary_opts, key=len),
                help=help.partition(". ")[0].rstrip("."),
                takes_value=not (one.is_flag or one.count or isinstance(one, OptionalValue)),
                takes_file=isinstance(one.type, click.Path | click.File),
                choices=list(choices),
            )


def _purpose(ctx: click.Context) -> str:
    return ctx.command.get_short_help_str(100).rstrip(".")


def _groups(forms: dict[str, click.Context]) -> list[str]:
    """The commands that have subcommands of their own."""
    return [name for name in COMMANDS if isinstance(forms[name].command, click.Group)]


def _members(forms: dict[str, click.Context], group: str) -> dict[str, click.Context]:
    start = f"{group} "
    return {name.removeprefix(start): ctx for name, ctx in forms.items() if name.startswith(start)}


_BASH = """\
# bash completion for tdagzip, as printed by `tdagzip --completion bash`.
_tdagzip() {
    local word=$2 previous=$3 command= flags= values= name
    # Bash splits --model=tdag into three words.
    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
    if ((COMP_CWORD > 1)); then command=${COMP_WORDS[1]}; fi
    if ((COMP_CWORD > 2)) && [[ " @GROUPS@ " == *" $command "* ]]; then
        command+=" ${COMP_WORDS[2]}"
    fi
    COMPREPLY=() # If it stays empty, bash offers files.
    for name in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $name == -- ]]; then return; fi
    done
    case $command in
@CASES@
    esac
    if [[ $values == FILE ]]; then
        return
    elif [[ $values ]]; then
        compopt +o default +o bashdefault
        if [[ $values != ANY ]]; then mapfile -t COMPREPLY < <(compgen -W "$values" -- "$word"); fi
    elif [[ $word == -* ]]; then
        mapfile -t COMPREPLY < <(compgen -W "$flags" -- "$word")
    elif ((COMP_CWORD == 1)); then
        mapfile -t COMPREPLY < <(compgen -W "@COMMANDS@" -- "$word")
        if ((${#COMPREPLY[@]})); then
            compopt -o filenames
            mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
        fi
    fi
}
complete -o default -o bashdefault -F _tdagzip tdagzip
"""


def _bash(forms: dict[str, click.Context]) -> str:
    lines = []
    for command in [*filter(None, forms), ""]:
        flags = list(_flags(forms[command]))
        names = " ".join(name for flag in flags for name in flag.names)
        lines += [f"{shlex.quote(command) if command else '*'})", f"    flags='{names}'"]
        if members := _members(forms, command):
            lines.append(f"    if [[ $word != -* ]]; then values='{' '.join(members)}'; fi")
        lines.append("    case $previous in")
        for flag in flags:
            if flag.takes_value:
                values = " ".join(flag.choices) or ("FILE" if flag.takes_file else "ANY")
                lines.append(f"    {' | '.join(flag.names)}) values={shlex.quote(values)} ;;")
        lines += ["    esac", "    ;;"]
    cases = "\n".join(f"    {line}" for line in lines)
    text = _BASH.replace("@GROUPS@", " ".join(_groups(forms)))
    return text.replace("@CASES@", cases).replace("@COMMANDS@", " ".join(COMMANDS))


_ZSH = """\
#compdef tdagzip
# zsh completion for tdagzip, as printed by `tdagzip --completion zsh`.
_tdagzip() {
    local command=
    local -a flags names=(
@COMMANDS@
    )
    if ((CURRENT > 2)); then command=$words[2]; fi
    if ((CURRENT > 3)) && [[ " @GROUPS@ " == *" $command "* ]]; then
        command+=" $words[3]"
        shift words
        ((CURRENT--))
    fi
    case $command in
@CASES@
    esac
    if [[ -n $command ]]; then
        shift words
        ((CURRENT--))
    elif ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then
        local missed=1
        _describe command names && missed=0
        _files && missed=0
        return missed
    fi
    _arguments -s -S : $flags '*:file:_files'
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _tdagzip "$@"
else
    compdef _tdagzip tdagzip
fi
"""


def _zsh(forms: dict[str, click.Context]) -> str:
    escapes = str.maketrans({char: "\\" + char for char in "[]:\\"})
    lines = []
    for command in [*filter(None, forms), ""]:
        lines.append(f"{shlex.quote(command)}) flags=(" if command else "*) command= flags=(")
        if members := _members(forms, command):
            lines.append(f"    '1:name:({' '.join(members)})'")
        for flag in _flags(forms[command]):
            values = f"({' '.join(flag.choices)})" if flag.choices else " "
            value = f":value:{'_files' if flag.takes_file else values}" if flag.takes_value else ""
            for name in flag.names:
                joint = ("=" if name.startswith("--") else "+") if flag.takes_value else ""
                spec = f"{name}{joint}[{flag.help.translate(escapes)}]{value}"
                lines.append(f"    {shlex.quote(spec)}")
        lines.append(") ;;")
    commands = (f"        {shlex.quote(f'{name}:{_purpose(forms[name])}')}" for name in COMMANDS)
    cases = "\n".join(f"    {line}" for line in lines)
    text = _ZSH.replace("@GROUPS@", " ".join(_groups(forms)))
    return text.replace("@CASES@", cases).replace("@COMMANDS@", "\n".join(commands))


_FISH = """\
# fish completion for tdagzip, as printed by `tdagzip --completion fish`.
function __tdagzip_is
    set -l words (commandline -opc)
    set -l command bare
    contains -- "$words[2]" @COMMANDS@; and set command $words[2]
    contains -- $command @GROUPS@; and set -q words[3]; and set command "$command $words[3]"
    contains -- $command $argv
end
"""


def _fish(forms: dict[str, click.Context]) -> str:
    first = "test (count (commandline -opc)) = 1"
    lines = [["-n", first, "-a", name, "-d", _purpose(forms[name])] for name in COMMANDS]
    for group in _groups(forms):
        for name, ctx in _members(forms, group).items():
            lines.append(["-n", f"__tdagzip_is {group}", "-f", "-a", name, "-d", _purpose(ctx)])
    users: dict[tuple[str, ...], list[str]] = {}
    for command, ctx in forms.items():
        for flag in _flags(ctx):
            words = []
            for name in flag.names:
                words += ["-l" if name.startswith("--") else "-s", name.lstrip("-")]
            if flag.takes_value:
                words.append("-r" if flag.takes_file else "-x")
            if flag.choices:
                words += ["-a", " ".join(flag.choices)]
            users.setdefault((*words, "-d", flag.help), []).append(command or "bare")
    lines += [["-n", f"__tdagzip_is {shlex.join(names)}", *words] for words, names in users.items()]
    rules = "".join(f"complete -c tdagzip {shlex.join(words)}\n" for words in lines)
    text = _FISH.replace("@GROUPS@", " ".join(_groups(forms)))
    return text.replace("@COMMANDS@", " ".join(COMMANDS)) + rules
