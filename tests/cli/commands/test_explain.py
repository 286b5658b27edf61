import json
import os
import re
import subprocess
from base64 import b64encode
from hashlib import sha256
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

HOSTILE = (
    "</p></main><script>document.title='ran'</script><img src=x onerror=alert(1)> &amp; \"q\"\n"
    "\x1b]0;title\x07\x1b[2J \x9b31m \u202eevil\u2066 back\rover é語語語語語語\n"
).encode() + b"bad \xff byte\n"
SHOWN = [
    HOSTILE.split(b"\n")[0].decode(),
    r"\x1b]0;title\x07\x1b[2J \x9b31m \u202eevil\u2066 back\rover é語語語語語語",
    r"bad \xff byte",
]
SHADE = re.compile(r"\x1b\[(38;5;16;48;5;\d+|0)m")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.rows, self.row = set(), set(), {}, None
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= dict(attrs).keys()
        self.row = dict(attrs).get("id") if tag == "p" else self.row

    def handle_endtag(self, tag):
        self.row = None if tag == "p" else self.row

    def handle_data(self, data):
        if self.row:
            self.rows[self.row] = self.rows.get(self.row, "") + data


def test_colour_shades_whole_characters_and_the_text_stays_text(run):
    output = run("explain", "--color=always", data=HOSTILE).decode()
    assert SHADE.search(output)
    lines = SHADE.sub("", output).split("\n")
    assert [line[17:].rstrip() for line in lines[:3]] == SHOWN
    bits = sum(float(line.split()[1]) for line in lines[:3])
    total = re.match(rf"{len(HOSTILE)} bytes cost ([\d,]+) bits", lines[-2])
    assert int(total[1].replace(",", "")) == pytest.approx(bits, abs=1)


@pytest.mark.parametrize("view", [[], ["--top", "3"], ["--json"], ["--definitions"], ["--tree"]])
def test_a_pipe_gets_nothing_that_a_terminal_would_obey(run, view):
    output = run("explain", *view, data=HOSTILE * 5).decode()
    assert output.replace("\n", "").isprintable()
    assert output.count("\n") > 3


