"""The flags that commands share."""

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from tdagzip import __version__, _native
from tdagzip._api.resources import DEFAULT_MEMORY_LIMIT
from tdagzip.cli import habits
from tdagzip.cli.messages import QUIET, VERBOSE, fail, warn
from tdagzip.container.markers import MAX_BLOCK_SIZE, MAX_WINDOW
from tdagzip.errors import TdagzipError
from tdagzip.methods.choices import DEFAULT_LEVEL, MODELS, NUMBERS
from tdagzip.methods.papers import BY_NAME, CODERS
from tdagzip.methods.parameters import Parameter

Function = TypeVar("Function", bound=Callable[..., Any])

_UNIT_SHIFTS = {"": 0, "K": 10, "M": 20, "G": 30, "T": 40}

_PARAMETERS: dict[str, list[tuple[str, Parameter]]] = {}  # Models may share a name.
for _paper in BY_NAME.values():
    for _parameter in _paper.parameters:
        _PARAMETERS.setdefault(_parameter.name, []).append((_paper.name, _parameter))


def byte_count(text: str) -> int:
    """Read a size such as 4096, 64k or 16MiB. Units are powers of 1024."""
    match = re.fullmatch(r"([0-9]+) ?(?:([KMGT])I?)?B?", text.upper())
    if not match:
        raise click.BadParameter(f"{text!r} is not a size such as 65536, 512K or 16M")
    return int(match[1]) << _UNIT_SHIFTS[match[2] or ""]


def _block_size(text: str) -> int:
    size = byte_count(text)
    if not 1 <= size <= MAX_BLOCK_SIZE:
        raise click.BadParameter(f"{text!r} is not between 1 byte and {MAX_BLOCK_SIZE >> 30}G")
    return size


def _window(text: str) -> int:
    # As with zstd, a small bare number is the power of two.
    size = 1 << int(text) if text in map(str, range(10, 41)) else byte_count(text)
    if size > MAX_WINDOW:
        raise click.BadParameter(f"{text!r} is more than {MAX_WINDOW >> 40}T")
    return size


def _percent(text: str) -> float:
    if not re.fullmatch(r"[0-9]*\.?[0-9]+%?", text):
        raise click.BadParameter(f"{text!r} is not a percentage such as 2 or 0.5")
    return float(text.removesuffix("%"))


class LikeGzip(click.Command):
    """A command that also takes other compressors' flags."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = [one for one in self.params if isinstance(one, click.Option)]
        valued = {flag for one in options if not one.is_flag for flag in one.opts}
        # click takes a short flag for a misspelt long one first, and loads difflib to name that.
        longest = {flag: one.opts[-1] for one in options if one.is_flag for flag in one.opts}
        notes: list[str] = []
        rest = super().parse_args(ctx, habits.rewritten(args, valued, notes.append, longest))
        if not ctx.resilient_parsing and ctx.params.get("verbosity") != QUIET:
            for note in notes:
                warn(note)
        return rest


def from_environment(given: dict[str, Any], *, compressing: bool) -> None:
    """Fill in the level and the threads, unless flags have."""
    text = os.environ.get("TDAGZIP_LEVEL", "").strip()
    if text and compressing and "level" not in given:
        if not (match := re.fullmatch("-?([0-9]+)(e?)", text)):
            raise click.UsageError(f"TDAGZIP_LEVEL is {text!r}, and not a level such as 3 or 9e.")
        given["level"] = habits.level_for(match[1], f"TDAGZIP_LEVEL={text}", warn)
        given["extreme"] |= bool(match[2])
    if (text := os.environ.get("TDAGZIP_THREADS", "").strip()) and "threads" not in given:
        if not re.fullmatch("[0-9]{1,9}", text):
            raise click.UsageError(f"TDAGZIP_THREADS is {text!r}, and not a number such as 4.")
        given["threads"] = int(text)


def _suffix(text: str) -> str:
    if not text or "/" in text or os.sep in text:
        raise click.BadParameter("a suffix cannot be empty or contain a slash")
    return text


def _address(text: str) -> str:
    if not text.strip():
        raise click.BadParameter("an address such as tcp://HOST:8786 is needed")
    return text.strip()


def kernel_in_use() -> str:
    """The code path in use. Exits if the environment asks for one that cannot run."""
    try:
        return _native.kernel()
    except TdagzipError as error:
        fail(str(error))


def printing_flag(
    *names: str, text: Callable[[click.Context], str], help: str
) -> Callable[[Function], Function]:
    """A flag that prints some text and exits."""

    def show(ctx: click.Context, _parameter: click.Parameter, wanted: bool) -> None:
        if wanted and not ctx.resilient_parsing:
            click.echo(text(ctx))
            ctx.exit()

    return click.option(
        *names, is_flag=True, is_eager=True, expose_value=False, callback=show, help=help
    )


class OptionalValue(click.Option):
    """A flag that stands alone, or takes a value after `=` but never as the next argument."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        record = super().get_help_record(ctx)
        return record and (f"{self.opts[0]}[={self.metavar}]", record[1])


