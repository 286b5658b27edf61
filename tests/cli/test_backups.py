import json
import os
import random
import re
import sys
import tarfile
from pathlib import Path

import pytest

import tdagzip

SMALL = "-1", "--block-size=20K"


@pytest.fixture(autouse=True)
def _old_and_new(_in_empty_folder, versions):
    for name, data in zip(["old", "new"], versions(60_000, 2), strict=True):
        Path(name).write_bytes(data)


def names():
    return sorted(os.listdir())


@pytest.mark.parametrize(
    ("flags", "window"),
    [([], 0), (["--long"], 4 << 30), (["--long=64G"], 64 << 30), (["--long=27"], 1 << 27)],
)
def test_long_sets_the_window_and_never_takes_the_next_word(run, flags, window):
    data = Path("old").read_bytes() * 2
    Path("both").write_bytes(data)
    run(*SMALL, *flags, "both")
    (record,) = json.loads(run("list", "--json", "both.tdz"))
    assert record["window_bytes"] == window
    assert (record["compressed_bytes"] < 61_000) == bool(window)
    assert run("decompress", "-c", *flags, "both.tdz") == data


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--long=2T"], "more than 1T"),
        (["--long=far"], "'far'"),
        (["--long", "--rsyncable"], "independent"),
        (["--patch-from=old", "--rsyncable"], "independent"),
    ],
)
def test_bad_flags_are_refused(fail, flags, cause):
    assert cause in fail(*flags, "new", status=2)


def test_a_patch_comes_back_with_an_old_file_from_a_pipe(run, shell):
    run("--patch-from", "old", "new")
    assert os.path.getsize("new.tdz") < 1000
    assert re.search(rb"patch/[0-9a-f]{8} +new.tdz", run("-l", "new.tdz"))
    shell("cat new | tdagzip --patch-from <(cat old) | cmp - new.tdz")
    shell("tdagzip -dc --patch-from <(cat old) new.tdz | cmp - new")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "none was given; --patch-from names the old file"),
        (["--patch-from=new"], "a different one"),
        (["--patch-from", os.devnull], "a different one, 0 bytes"),
        (["--patch-from=absent"], "absent: cannot read the old file"),
    ],
)
def test_a_missing_or_wrong_old_file_gives_no_output(fail, flags, cause):
    Path("a.tdz").write_bytes(tdagzip.compress(Path("new").read_bytes(), patch_from="old"))
    assert cause in fail("-d", "--rm", *flags, "a.tdz")
    with open("out", "wb") as output:
        assert cause in fail("-dc", *flags, "a.tdz", stdout=output)
    assert (names(), os.path.getsize("out")) == (["a.tdz", "new", "old", "out"], 0)


def test_the_old_file_is_never_replaced_or_removed(fail, tell):
    old = Path("old").read_bytes()
    assert "both the old file and the output" in fail("--patch-from=old", "-fo", "old", "new")
    assert "old: kept, because it is the old file" in tell("--patch-from=old", "--rm", *names())[1]
    assert "both the old file and the output" in fail("-df", "--patch-from=old", "old.tdz")
    assert (names(), Path("old").read_bytes()) == (["new.tdz", "old", "old.tdz"], old)


CHAIN = "--patch-from=a.tdz", "--patch-from=b.tdz"


@pytest.fixture
def chain():
    """The old file, the new as a patch against it, and c.tdz, a third version of the same."""
    old, new = Path("old").read_bytes(), Path("new").read_bytes()
    files = {"a.tdz": tdagzip.compress(old), "b.tdz": tdagzip.compress(new, patch_from=old)}
    files["c.tdz"] = tdagzip.compress(new + b"more", patch_from=new)
    for name, data in files.items():
        Path(name).write_bytes(data)
    return files


def test_a_broken_chain_is_named_and_gives_no_output(chain, fail):
    before = names()
    for flags in ["new"], ["-d", "c.tdz"], ["--archive", ".", "-o", "out"]:
        message = fail("--patch-from=b.tdz", *flags)
        assert "missing: b.tdz is a patch against 60,000 bytes" in message
        assert "--patch-from names" in message
    Path("c.tdz").write_bytes(tdagzip.compress(b"small", patch_from="new"))
    assert "a.tdz: cannot decode" in (message := fail("-t", *CHAIN, "--max-output=9K", "c.tdz"))
    assert "--max-output sets the limit" in message
    assert names() == before


def test_no_link_is_replaced_appended_to_or_removed(chain, run, fail, tell):
    both = "both the old file and the output"
    for link in "a.tdz", "b.tdz":
        for flags in (
            ["new"],
            ["-d", "c.tdz"],
            ["--archive", "."],
            ["--repair", "--parity", "c.tdz"],
        ):
            assert both in fail(*CHAIN, "-fo", link, *flags)
        with open(link, "ab") as output:
            assert both in fail(*CHAIN, "-c", "new", stdout=output)
    assert tell(*CHAIN, "-d", "--rm", "a.tdz", "b.tdz")[1].count("kept, because it is the old") == 2
    with tarfile.open("trap.tar", "w") as tar:
        tar.add("new", "a.tdz")
    run(*CHAIN, "trap.tar")
    assert "would replace the old file" in fail(*CHAIN, "-f", "--extract", "trap.tar.tdz")
    assert {name: Path(name).read_bytes() for name in chain} == chain


@pytest.mark.parametrize("fault", ["File too large", "No such file"])
@pytest.mark.parametrize("flags", [["--long", "a"], ["-d", "b.tdz"]])
def test_a_failing_temporary_folder_loses_nothing_and_leaves_nothing(start, flags, fault):
    data = random.Random(1).randbytes(200_000)
    Path("a").write_bytes(data)
    Path("b.tdz").write_bytes(tdagzip.compress(data, block_size=20_000, window=1 << 30))
    Path("scratch").mkdir()
    before, folder = names(), Path("scratch" if "large" in fault else "absent").absolute()
    # The window moves to its file at once, and the output never gets as far as the limit.
    code = (
        "import resource, sys; from tdagzip.container.far import window; window.MOST_IN_MEMORY = 0;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)); del sys.argv[1:4];"
        "from tdagzip.cli import main; main()"
    )
    environment = os.environ | {"TMPDIR": str(folder)}
    process = start(*SMALL, "--rm", *flags, under=[sys.executable, "-Bc", code], env=environment)
    (line,) = process.communicate(timeout=60)[1].decode().splitlines()
    assert f"temporary file in {folder}: {fault}" in line
    assert (process.returncode, names(), os.listdir("scratch")) == (1, before, [])


def test_rsync_sends_little_of_an_rsyncable_file_after_an_insertion(needs, shell, run, prose):
    needs("rsync")

    def share_sent(*flags):
        for name, data in ("a", prose), ("b", prose[:9000] + b"one more word" + prose[9000:]):
            Path(name).write_bytes(run(*SMALL, *flags, data=data))
        statistics = shell("rsync --no-whole-file --ignore-times --stats --no-h -B 200 b a")
        return int(re.search(rb"Literal data: (\d+)", statistics)[1]) / os.path.getsize("b")

    assert share_sent("--rsyncable") < 0.25 < 0.9 < share_sent()
