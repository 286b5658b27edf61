import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import tdagzip


def with_default(number):
    def prepare():
        signal.signal(number, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    return prepare


@pytest.mark.parametrize(
    "number",
    [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1, signal.SIGALRM],
)
def test_a_signal_removes_the_private_temporary_file(start, wait_for_temporary, number):
    process = start("-o", "out", preexec_fn=with_default(number))
    wait_for_temporary()
    process.send_signal(number)
    assert process.wait(20) == -number
    assert process.stderr.read() == b""
    assert os.listdir() == []


def test_a_signal_that_the_parent_ignores_is_ignored(start, wait_for_temporary):
    process = start("-o", "out", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    wait_for_temporary()
    process.send_signal(signal.SIGHUP)
    process.communicate(b"data")
    assert tdagzip.decompress(Path("out").read_bytes()) == b"data"


@pytest.mark.parametrize("flags", [["-9", "-T1"], ["--model=definitions"]])
def test_a_signal_does_not_wait_for_the_block(start, wait_for_temporary, prose, flags):
    Path("long").write_bytes(prose * 4)  # Minutes of work for the Python kernel.
    process = start("--rm", "long", *flags, env=os.environ | {"TDAGZIP_KERNEL": "python"})
    wait_for_temporary()
    time.sleep(0.3)
    process.terminate()
    assert process.wait(20) == -signal.SIGTERM
    assert os.listdir() == ["long"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize(
    ("call", "nth"),
    [("write", 1), ("fsync", 1), ("/^link", 1), ("/^unlink", 1), ("fsync", 2), ("/^unlink", 2)],
)
def test_a_signal_at_any_step_leaves_the_source_or_a_whole_target(
    start, strace, book, number, call, nth
):
    original = book.read_bytes()
    under = strace(f"inject={call}:signal={number.name}:when={nth}")
    assert start("--rm", "book.txt", under=under).wait(20) == -number
    left = {path.name: path.read_bytes() for path in Path().iterdir()}
    if number == signal.SIGKILL:
        left = {name: data for name, data in left.items() if not name.startswith(".tdagzip-")}
    assert left
    assert left.items() <= {("book.txt", original), ("book.txt.tdz", tdagzip.compress(original))}


@pytest.mark.parametrize("module", ["tdagzip", "tdagzip.errors", "tdagzip.cli.signals", "click"])
def test_ctrl_c_during_any_import_prints_nothing(module):
    program = f"""
import os, sys
def interrupt(event, details):
    if event == "import" and details[0] == {module!r}:
        os.kill(os.getpid(), 2)
sys.addaudithook(interrupt)
from _tdagzip_start import tdagzip
tdagzip("--version")
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, preexec_fn=with_default(signal.SIGINT)
    )
    assert (done.returncode, done.stderr) == (-signal.SIGINT, b"")
