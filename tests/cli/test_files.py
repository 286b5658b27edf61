import os
import resource
import stat
from pathlib import Path

import pytest

import tdagzip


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


def test_a_target_that_appears_meanwhile_is_kept(start, wait_for_temporary):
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
    assert fail("folder").startswith("tdagzip: folder: is a folder; use -r")


def test_appending_to_the_input_is_refused(fail, book):
    with book.open("ab") as output:
        assert "same file" in fail("-c", "book.txt", stdout=output)
    with book.open("rb") as source:
        assert "same file" in fail("-fo", "book.txt", stdin=source)
    assert book.stat().st_size == 2000


def test_a_chosen_link_is_followed_and_kept(run, book):
    os.mkdir("elsewhere")
    os.symlink("elsewhere/out", "link")
    run("book.txt", "-o", "link")
    assert os.path.islink("link")
    assert tdagzip.decompress(Path("elsewhere/out").read_bytes()) == book.read_bytes()


def test_a_link_to_stdout_appends_as_the_shell_asked(shell, book):
    os.symlink("/dev/fd/1", "stdout")
    shell("tdagzip book.txt -o stdout > log; tdagzip -f book.txt -o stdout >> log")
    assert tdagzip.decompress(Path("log").read_bytes()) == book.read_bytes() * 2


def make_device(name, like):
    try:
        os.mknod(name, stat.S_IFCHR | 0o622, os.stat(like).st_rdev)
        os.close(os.open(name, os.O_WRONLY))
    except (PermissionError, FileNotFoundError):
        pytest.skip("cannot make a device node")
    return os.stat(name)


@pytest.mark.parametrize("flags", [[], ["-f", "--rm"]])
def test_a_device_is_written_to_and_stays_as_it_was(tell, book, flags):
    before = make_device("null", os.devnull)
    os.chown(book, 12345, 12345)
    tell("book.txt", "-o", "null", *flags)
    assert os.stat("null")[:6] == before[:6]  # Mode, inode, device, links, owner and group.
    assert book.exists()


@pytest.mark.parametrize("args", [["-c", "book.txt"], ["-dc", "a.tdz"], ["-l", "a.tdz"], ["-h"]])
def test_a_full_disk_gives_status_1(fail, book, args):
    make_device("full", "/dev/full")
    Path("a.tdz").write_bytes(tdagzip.compress(b"data"))
    with open("full", "wb") as full:
        assert fail(*args, stdout=full).endswith("No space left on device")


def test_fifos_substitutions_and_links_can_be_read(shell, book):
    os.mkfifo("pipe")
    os.symlink("book.txt", "link")
    packed = shell("cat book.txt > pipe & tdagzip -c pipe <(cat book.txt) link")
    assert tdagzip.decompress(packed) == book.read_bytes() * 3


def test_a_fifo_gets_no_file_named_after_it_and_is_not_waited_for(fail):
    os.mkfifo("pipe")
    assert "pipe: not a regular file" in fail("pipe")


def test_a_closed_standard_stream_is_not_confused_with_a_file(run, fail, book):
    book.chmod(0o604)
    run("book.txt", preexec_fn=lambda: os.close(0))
    assert os.stat("book.txt.tdz").st_mode == book.stat().st_mode
    message = fail("-c", "book.txt", preexec_fn=lambda: os.close(1))
    assert message == "tdagzip: stdout: Bad file descriptor"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_is_copied_and_else_nobody_gains_access(run, book, unprivileged):
    os.chown(book, 12345, 23456)
    book.chmod(0o4664)
    run("book.txt", "-o", "owned")
    run("book.txt", "-o", "ours", under=unprivileged)
    assert [
        (status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode))
        for status in map(os.stat, ["owned", "ours"])
    ] == [(12345, 23456, 0o664), (0, os.getegid(), 0o644)]


def test_awkward_names_round_trip(run):
    longest = b"n" * (os.pathconf(".", "PC_NAME_MAX") - len(".tdz"))
    names = [b"a b", b"a\nb", b"-d", b"\xff\xfe", b".tdz", b".hidden", b"a.tar", b"*", longest]
    for name in names:
        Path(os.fsdecode(name)).write_bytes(name)
    run("--rm", "--", *names)
    assert sorted(os.listdir(b".")) == sorted(name + b".tdz" for name in names)
    run("-d", "--rm", "--", *os.listdir())
    assert {os.fsencode(path): path.read_bytes() for path in Path().iterdir()} == {
        name: name for name in names
    }


def test_a_name_too_long_for_the_suffix_is_refused(fail):
    name = "n" * os.pathconf(".", "PC_NAME_MAX")
    Path(name).touch()
    assert fail("--rm", name).endswith(".tdz: File name too long")
    assert os.listdir() == [name]


@pytest.mark.skipif(not hasattr(os, "O_PATH"), reason="needs Linux")
def test_a_path_too_long_for_the_temporary_name_works(run):
    folder = "/".join(["d" * 194] * 21)[:4088]
    os.makedirs(folder)
    Path(folder, "a").write_bytes(b"data")
    run("--rm", f"{folder}/a")
    assert os.listdir(folder) == ["a.tdz"]
