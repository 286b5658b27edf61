"""What `tdagzip --help` prints. It has to fit 24 lines of 80 columns."""

import textwrap

from tdagzip.cli.commands import COMMANDS
from tdagzip.methods.choices import DEFAULT_LEVEL

_TEXT = f"""\
Examples:
  tdagzip book.txt               writes book.txt.tdz and keeps book.txt
  tdagzip -d book.txt.tdz        restores book.txt
  tar c src | tdagzip > src.tdz  no FILE, or -, means stdin and stdout

Usage: tdagzip [COMMAND] [OPTIONS] [FILE]...
  -d, --decompress   restore files        -1 ... -9         fast ... small ({DEFAULT_LEVEL})
  -t, --test         check files          -e, --extreme     smallest, but slow
  -l, --list         show their sizes     -T, --threads N   default: all cores
  -c, --stdout       write to stdout      --model NAME      mix, tdag, alz ...
  -o, --output FILE  write to FILE        -S, --suffix SUF  instead of .tdz
  -f, --force        replace old files    --recover         save intact blocks
  -k, --keep         keep FILE (default)  -q, --quiet       show only errors
  --rm               remove FILE if safe  -v, --verbose     show each file
  -r, --recursive    go through folders   -V, --version     show the version
  --patch-from OLD   store only changes   --long            find repeats 4G back

{{commands}}

More: tdagzip --long-help, tdagzip COMMAND --help, man tdagzip"""


def summary() -> str:
    """The examples, the main options and the names of the commands."""
    commands = f"Commands, given first: {', '.join(COMMANDS)}"
    return _TEXT.format(commands=textwrap.fill(commands, 80, subsequent_indent="  "))
