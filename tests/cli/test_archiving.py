import io
import os
import shutil
import socket
import stat
import subprocess
import tarfile
from pathlib import Path

import pytest

import tdagzip

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def site():
    for name in "b.c", "a.h", "z.c", "build/x.o", "lib/build/y.o", "lib/n1.txt":
        Path("site", name).parent.mkdir(parents=True, exist_ok=True)
        Path("site", name).write_text(name)
    Path("site/empty").mkdir()
    return Path("site")


def opened(archive):
    data = archive if isinstance(archive, bytes) else Path(archive).read_bytes()
    return tarfile.open(fileobj=io.BytesIO(tdagzip.decompress(data)))


def names(archive):
    return opened(archive).getnames()


def test_a_folder_comes_before_its_files_and_then_its_folders(run, site):
    run("--archive", "--verify", "site")
    inside = "a.h b.c z.c build build/x.o empty lib lib/n1.txt lib/build lib/build/y.o"
    assert names("site.tar.tdz") == ["site", *(f"site/{name}" for name in inside.split())]
    assert opened("site.tar.tdz").extractfile("site/lib/n1.txt").read() == b"lib/n1.txt"


def test_any_spelling_and_the_library_give_the_same_bytes(run, site, monkeypatch):
    expected = run("--archive", "-c", "site")
    os.utime(site / "a.h", ns=(1, (site / "a.h").stat().st_mtime_ns))
    tdagzip.create_archive(site, file := io.BytesIO(), verify=True)
    assert file.getvalue() == expected
    monkeypatch.chdir(site)
    for spelling in ".", "../site/", "lib/..", os.getcwd():
        run("--archive", "-f", spelling)
        assert Path("../site.tar.tdz").read_bytes() == expected


def test_an_archive_is_replaced_only_by_force(run, fail, site):
    tdagzip.create_archive("site")
    assert "already exists" in fail("--archive", "site")
    with pytest.raises(FileExistsError):
        tdagzip.create_archive("site")


@posix
def test_the_output_is_not_in_itself(run, shell, site):
    expected = names(run("--archive", "-c", "site"))
    for _ in range(2):
        run("--archive", "site", "-fo", "site/lib/out")
        assert names("site/lib/out") == expected
    shell("tdagzip --archive -c site > site/lib/out")
    assert names("site/lib/out") == expected
    os.unlink("site/lib/out")
    tdagzip.create_archive("site", "site/lib/out")
    assert names("site/lib/out") == expected


@pytest.mark.parametrize(
    ("args", "status", "cause"),
    [
        ([], 2, "needs a FOLDER"),
        (["--rm", "site"], 2, "removes no folder"),
        (["-c", "site", "site"], 2, "takes one folder"),
        (["-C", "elsewhere", "site"], 2, "needs --extract"),
        (["site/a.h"], 1, "Not a directory"),
        (["absent"], 1, "absent: "),
        ([os.sep], 1, "no name"),
    ],
)
def test_what_cannot_be_done_is_refused(fail, site, args, status, cause):
    assert cause in fail("--archive", *args, status=status)
    assert os.listdir() == ["site"]


@pytest.mark.parametrize(
    "pattern",
    ["build", "*.o", "site/build", "lib/*.o", "uild", "[^a].?", r"\a.h", "n[[:digit:]]*", "*/lib"],
)
def test_patterns_exclude_what_tars_do(run, needs, site, pattern):
    needs("tar")
    theirs = subprocess.check_output(["tar", "--exclude", pattern, "-cf", "-", "site"])
    ours = names(run("--archive", "-c", "--exclude", pattern, "site"))
    assert sorted(ours) == sorted(names(tdagzip.compress(theirs, level=1)))


def test_a_pattern_never_excludes_the_folder_itself(run, site, monkeypatch):
    monkeypatch.chdir(site)
    patterns = (f"--exclude={one}" for one in (".*", "s*", "./build/", "site/lib", "*.c"))
    assert names(run("--archive", "-c", *patterns, ".")) == ["site", "site/a.h", "site/empty"]


def described(top):
    found = {}
    for path in [top, *top.rglob("*")]:
        status = path.lstat()
        held = os.readlink(path) if path.is_symlink() else path.is_file() and path.read_bytes()
        found[path.relative_to(top)] = status.st_mode, status.st_nlink, int(status.st_mtime), held
    return found