class _LevelFlag(click.Option):
    """One of -1 to -9. They share one line of help."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        if self.flag_value != DEFAULT_LEVEL:
            return None
        return (
            f"-{min(NUMBERS)} ... -{max(NUMBERS)}",
            f"Faster ... smaller (default -{DEFAULT_LEVEL}).",
        )


def _together(*flags: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for flag in reversed(flags):
            flag(function)
        return function

    return decorate


# A flag fills the field of its own name in `Options` or in `Request`.
long_flag = click.option(
    "--long",
    "window",
    cls=OptionalValue,
    type=_window,
    metavar="SIZE",
    help=f"Find repeats up to {habits.LONG_WINDOW} back, or up to SIZE. Decoding ignores it.",
)

encoding_flags = _together(
    *(click.option(f"-{n}", "level", cls=_LevelFlag, flag_value=n, type=int) for n in NUMBERS),
    click.option("--fast", "level", flag_value=min(NUMBERS), type=int, help="The fastest level."),
    click.option("--best", "level", flag_value=max(NUMBERS), type=int, help="The smallest output."),
    click.option(
        "-e", "--extreme", is_flag=True, help="A little smaller, and much slower both ways."
    ),
    click.option(
        "--block-size", type=_block_size, metavar="SIZE", help="Largest block, such as 4M."
    ),
    long_flag,
    click.option(
        "--no-unpack",
        "unpack",
        flag_value=False,
        default=True,
        help="Leave zip, gzip, PDF and pictures packed, which is faster.",
    ),
    click.option(
        "--no-index",
        "index",
        flag_value=False,
        default=True,
        help="Give a tar no index of members.",
    ),
    click.option(
        "--flush-timeout",
        type=click.IntRange(0, 1 << 40),
        metavar="MS",
        help="When a stream pauses, write out what has waited MS milliseconds.",
    ),
    click.option(
        "--parity",
        cls=OptionalValue,
        type=_percent,
        metavar="PERCENT",
        help=f"Add {habits.PARITY}% of parity, or PERCENT, to repair damage.",
    ),
    click.option(
        "--verify", is_flag=True, help="Decode the output and compare, before keeping it."
    ),
    click.option("--rsyncable", is_flag=True, help="Cut blocks by content, for rsync and borg."),
    click.option(
        "--model", type=click.Choice(MODELS), metavar="NAME", help=f"One of {', '.join(MODELS)}."
    ),
    click.option(
        "--coder",
        type=click.Choice(CODERS),
        metavar="NAME",
        help=f"One of {', '.join(CODERS)}. By itself, huffman chooses the model tdag.",
    ),
)

decoding_flags = _together(
    click.option("--recover", is_flag=True, help="Save the intact blocks of a damaged file."),
    click.option("--fill", is_flag=True, help="With --recover, write zeros for what is lost."),
    click.option(
        "--memory-limit",
        type=byte_count,
        metavar="SIZE",
        help=f"Refuse a block that needs more to decode (default {DEFAULT_MEMORY_LIMIT >> 30}G).",
    ),
    click.option(
        "--max-output", type=byte_count, metavar="SIZE", help="Refuse a file that decodes to more."
    ),
)


def parameter_flags(*, hidden: bool) -> Callable[[Function], Function]:
    """An option for each parameter of the papers' models, gathered by `take_parameters`."""
    return _together(
        *(
            click.option(
                "--" + name.replace("_", "-"),
                metavar="|".join(uses[0][1].choices) or ("X" if uses[0][1].millionths else "N"),
                help=" ".join(
                    f"{model}: {one.help.rstrip('.')} (default {one.show(one.default)})."
                    for model, one in uses
                ),
                hidden=hidden,
            )
            for name, uses in _PARAMETERS.items()
        )
    )


