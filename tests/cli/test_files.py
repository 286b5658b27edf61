import os
import resource
import signal
import stat
import time
from pathlib import Path

import pytest

import tdagzip


def wait_for_temporary():
    for _ in range(2000):
        for path in Path().glob(".tdagzip-*"):
            return path
        time.sleep(0.01)
    pytest.fail("no temporary file appeared")


def test_an_existing_target_is_replaced_only_with_force(run, fail, book):
    target = Path("book.txt.tdz")
    target.write_bytes(b"precious")
    assert "book.txt.tdz: already exists" in fail("book.txt")
    assert target.read_bytes() == b"precious"
    run("-f", "book.txt")
    assert tdagzip.decompress(target.read_bytes()) == book.read_bytes()


def test_an_existing_target_survives_a_forced_run_that_fails(fail, book):
    original = book.read_bytes()
    Path("book.txt.tdz").write_bytes(tdagzip.compress(b"other")[:-1])
    assert "truncated" in fail("-df", "book.txt.tdz")
    assert book.read_bytes() == original


def test_a_target_that_appears_meanwhile_is_kept(start):
    process = start("-o", "out")
    wait_for_temporary()
    Path("out").write_bytes(b"precious")
    assert b"out: already exists" in process.communicate(b"data")[1]
    assert os.listdir() == ["out"]
    assert Path("out").read_bytes() == b"precious"


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_never_its_own_output(fail, book, link):
    link("book.txt", "alias")
    assert "same file" in fail("-f", "book.txt", "-o", "alias")


def test_a_link_at_a_derived_name_is_replaced_and_not_followed(run, book):
    Path("other").write_bytes(b"precious")
    os.symlink("other", "book.txt.tdz")
    run("-f", "book.txt")
    assert Path("other").read_bytes() == b"precious"
    assert not os.path.islink("book.txt.tdz")


def test_a_fifo_is_written_to_and_not_replaced(start, book):
    os.mkfifo("pipe")
    process = start("book.txt", "-o", "pipe")
    assert tdagzip.decompress(Path("pipe").read_bytes()) == book.read_bytes()
    assert process.wait() == 0
    assert Path("pipe").is_fifo()


def test_output_takes_its_sources_mode_and_time(run, book):
    book.chmod(0o640)
    os.utime(book, ns=(1, 1_234_567_890_123_456_789))
    run("book.txt")
    status = os.stat("book.txt.tdz")
    assert (stat.S_IMODE(status.st_mode), status.st_mtime_ns) == (0o640, book.stat().st_mtime_ns)


def test_output_from_stdin_follows_the_umask(run):
    run("-o", "out", data=b"data", umask=0o027)
    assert stat.S_IMODE(os.stat("out").st_mode) == 0o640


def test_a_failed_write_names_the_target_and_leaves_no_file(fail, book):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

    # Under this limit Python would also cut its own byte-code files short.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    message = fail("book.txt", preexec_fn=limit, env=environment)
    assert message == "tdagzip: book.txt.tdz: File too large"
    assert os.listdir() == ["book.txt"]


def test_a_folder_is_refused(fail):
    os.mkdir("folder")
    assert fail("folder") == "tdagzip: folder: Is a directory"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_removes_the_private_temporary_file(start, number):
    process = start("-o", "out", preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    assert stat.S_IMODE(wait_for_temporary().stat().st_mode) == 0o600
    process.send_signal(number)
    assert process.wait(20) == -number
    assert os.listdir() == []
