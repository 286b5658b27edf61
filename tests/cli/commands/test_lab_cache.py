import re
from pathlib import Path

import pytest

IDS = [*range(5)] * 20


def test_the_simulation_is_seeded_and_shows_each_group(run):
    first, again, other = (
        run("lab", "cache", "--requests", "300", "--seeds", "2", "--seed", seed) for seed in "112"
    )
    assert first == again != other
    assert re.findall(rb"^(\d+) users, TDAG .* s ", first, re.M) == [b"10", b"6", b"2"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("".join(f"{one}\n" for one in IDS), []),
        ("# Saved today\r\npage\r\n" + "".join(f" {one}\r\n\r\n" for one in IDS), []),
        ("Who;Page\n" + "".join(f'"a, b";{one}\n' for one in IDS) + "c;\n", ["--column", "page"]),
    ],
    ids=["plain", "headed", "table"],
)
def test_a_trace_is_replayed_however_it_was_saved(tell, text, options):
    Path("trace").write_text(text, "utf-16")
    users = ["--user-column", "who"] if options else []
    output = tell("lab", "cache", "trace", "--slots", "4", *options, *users)[0].decode()
    assert "Requests: 100. Distinct ids: 5. Users: 1." in output
    assert re.search(r"LRU +0\.0% +0 +100 +0 +0 +100\n", output)
    assert re.search(r"TDAG +[789]\d\.0%", output)
    assert re.search(r"Belady +72\.0% +72 +28 +0 +0 +28\n", output)


def test_a_table_that_is_read_as_lines_gets_a_warning(tell):
    assert "give --column" in tell("lab", "cache", "-", data=b"a,1\nb,2\n")[1]


def test_bad_input_is_named(fail):
    assert "stdin: has no requests" in fail("lab", "cache", "-", data=b"\n")
    assert "gone: No such file" in fail("lab", "cache", "gone")
    assert "--slots needs a TRACE" in fail("lab", "cache", "--slots", "3", status=2)
    assert "for the simulation" in fail("lab", "cache", "-", "--seed", "3", status=2)
    assert "need --column" in fail("lab", "cache", "-", "--user-column", "1", status=2)
    assert "from 0 to 1" in fail("lab", "cache", "--min-probability", "nan", status=2)
