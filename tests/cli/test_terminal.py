import os
import select
import subprocess
import time
import warnings

import pytest

from tdagzip.cli import messages
from tdagzip.cli.progress import DELAY_SECONDS


@pytest.fixture
def terminal():
    screen, device = os.openpty()
    yield screen, device
    os.close(screen)
    os.close(device)


def test_long_work_shows_a_bar_on_a_terminal_only(start, terminal):
    screen, device = terminal
    piped = start(stdout=subprocess.DEVNULL)
    start(stdout=subprocess.DEVNULL, stderr=device)
    assert select.select([screen], [], [], 20)[0]
    assert b"stdin: " in os.read(screen, 1000)
    time.sleep(DELAY_SECONDS / 2)
    assert piped.communicate(b"data")[1] == b""


def test_compressed_data_is_kept_off_a_terminal(fail, terminal):
    assert "stdout: is a terminal" in fail(stdout=terminal[1], data=b"data")
    assert "stdin: is a terminal" in fail("-d", stdin=terminal[1])
    assert "stdin: is a terminal" in fail("list", stdin=terminal[1])


def test_force_lets_compressed_data_onto_a_terminal(run, terminal):
    run("-f", stdout=terminal[1], data=b"data")
    assert b"TDZ" in os.read(terminal[0], 1000)


def test_a_warning_is_one_plain_line(capsys):
    with warnings.catch_warnings(action="always"):
        messages.show_warnings_plainly()
        warnings.warn("this will be slow", RuntimeWarning, stacklevel=1)
    assert capsys.readouterr().err == "tdagzip: warning: this will be slow\n"
