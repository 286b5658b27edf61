import os
import resource
import subprocess
from pathlib import Path

import pytest

import tdagzip
from tdagzip.cli.files.handles import FileError, Place
from tdagzip.cli.files.walk import walk


def make(*names):
    for name in map(Path, names):
        name.parent.mkdir(parents=True, exist_ok=True)
        name.write_text(str(name))


def files():
    return sorted(str(path) for path in Path().rglob("*") if not path.is_dir())


def test_a_tree_round_trips(run):
    names = ["top/-", "top/a/b/one", "top/a/two", "top/z"]
    make(*names)
    run("-r", "--rm", "top")
    assert files() == [f"{name}.tdz" for name in names]
    make("top/plain")
    run("test", "-r", "top")
    assert run("-lr", "top/").count(b".tdz\n") == len(names)
    assert run("-drcf", "top") == b"top/-top/a/b/onetop/a/twotop/plaintop/z"
    run("-dr", "--rm", "top")
    assert files() == sorted([*names, "top/plain"])
    assert [Path(name).read_text() for name in names] == names


def test_links_special_files_and_our_own_files_are_left_alone(tell):
    make("outside/secret", "top/a", "top/done.tdz", "top/.tdagzip-0123456789abcdef")
    os.symlink("../outside", "top/folder")
    os.symlink("../outside/secret", "top/file")
    os.mkfifo("top/pipe")
    before = files()
    messages = tell("-rf", "--rm", "top")[1].splitlines()
    assert set(files()) ^ set(before) == {"top/a", "top/a.tdz"}
    skipped = [line.split(": ")[1] for line in messages]
    assert skipped == ["top/done.tdz", "top/file", "top/folder", "top/pipe"]


def test_a_named_link_is_not_followed_either(fail):
    make("outside/secret")
    os.symlink("outside", "link")
    assert "link: is a symbolic link" in fail("-r", "link")
    assert os.listdir("outside") == ["secret"]


def test_the_file_behind_stdout_is_not_read(tell):
    make("a")
    with open("all", "wb") as output:
        assert "all: skipped" in tell("-rc", ".", stdout=output)[1]
    assert tdagzip.decompress(Path("all").read_bytes()) == b"a"


@pytest.mark.parametrize("mode", [0o000, 0o400])
def test_a_closed_folder_is_reported_and_the_rest_is_done(fail, unprivileged, mode):
    make("top/closed/a", "top/z")
    os.chmod("top/closed", mode)
    message = fail("-r", "top", under=unprivileged)
    os.chmod("top/closed", 0o700)
    assert message == "tdagzip: top/closed: Permission denied"
    assert Path("top/z.tdz").exists()


def test_depth_is_bounded_by_neither_paths_nor_open_files_nor_the_stack(run, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))

    try:
        for _ in range(1200):
            os.mkdir("deep")
            os.chdir("deep")
        make("a", tmp_path / "deep/z")
        run("-r", "--rm", "deep", cwd=tmp_path, preexec_fn=limit)
        assert os.listdir() == ["a.tdz"]
        assert (tmp_path / "deep/z.tdz").exists()
    finally:  # The tree is too deep for pytest to remove.
        subprocess.run(["rm", "-rf", tmp_path / "deep"], check=True)


def test_a_folder_moved_meanwhile_does_not_lead_out_of_the_tree():
    make("top/inner/a", "top/z", "outside/z")
    places = walk(Place("top"))
    assert next(places).name == "top/inner/a"
    os.rename("top/inner", "outside/inner")
    (error,) = places
    assert isinstance(error, FileError)
    assert "top/inner: was moved" in str(error)
