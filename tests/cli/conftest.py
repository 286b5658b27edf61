import json
import os
import shlex
import socket
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

PIPES = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Start the real command, with pipes for the streams that are not given."""
    processes = []

    def start(*args, under=(), **given):
        processes.append(
            subprocess.Popen([*under, sys.executable, "-m", "tdagzip", *args], **PIPES | given)
        )
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


def _read_at_start():
    """The variables that Python reads only once, so that a fork would not notice a change."""
    return {one for one in os.environ.items() if one[0].startswith(("PYTHON", "LC_", "LANG"))}


def _send(pipe, data):
    with suppress(BrokenPipeError), open(pipe, "wb") as file:
        file.write(data)


def _receive(pipe):
    with open(pipe, "rb") as file:
        return file.read()


@pytest.fixture(scope="session")
def _forked():
    """Runs the command through fork_server.py. Gives None where only a new process will do."""
    if sys.platform != "linux":
        yield lambda *_: None
        return
    channel, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    command = [sys.executable, Path(__file__).with_name("fork_server.py"), str(theirs.fileno())]
    with theirs:
        server = subprocess.Popen(command, pass_fds=[theirs.fileno()], **PIPES)
    variables = _read_at_start()

    def call(args, data):
        if variables != _read_at_start():
            return None
        os.umask(umask := os.umask(0))
        request = [list(map(os.fsdecode, args)), os.getcwd(), dict(os.environ), umask]
        (stdin, to_stdin), (from_stdout, stdout), (from_stderr, stderr) = (os.pipe() for _ in PIPES)
        socket.send_fds(channel, [json.dumps(request).encode()], [stdin, stdout, stderr])
        for pipe in stdin, stdout, stderr:
            os.close(pipe)
        sent = threads.submit(_send, to_stdin, data or b"")
        output, errors = threads.map(_receive, [from_stdout, from_stderr])
        sent.result()
        status = channel.recv(16)
        assert status, server.stderr.read().decode()
        return int(status), output, errors

    with server, channel, ThreadPoolExecutor(len(PIPES)) as threads:
        yield call


@pytest.fixture
def finish(start, _forked):
    """Run the command to its end, and return its status, its stdout and its stderr."""

    def finish(*args, data=None, **given):
        if not given and (outcome := _forked(args, data)):
            return outcome
        process = start(*args, **given)
        output, errors = process.communicate(data, timeout=60)
        return process.returncode, output, errors

    return finish


@pytest.fixture
def run(finish):
    """Run the command, and return its stdout. It must succeed in silence."""

    def run(*args, **given):
        status, output, errors = finish(*args, **given)
        assert (status, errors) == (0, b"")
        return output

    return run


@pytest.fixture
def fail(finish):
    """Run the command, and return its message. Other than for usage, that must be one line."""

    def fail(*args, status=1, **given):
        found, _, errors = finish(*args, **given)
        assert found == status
        assert status == 2 or errors.count(b"\n") == 1
        return errors.decode().rstrip()

    return fail


@pytest.fixture
def book(tmp_path, prose):
    path = tmp_path / "book.txt"
    path.write_bytes(prose[:2000])
    return path


@pytest.fixture
def tell(finish):
    """Run the command, and return its stdout and its messages. It must succeed."""

    def tell(*args, **given):
        status, output, errors = finish(*args, **given)
        assert status == 0, errors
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
    """Gives the private file that is being written, not the empty one that tries the umask."""

    def wait(folder="."):
        for _ in range(10_000):
            for path in Path(folder).glob(".tdagzip-*"):
                with suppress(FileNotFoundError):
                    if stat.S_IMODE(path.stat().st_mode) == 0o600:
                        return path
            time.sleep(0.002)
        pytest.fail("no private temporary file appeared")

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
