"""Each way in which a shell saves or prints its history gives the plain list of commands."""

import gzip
import lzma
import math
import re
import subprocess
from datetime import UTC, datetime

import pytest

import tdagzip
from tdagzip.apps.events.layout import EventLayout
from tdagzip.apps.events.reading import joined, read_streams
from tdagzip.apps.prediction.timing import waits
from tdagzip.apps.text import InputError

LOOP = 'for f in *; do\n  echo "it\'s $f"\ndone'
COMMANDS = ["ls", "cd Übung", LOOP, r"printf 'a\n'", "echo 日本語 # don't", "ls", "make"]
TIMED = [(1_700_000_040 + 60 * number, command) for number, command in enumerate(COMMANDS)]


def each(form):
    return "".join(form(number, *pair) for number, pair in enumerate(TIMED, 998)).encode()


def metafied(data):
    return re.sub(rb"[\x83-\xa2]", lambda one: bytes([0x83, one[0][0] ^ 32]), data)


def clock(time, form):
    return datetime.fromtimestamp(time, UTC).strftime(form)


def replaced(command, newline):
    return command.replace("\n", newline)


def escaped(command):
    return command.replace("\\", "\\\\").replace("\n", "\\n")


BASH = each(lambda n, time, command: f"#{time}\n{command}\n")
CONTINUED = [replaced(command, "\\\n") for command in COMMANDS]
TIMED_FORMS = {
    "bash": BASH,
    "bash after a crash": BASH.replace(b"\n#1700000100", b"\n" + bytes(4000) + b"#1700000100"),
    "bash on Windows": BASH.replace(b"\n", b"\r\n"),
    "gzip": gzip.compress(BASH),
    "xz": lzma.compress(BASH),
    "tdz": tdagzip.compress(BASH),
    "tcsh": each(lambda n, time, command: f"#+{time}\n{command}\n"),
    "zsh": metafied(each(lambda n, time, _: f": {time}:0;{CONTINUED[n - 998]}\n")),
    "fish": each(
        lambda n, time, one: f"- cmd: {escaped(one)}\n  when: {time}\n  paths:\n    - a\n"
    ),
    "bash's history": each(lambda n, time, one: f"{n:5}  {clock(time, '%F %T')} {one}\n"),
    "zsh's history -E": each(lambda n, time, one: f"{n:5}  {clock(time, '%d.%m.%Y %R')}  {one}\n"),
    "tcsh's history": each(lambda n, time, one: f"{n:6}\t{clock(time, '%R')}\t{one}\n"),
    "fish's history": "".join(
        f"# {clock(time, '%a %d %b %Y %r UTC')}\n{one}\n" for time, one in TIMED[::-1]
    ).encode(),
}
UNTIMED_FORMS = {
    "history": each(lambda n, _, one: f"{n:5}{'* ' if n == 999 else '  '}{one}\n"),
    "fc -l": each(lambda n, _, one: f"{n}\t {one}\n"),
    ".zsh_history": metafied("".join(f"{one}\n" for one in CONTINUED).encode()),
    "ConsoleHost_history.txt": each(lambda n, _, one: replaced(one, "`\n") + "\r\n"),
    "Get-History": b"\n  Id CommandLine\n  -- -----------\n"
    + each(lambda n, _, one: f"{n:5} {one}\n"),
    "libedit": b"_HiStOrY_V2_\n"
    + each(lambda n, _, one: re.sub(r"[\s\\]", lambda c: f"\\{ord(c[0]):03o}", one) + "\n"),
}


@pytest.fixture
def read(tmp_path):
    def read(data, name="file", **layout):
        (tmp_path / name).write_bytes(data)
        return read_streams([str(tmp_path / name)], EventLayout(**layout), lambda _: None)[0]

    return read


@pytest.mark.parametrize("form", TIMED_FORMS)
def test_a_history_gives_its_commands_and_their_times(read, form):
    stream = read(TIMED_FORMS[form])
    assert stream.events == COMMANDS
    assert waits(stream.seconds) == [None] + [60] * 6


@pytest.mark.parametrize("form", UNTIMED_FORMS)
def test_a_history_with_no_times_gives_its_commands(read, form):
    stream = read(UNTIMED_FORMS[form], name=form)
    assert (stream.events, stream.times) == (COMMANDS, [])


def test_what_zsh_itself_saves_is_read(read, needs, tmp_path):
    needs("zsh")
    script = "HISTSIZE=99 SAVEHIST=99; setopt extended_history; for c; print -rs -- $c; fc -W $0"
    subprocess.run(["zsh", "-fic", script, tmp_path / "saved", *COMMANDS], check=True)
    assert read((tmp_path / "saved").read_bytes()).events == COMMANDS


def test_korn_s_nuls_end_commands(read):
    assert read(b"\x81\x01\0ls\n\0cd a\n\0\0make\n\0").events == ["ls", "cd a", "make"]


def test_commands_stay_in_the_file_s_order_whatever_their_times(read):
    stream = read(b"old\nolder\n#1700000100\nb\nuntimed\n#1700000000\na\n#1700000007\nc\n")
    assert stream.events == joined([stream]).events == ["old", "older", "b", "untimed", "a", "c"]
    assert waits(stream.seconds) == [None] * 5 + [7]
    assert math.isnan(joined([stream, read(b"plain\n")]).seconds[-1])


@pytest.mark.parametrize("data", [b"1  2\n2  4\n3  6\n", b"# a note\nls\n#12\n", b"a\\\nb\n"])
def test_other_lines_are_no_history(read, data):
    assert read(data).events == data.decode().splitlines()


def test_the_guess_can_be_overruled(read):
    assert read(BASH, history=False).events[:2] == ["#1700000040", "ls"]


def test_a_stray_byte_does_not_cost_a_history(read):
    assert read(BASH + b"#1700009999\ncat \xff\n").events == [*COMMANDS, r"cat \xff"]


@pytest.mark.parametrize("form", ["gzip", "xz", "tdz"])
def test_a_damaged_compressed_file_is_named(read, form):
    with pytest.raises(InputError, match="file: cannot decompress it: "):
        read(TIMED_FORMS[form][:-9])