def take_parameters(given: dict[str, Any]) -> dict[str, str]:
    """Remove the models' parameters from a command's arguments, and return those that were set."""
    return {name: value for name in _PARAMETERS if (value := given.pop(name, None)) is not None}


threads_flag = click.option(
    "-T",
    "--threads",
    type=click.IntRange(min=0),
    metavar="N",
    help="Threads; 0, the default, is all cores.",
)

# The files that decoding needs again.
companion_flags = _together(
    click.option(
        "--prior",
        type=click.Path(readable=False),
        metavar="FILE",
        help="Use a prior made by train.",
    ),
    click.option(
        "--patch-from",
        type=click.Path(readable=False),
        metavar="OLD",
        multiple=True,
        help="Store only how each file differs from OLD, or restore it from that. "
        "A .tdz means its contents. Repeat it for a chain of patches.",
    ),
)

scheduler_flag = click.option(
    "--scheduler", type=_address, metavar="ADDRESS", help="Do the work on this Dask cluster."
)

output_flags = _together(
    click.option(
        "-c", "--stdout", "--to-stdout", "stdout", is_flag=True, help="Write to standard output."
    ),
    click.option(
        "-o", "--output", type=click.Path(readable=False), metavar="FILE", help="Write to FILE."
    ),
    click.option(
        "-k", "--keep", "remove", flag_value=False, type=bool, help="Keep the input (the default)."
    ),
    click.option(
        "--rm", "remove", flag_value=True, type=bool, help="Remove the input once it is safe to."
    ),
    click.option(
        "--sparse/--no-sparse", default=True, help="Restore long runs of zeros as holes, or do not."
    ),
    click.option("--synchronous", is_flag=True, help="Sync each new file to the disk."),
    click.option(
        "-n", "--no-name", is_flag=True, expose_value=False, help="Ignored: no name is ever stored."
    ),
)

input_flags = _together(
    click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE]..."),
    click.option("-f", "--force", is_flag=True, help="Replace existing files; allow a terminal."),
    click.option("-r", "--recursive", is_flag=True, help="Do the files under each folder."),
    click.option("-S", "--suffix", type=_suffix, metavar="SUF", help="Use SUF instead of .tdz."),
    click.option(
        "-q", "--quiet", "verbosity", flag_value=QUIET, type=int, help="Show only errors."
    ),
    click.option(
        "--no-progress", "progress", flag_value=False, default=True, help="Show no progress bar."
    ),
    click.option(
        "-v", "--verbose", "verbosity", flag_value=VERBOSE, type=int, help="Show each file's sizes."
    ),
)

json_flag = click.option("--json", is_flag=True, help="Print the list as JSON.")

members_flag = click.option("--members", is_flag=True, help="List the members of a compressed tar.")

archive_flags = _together(
    click.option("--archive", is_flag=True, help="Pack each FOLDER into FOLDER.tar.tdz."),
    click.option(
        "--exclude", multiple=True, metavar="PATTERN", help="With --archive, leave these out."
    ),
    click.option(
        "--extract",
        is_flag=True,
        help="Unpack the first FILE, a compressed tar: all of it, or the members named after it.",
    ),
    click.option(
        "--directory",
        type=click.Path(readable=False),
        metavar="FOLDER",
        help="With --extract, unpack into FOLDER. -C is the same.",
    ),
    click.option("--convert", is_flag=True, help="Turn .gz, .bz2, .xz and .zst files into .tdz."),
    click.option("--repair", is_flag=True, help="Mend each file by its parity, or add --parity."),
)

version_flag = printing_flag(
    "-V",
    "--version",
    text=lambda _: f"tdagzip {__version__} (kernel: {kernel_in_use()})",
    help="Show the version and the kernel in use.",
)
