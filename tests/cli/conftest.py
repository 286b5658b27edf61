import subprocess
import sys

import pytest


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Start the real command, with pipes for the streams that are not given."""
    processes = []

    def start(*args, **given):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        processes.append(
            subprocess.Popen([sys.executable, "-m", "tdagzip", *args], **pipes | given)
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
