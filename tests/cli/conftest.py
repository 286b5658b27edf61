import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Start the real command, with pipes for the streams that are not given."""
    processes = []

    def start(*args, under=(), **given):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        processes.append(
            subprocess.Popen([*under, sys.executable, "-m", "tdagzip", *args], **pipes | given)
        )
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def run(start):
    """Run the command, and return its stdout. It must succeed in silence."""

    def run(*args, data=None, **given):
        process = start(*args, **given)
        output, errors = process.communicate(data, timeout=60)
        assert (process.returncode, errors) == (0, b"")
        return output

    return run


@pytest.fixture
def fail(start):
    """Run the command, and return its message. Other than for usage, that must be one line."""

    def fail(*args, data=None, status=1, **given):
        process = start(*args, **given)
        errors = process.communicate(data, timeout=60)[1].decode()
        assert process.returncode == status
        assert status == 2 or errors.count("\n") == 1
        return errors.rstrip()

    return fail


@pytest.fixture
def book(tmp_path, prose):
    path = tmp_path / "book.txt"
    path.write_bytes(prose[:2000])
    return path


@pytest.fixture
def tell(start):
    """Run the command, and return its stdout and its messages. It must succeed."""

    def tell(*args, data=None, **given):
        process = start(*args, **given)
        output, errors = process.communicate(data, timeout=60)
        assert process.returncode == 0, errors
        return output, errors.decode().rstrip()

    return tell


@pytest.fixture
def on_path(tmp_path_factory, monkeypatch):
    """Lets other programs find the command."""
    script = tmp_path_factory.mktemp("bin") / "tdagzip"
    script.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m tdagzip "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", str(script.parent), prepend=os.pathsep)


@pytest.fixture
def shell(on_path):
    """Run a line of bash, and return its stdout. It must succeed in silence."""

    def shell(line):
        done = subprocess.run(["bash", "-eo", "pipefail", "-c", line], capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout

    return shell


@pytest.fixture
def wait_for_temporary():
    def wait(folder="."):
        for _ in range(10_000):
            for path in Path(folder).glob(".tdagzip-*"):
                return path
            time.sleep(0.002)
        pytest.fail("no temporary file appeared")

    return wait


@pytest.fixture
def strace(needs):
    """The words that run a command under strace, which can fail a system call or send a signal."""
    needs("strace")
    if subprocess.run(["strace", "-o", os.devnull, "true"], capture_output=True).returncode:
        pytest.skip("tracing is not allowed here")
    # Writing byte code would add system calls to some runs.
    quiet = ["strace", "-qq", "-E", "PYTHONDONTWRITEBYTECODE=1"]
    return lambda *rules, log=os.devnull: [*quiet, "-o", log, *(f"-e{rule}" for rule in rules)]


@pytest.fixture
def unprivileged(needs):
    """The words that run a command without root's right to ignore modes and owners."""
    if os.geteuid():
        return []
    needs("setpriv")
    return ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