@posix
@pytest.mark.parametrize("program", ["tar", "bsdtar"])
def test_other_programs_restore_every_kind_of_member(run, needs, site, program):
    needs(program)
    for name in "x" * 200, "é" * 45, os.fsdecode(b"\xff\n"), f"{'d' * 120}/{'e' * 90}":
        (site / name).parent.mkdir(exist_ok=True)
        (site / name).write_bytes(b"data")
    os.link(site / ("x" * 200), site / "lib/hard")
    os.symlink("../a.h", site / "lib/soft")
    os.symlink("y" * 150, site / "dangling")
    os.symlink("lib", site / "shortcut")
    os.mkfifo(site / "fifo")
    for number, path in enumerate([site, *site.rglob("*")]):
        os.utime(path, (0, 1000 * number - 1000), follow_symlinks=False)
    (site / "lib/build").chmod(0o555)
    (site / "build").chmod(0o700)
    os.mkdir("back")
    tar = tdagzip.decompress(run("--archive", "-c", "site"))
    subprocess.run([program, "-xpf", "-", "-C", "back"], input=tar, check=True)
    assert described(Path("back/site")) == described(site)


@posix
def test_a_socket_is_skipped_with_a_warning(tell, site):
    with socket.socket(socket.AF_UNIX) as server:
        server.bind("site/socket")
    archive, message = tell("--archive", "-c", "site")
    assert "site/socket: skipped" in message
    assert "site/socket" not in names(archive)


@posix
def test_a_tree_may_be_deeper_than_a_path_is_long(run, monkeypatch):
    with monkeypatch.context() as inside:
        for _ in range(30):
            os.mkdir("d" * 200)
            inside.chdir("d" * 200)
        Path("leaf").write_bytes(b"deep")
    tar = opened(run("--archive", "-1c", "d" * 200))
    assert tar.extractfile(f"{'d' * 200}/" * 30 + "leaf").read() == b"deep"
    shutil.rmtree("d" * 200)


def test_a_system_that_cannot_open_folders_gives_the_same_bytes(run, site, monkeypatch):
    monkeypatch.setattr(os, "supports_dir_fd", set())
    tdagzip.create_archive("site")
    assert Path("site.tar.tdz").read_bytes() == run("--archive", "-c", "site")


@posix
def test_what_cannot_be_read_is_named_and_the_rest_is_kept(finish, unprivileged, site):
    (site / "b.c").chmod(0)
    (site / "build").chmod(0)
    status, _, errors = finish("--archive", "site", under=unprivileged)
    (site / "build").chmod(stat.S_IRWXU)
    assert status == 1
    assert errors.decode().splitlines() == [
        "tdagzip: site/b.c: warning: not read: Permission denied",
        "tdagzip: site/build: warning: not read: Permission denied",
        "tdagzip: site.tar.tdz: written, but 2 files changed or could not be read",
    ]
    assert {"site/b.c", "site/build", "site/z.c"} - set(names("site.tar.tdz")) == {"site/b.c"}


def rewrite(path):
    before = path.stat()
    path.write_bytes(b"y" * before.st_size)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda path: os.truncate(path, 900_000), "grew"),
        (lambda path: os.truncate(path, 300_000), "shrank .* last 300,000 bytes"),
        (rewrite, "changed"),
    ],
)
def test_a_file_that_changes_is_reported_and_the_tar_stays_valid(site, monkeypatch, change, cause):
    path, feed = site / "b.c", tdagzip.Compressor.feed

    def feed_and_change_once(self, data):
        monkeypatch.setattr(tdagzip.Compressor, "feed", feed)
        change(path)
        return feed(self, data)

    def create(**keywords):
        path.write_bytes(b"x" * 600_000)
        monkeypatch.setattr(tdagzip.Compressor, "feed", feed_and_change_once)
        tdagzip.create_archive("site", level=1, **keywords)

    with pytest.raises(OSError, match=cause):
        create()
    assert os.listdir() == ["site"]
    errors = []
    create(on_error=errors.append)
    assert [error.filename for error in errors] == [str(path)]
    tar = opened("site.tar.tdz")
    assert tar.getmember("site/b.c").size == 600_000
    assert tar.extractfile("site/z.c").read() == b"z.c"
