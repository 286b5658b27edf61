import mmap
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tdagzip


def test_the_last_of_keep_and_rm_counts(run, book):
    run("--rm", "-k", "book.txt")
    assert book.exists()
    run("-k", "--rm", "-f", "book.txt")
    assert os.listdir() == ["book.txt.tdz"]


def test_the_output_and_its_folder_are_synced_before_the_source_goes(run, strace, book):
    run("--rm", "book.txt", under=[*strace("trace=/sync|link|rename", log="log"), "-y"])
    steps = [
        r"fsync\(.*/\.tdagzip-",
        r'link(at)?\(.*"book\.txt\.tdz"',
        rf"fsync\(\d+<{re.escape(os.getcwd())}>",
        r'unlink(at)?\(.*"book\.txt"',
    ]
    assert re.search("(?s:.*)".join(steps), Path("log").read_text())


@pytest.mark.parametrize("nth", [1, 2])
def test_a_failed_sync_keeps_the_source(fail, strace, book, nth):
    message = fail("--rm", "book.txt", under=strace(f"inject=fsync:error=EIO:when={nth}"))
    assert message.endswith("Input/output error")
    assert book.exists()


def test_a_file_system_without_hard_links_works(run, strace, book):
    run("--rm", "book.txt", under=strace("inject=/^link:error=EPERM"))
    assert os.listdir() == ["book.txt.tdz"]


@pytest.mark.parametrize("flags", [["-t"], ["-l"], ["-dc"], ["-c"], ["-do", "-"]])
def test_nothing_is_removed_unless_a_file_is_made(tell, flags):
    Path("a.tdz").write_bytes(tdagzip.compress(b"data"))
    with open("out", "wb") as output:
        assert re.search("kept|removes nothing", tell("--rm", *flags, "a.tdz", stdout=output)[1])
    assert Path("a.tdz").exists()


def test_output_to_a_fifo_keeps_the_source(start, book):
    os.mkfifo("pipe")
    process = start("--rm", "book.txt", "-o", "pipe")
    Path("pipe").read_bytes()
    assert b"book.txt: kept" in process.communicate()[1]
    assert book.exists()


def test_stdin_is_not_taken_for_a_file_named_dash(run):
    Path("-").write_bytes(b"data")
    with open("-", "rb") as source:
        run("--rm", "-o", "out", "-", stdin=source)
    assert Path("-").exists()


def test_a_symbolic_link_and_its_file_are_kept(fail, book):
    os.symlink("book.txt", "link")
    assert fail("--rm", "-f", "link").endswith("kept, because it is a symbolic link")
    assert Path("link").read_bytes() == tdagzip.decompress(Path("link.tdz").read_bytes())


def test_a_fifo_is_kept(start):
    os.mkfifo("pipe")
    process = start("--rm", "pipe", "-o", "out")
    Path("pipe").write_bytes(b"data")
    assert b"kept, because it is not a regular file" in process.communicate()[1]
    assert Path("pipe").is_fifo()


def test_one_of_several_hard_links_is_removed_only_with_force(run, fail, book):
    os.link("book.txt", "twin")
    assert "other hard links" in fail("--rm", "book.txt")
    run("--rm", "-f", "book.txt")
    assert sorted(os.listdir()) == ["book.txt.tdz", "twin"]


def append(path):
    with path.open("ab") as file:
        file.write(b"more")


def rewrite_unseen(path):
    """Change a byte, and neither the size nor the time."""
    before = path.stat()
    with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as memory:
        memory[0] ^= 1
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def rotate(path):
    path.rename("old")
    path.write_bytes(b"new")


@pytest.fixture
def meanwhile(start, strace, tmp_path_factory):
    """Run the command, but halt it at its `nth` `call` for a change. Return status and messages."""

    def meanwhile(change, call, nth, *args):
        log = tmp_path_factory.mktemp("trace") / "log"
        os.mkfifo(log)
        under = strace(f"trace={call}", f"inject={call}:signal=STOP:when={nth}", log=log)
        process = start(*args, under=under, start_new_session=True)
        with log.open() as lines:
            assert any("stopped by SIGSTOP" in line for line in lines)
            change()
            os.killpg(process.pid, signal.SIGCONT)
            errors = process.communicate(timeout=60)[1].decode()
        return process.returncode, errors

    return meanwhile


@pytest.mark.parametrize(
    ("change", "cause"), [(append, "changed"), (rewrite_unseen, "changed"), (rotate, "replaced")]
)
def test_a_source_that_changes_is_kept(meanwhile, book, change, cause):
    status, errors = meanwhile(lambda: change(book), "fsync", 1, "--rm", "book.txt")
    assert status == 1
    assert errors.endswith(f"{cause} while it was read\n")
    assert book.exists()


def test_without_rm_a_change_is_a_warning(meanwhile, book):
    status, errors = meanwhile(lambda: append(book), "fchmod", 1, "book.txt")
    assert (status, errors) == (0, "tdagzip: book.txt: warning: it changed while it was read\n")


def test_a_source_whose_output_has_gone_is_kept(meanwhile, book):
    status, errors = meanwhile(Path("book.txt.tdz").unlink, "fsync", 2, "--rm", "book.txt")
    assert status == 1
    assert "book.txt.tdz has been moved" in errors
    assert book.exists()


@pytest.mark.parametrize(("added", "is_removed"), [(b"", True), (b"another's", False)])
def test_where_a_link_has_a_new_inode_number_the_bytes_decide(book, added, is_removed):
    script = f"""
import os
def link(old, new, **_):
    with open(old, "rb") as source, open(new, "xb") as target:
        target.write(source.read() + {added})
os.link = link
from tdagzip.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "--rm", book.name], capture_output=True)
    assert (done.returncode == 0, not book.exists()) == (is_removed, is_removed)
    assert (b"moved or replaced" in done.stderr) != is_removed
