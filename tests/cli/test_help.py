import os
import re
import runpy
import select
import subprocess
import time
from pathlib import Path

import pytest

from tdagzip.cli.commands import COMMANDS
from tdagzip.cli.program import every_form
from tdagzip.methods.choices import MODELS
from tdagzip.methods.papers import CODERS

ROOT = Path(__file__).resolve().parents[2]


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--?\w[\w-]*", text))


def test_help_starts_with_examples_and_fits_a_screen(run):
    text = run("--help").decode()
    lines = text.splitlines()
    assert lines[0] == "Examples:"
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    assert {*MODELS, *CODERS} <= set(re.findall(r"\w+", text))
    assert all(re.search(rf"  {name}  +\w+ \w+", text) for name in COMMANDS)
    assert flags_in(text) <= {name for one in every_form()[""].command.params for name in one.opts}


def test_the_long_help_and_the_docs_have_every_option(run):
    options = [one for one in every_form()[""].command.params if not getattr(one, "hidden", True)]
    names = {name for one in options for name in one.opts if not name[1].isdigit()}
    assert names <= flags_in(run("--long-help").decode())
    assert names <= flags_in((ROOT / "docs/guide/cli.md").read_text())


def test_the_long_help_shows_which_values_need_an_equals_sign(run):
    assert {"--long[=SIZE]", "--parity[=PERCENT]"} <= set(run("--long-help").decode().split())


def test_the_shipped_manual_and_completions_are_current():
    for path, text in runpy.run_path(str(ROOT / "scripts/make_share.py"))["contents"]().items():
        assert path.read_text() == text, "run scripts/make_share.py"


def test_the_manual_renders_without_warnings(needs):
    needs("groff")
    command = ["groff", "-man", "-ww", "-Tascii", "-P-cbou", ROOT / "share/tdagzip.1"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    assert {"--rm", "--max-height", "--plot"} <= flags_in(done.stdout)


# What is typed before a tab, and the arguments that the command then gets.
COMPLETIONS = {
    "deco": "decompress",
    "my": "my book.txt",
    "--recu": "--recursive",
    "-9 my": "-9|my book.txt",
    "-9 deco": "-9|deco",
    "--model al": "--model|alz",
    "--model=al": "--model=alz",
    "-o my": "-o|my book.txt",
    "-T my": "-T|my",
    "--parity my": "--parity|my book.txt",
    "--long my": "--long|my book.txt",
    "list --js": "list|--json",
    "list my": "list|my book.txt",
    "test --js": "test|--js",
    "compress --escape sh": "compress|--escape|shorter",
    "bench --format mark": "bench|--format|markdown",
    "lab auth": "lab|authorship",
    "lab pennies --pl": "lab|pennies|--play",
    "lab words my": "lab|words|my book.txt",
}
SHELLS = {
    "bash": (["bash", "--norc"], "source <(tdagzip --completion bash)"),
    "zsh": (["zsh", "-f"], "autoload compinit; compinit -uD; source <(tdagzip --completion zsh)"),
    "fish": (["fish", "--no-config"], "tdagzip --completion fish | source"),
}


@pytest.mark.parametrize("name", SHELLS)
def test_tab_completes_in_a_real_shell(needs, on_path, tmp_path, name):
    needs(name)
    command, setup = SHELLS[name]
    Path("my book.txt").touch()
    Path("bin").mkdir()
    Path("bin/tdagzip").write_text('#!/bin/sh\nIFS="|"; echo "$*" >> typed; echo "<ran>"\n')
    Path("bin/tdagzip").chmod(0o755)
    screen, device = os.openpty()
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "bin"), "TERM": "xterm"}
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], device)
    shell = subprocess.Popen(["setsid", "--ctty", *command], env=environment, **streams)

    def enter(line):
        os.write(screen, f"{line}\n".encode())
        shown, deadline = b"", time.monotonic() + 20
        while b"<ran>" not in shown:
            assert select.select([screen], [], [], max(0, deadline - time.monotonic()))[0], shown
            shown += os.read(screen, 4096)

    try:
        enter(f'{setup}; export PATH="$PWD/bin:$PATH"; tdagzip ready')
        for typed in COMPLETIONS:
            enter(f"tdagzip {typed}\t")
    finally:
        shell.kill()
        shell.wait()
        os.close(screen)
        os.close(device)
    assert Path("typed").read_text().splitlines() == ["ready", *COMPLETIONS.values()]
