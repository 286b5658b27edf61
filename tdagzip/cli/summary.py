"""What `tdagzip --help` prints. It has to fit 24 lines of 80 columns."""

from tdagzip.methods.choices import DEFAULT_LEVEL, MODELS
from tdagzip.methods.papers import CODERS

SUMMARY = f"""\
Examples:
  tdagzip book.txt               writes book.txt.tdz and keeps book.txt
  tdagzip -d book.txt.tdz        restores book.txt
  tar c src | tdagzip > src.tdz  no FILE, or -, means stdin and stdout
Usage: tdagzip [COMMAND] [OPTIONS] [FILE]...
  -d, --decompress   restore files        -1 ... -9         fast ... small ({DEFAULT_LEVEL})
  -t, --test         check files          -e, --extreme     smallest, but slow
  -l, --list         show their sizes     -T, --threads N   default: all cores
  -c, --stdout       write to stdout      -r, --recursive   go through folders
  -o, --output FILE  write to FILE        --recover         save intact blocks
  -f, --force        replace old files    -q, -v            say less, or more
  -k, --keep         keep FILE (default)  --rm              remove FILE if safe
  --patch-from OLD   store only changes   --long            find repeats 4G back
  --archive FOLDER   pack a folder        --extract FILE    unpack it again
  --parity           survive damage       --convert FILE    from gz, xz and more
  --model {"|".join(MODELS):<32}--coder {"|".join(CODERS)}
Commands, given first:
  compress    the default                 explain   show what is surprising
  decompress  the same as -d              predict   say what comes next
  test        the same as -t              train     make a prior for small files
  list        the same as -l              bench     compare sizes and speeds
  lab         the papers' experiments
More: tdagzip --long-help, tdagzip COMMAND --help, man tdagzip"""