@pytest.mark.parametrize(("no_color", "colored"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_is_refused(run, no_color, colored):
    screen, device = os.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    run("explain", data=b"text\n", stdout=device, env=environment)
    assert (b"\x1b[" in os.read(screen, 4096)) == colored
    os.close(screen)
    os.close(device)


def test_without_colour_marks_stand_under_the_surprise(run):
    lines = run("explain", data=b"all is well\n" * 50 + b"all is Zell\n").decode().splitlines()
    row = next(n for n, line in enumerate(lines) if "Zell" in line)
    assert lines[row].split()[0] == "51"
    assert lines[row + 1].index("#") == lines[row].index("Z")


def test_top_gives_the_line_numbers_of_a_windows_file(run):
    lines = [f"12:{n % 60:02} job {n} is done" for n in range(400)]
    lines[76] = "Pardon the café's interruption"
    Path("log").write_bytes("\r\n".join(lines).encode("utf-16"))
    found = run("explain", "--top", "1", "log").decode().splitlines()[1]
    assert (found.split()[0], found[25:]) == ("77", lines[76])


def test_every_list_of_odd_lines_marks_the_field(run):
    log = "語 status=200 ok\n".encode() * 50 + "語 status=5\x1b3 ok\n".encode()
    _, row, marks = run("explain", "--top=1", data=log).decode().splitlines()
    assert (row[25:], marks[25:]) == (r"語 status=5\x1b3 ok", " " * 10 + "######")
    painted = run("explain", "--top=1", "--color=always", data=log).decode()
    assert SHADE.sub("|", painted).endswith("status=|5\\x1b3| ok\n")
    assert r"<td>語 status=<b>5\x1b3</b> ok" in run("explain", "--html=-", data=log).decode()
    [record] = json.loads(run("explain", "--top=1", "--json", data=log))["lines"]
    assert record == {
        "line": 51,
        "text": "語 status=5\x1b3 ok",
        "score": float(row.split()[1]),
        "bits": float(row.split()[2]),
        "field": {"text": "5\x1b3", "start": 9, "end": 12},
    }


def test_a_field_far_along_a_line_is_named(run):
    log = b"".join(b"x" * 300 + b" %s\n" % word for word in [b"up"] * 30 + [b"down"])
    assert run("explain", "--top=1", data=log).endswith(b"# at character 302: down\n")


def test_json_has_a_replacement_for_a_byte_that_is_not_utf_8(run):
    texts = [row["text"] for row in json.loads(run("explain", "--json", data=HOSTILE))["lines"]]
    assert "bad \ufffd byte" in texts


def test_a_guess_at_a_code_page_is_told_and_can_be_overruled(run, fail):
    assert "so read as cp1252" in fail("explain", data="un café noir".encode("cp1252"), status=0)
    assert "дом" in run("explain", "--encoding=cp1251", data="дом".encode("cp1251")).decode()


def test_the_page_holds_the_text_as_text_and_allows_only_its_own_style(run):
    Path("<b onclick=x>.log").write_bytes(HOSTILE)
    run("explain", "--html", "page", "<b onclick=x>.log")
    text = Path("page").read_text()
    page = Page(text)
    assert [page.rows[f"L{n}"].rstrip() for n in (1, 2, 3)] == SHOWN
    assert not page.tags & {"script", "img"}
    assert page.attributes <= {
        "lang",
        "charset",
        "http-equiv",
        "content",
        "name",
        "id",
        "title",
        "href",
    }
    digest = b64encode(sha256(re.search("(?s)<style>(.*)</style>", text)[1].encode()).digest())
    assert f"default-src 'none'; style-src 'sha256-{digest.decode()}'" in text


def test_a_page_replaces_nothing_unasked_and_never_an_input(run, fail):
    for name in ("log", "normal", "page"):
        Path(name).write_text(name)
    assert "already exists; use -f" in fail("explain", "log", "--html", "page")
    assert "same file" in fail("explain", "log", "-f", "--html", "log")
    assert "both the baseline" in fail("explain", "log", "-f", "--html=normal", "--baseline=normal")
    assert all(Path(name).read_text() == name for name in ("log", "normal", "page"))
    run("explain", "log", "-f", "--html", "page")
    assert Page(Path("page").read_text()).rows == {"L1": "log"}


@pytest.mark.parametrize("text", ["\\N", "&lt;", '"]x', "<b>", "\\"])
def test_graphviz_draws_the_contexts_as_they_are(needs, run, text):
    needs("dot")
    graph = run("explain", "--tree", "--top", "30", data=text.encode() * 60)
    drawn = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, check=True)
    labels = {one.text for one in ElementTree.fromstring(drawn.stdout).iterfind(".//{*}text")}
    assert text.replace("\\", "\\\\") in labels
    assert drawn.stdout.count(b'class="node"') <= 31


def test_binary_data_is_shown_in_hex_by_offset(run):
    data = bytes(range(16)) * 20 + b"\xde\xad\xbe\xef"
    assert b"    320 " in run("explain", data=data)
    assert run("explain", "--top=2", data=data).endswith(b"de ad be ef\n")
    assert json.loads(run("explain", "--json", data=data))["lines"][1]["offset"] == 320


def test_an_empty_file_costs_nothing(run):
    assert run("explain", data=b"") == b"0 bytes cost 0 bits\n"
    assert run("explain", "--top=3", data=b"") == b""
    assert json.loads(run("explain", "--json", data=b"")) == {"lines": []}
    assert run("explain", "--definitions", data=b"") == b"0 definitions saved 0 bits\n"
    assert b"0 bytes cost" in run("explain", "--html=-", data=b"")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["missing"], 1, "missing: No such file"),
        (["--baseline", os.devnull], 1, "the baseline is empty"),
        (["--encoding", "hex"], 1, "no text encoding named 'hex'"),
        (["--encoding", "utf-16"], 1, "BOM"),
        (["--tree", "--definitions"], 2, "Choose one"),
        (["--json", "--html=-"], 2, "Choose one"),
        (["--tree", "--baseline", "x"], 2, "do not apply"),
        (["--baseline", "-"], 2, "both be stdin"),
    ],
)
def test_a_bad_request_names_its_cause(fail, arguments, status, cause):
    assert cause in fail("explain", *arguments, data=b"text", status=status)
