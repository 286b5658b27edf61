import base64
import json
import plistlib
import random
import textwrap
import urllib.parse
import zlib
from xml.sax import saxutils

import pytest

import tdagzip
from tdagzip.coders.varint import Reader
from tdagzip.encoder.settings import Settings
from tdagzip.formats import SPELLED
from tdagzip.formats.spelled import detect
from tdagzip.formats.spelled.alphabets import Alphabet
from tdagzip.formats.spelled.detect import passages, probe
from tdagzip.formats.spelled.spelling import Spelling, read_spelling

CONTENT = bytes(200) + random.Random(1).randbytes(1501)
ONE_LINE, LINES = base64.b64encode(CONTENT), base64.encodebytes(CONTENT)
HEX, ASCII85 = CONTENT.hex().encode(), base64.a85encode(CONTENT)


def cut(text, *widths):
    """Lines that have these widths in turn."""
    lines = []
    while text:
        width = widths[len(lines) % len(widths)]
        lines.append(text[:width])
        text = text[width:]
    return lines


def in_groups(group, separator, width, line_break):
    return line_break.join(separator.join(cut(line, group)) for line in cut(HEX, width))


FORMS = {
    "mail": b"Encoding: base64\r\n\r\n" + LINES.replace(b"\n", b"\r\n") + b"\r\n--x",
    "PEM": b"\n".join([b"-----BEGIN X-----", *cut(ONE_LINE, 64), b"-----"]),
    "data URL": b'<img src="data:image/png;base64,' + ONE_LINE + b'">',
    "wrapped data URL": b"\n".join(cut(b"data:image/png;base64," + ONE_LINE, 31, *[76] * 99)),
    "SVG": b'href="data:image/png;base64,' + b" ".join(cut(ONE_LINE, 76)) + b'"',
    "for URLs": b"token=" + base64.urlsafe_b64encode(CONTENT) + b"&a",
    "unpadded": b"a." + base64.urlsafe_b64encode(CONTENT + b"a").rstrip(b"=") + b".b",
    "form": urllib.parse.urlencode({"file": ONE_LINE}).encode(),
    "notebook": json.dumps({"image/png": LINES.decode()}).encode(),
    "list of lines": json.dumps({"image/png": LINES.decode().splitlines(True)}, indent=1).encode(),
    "escaped slashes": b'"' + LINES.replace(b"/", b"\\/").replace(b"\n", b"\\r\\n") + b'"',
    "escaped pluses": b'"' + ONE_LINE.replace(b"+", b"\\u002B") + b'"',
    "XML": b"<a>" + LINES.replace(b"\n", b"&#xD;\n") + b"</a>",
    "indented": b"key: |\n" + textwrap.indent(LINES.decode(), "    ").encode(),
    "plist": plistlib.dumps([[[CONTENT]]]),
    "deep plist": plistlib.dumps([[[[[[[[[CONTENT]]]]]]]]]),
    "joined strings": b's = "' + b'" +\n    "'.join(cut(ONE_LINE, 70)) + b'";',
    "PostgreSQL": b"1\t\\\\x" + HEX + b"\n2\t",
    "MySQL": b"VALUES (1,0x" + HEX.upper() + b");",
    "RTF": b"{\\pict\\pngblip\r\n" + b"\r\n".join(cut(HEX, 128)) + b"}",
    "rows of a picture": b"false 3 colorimage\n" + b"\n".join(cut(HEX, 72, 72, 6)) + b"\ngrestore",
    "array in C": b"a[] = {\n  0x" + in_groups(2, b", 0x", 24, b",\n  0x") + b"\n};",
    "string in C": b'"\\x' + in_groups(2, b"\\x", 40, b'"\n"\\x') + b'"',
    "pairs": in_groups(2, b" ", 32, b"\n"),
    "words": in_groups(6, b" ", 60, b" \n"),
    "PDF": b"<</Length 9>>stream\n" + ASCII85 + b"~>endstream",
    "PostScript": b"filter image\n" + b"\n".join(cut(ASCII85, 75, 75, 74)) + b"~>\n",
    "quoted mail": b"> " + b"\n> ".join(cut(ONE_LINE, 76)),
    "dashes": CONTENT.hex("-").upper().encode(),
    "indented ASCII85": b"<~" + b"\n    ".join(cut(ASCII85, 60)) + b"~>",
    "ASCII85 in JSON": json.dumps(f"<~{ASCII85.decode()}~>").encode(),
    "ASCII85 in XML": b"<data>%b</data>" % saxutils.escape(ASCII85.decode()).encode(),
    "ASCII85 without z": b"<~" + ASCII85.replace(b"z", b"!!!!!") + b"~>",
}


def contents(data):
    return [run.content for run in passages.find(data)]


@pytest.mark.parametrize("form", FORMS)
def test_the_content_is_read_whole(on_every_path, form):
    (content,) = on_every_path(contents, FORMS[form])
    assert content.startswith(CONTENT)


@pytest.mark.parametrize("start", range(401, 410))
@pytest.mark.parametrize("form", ["PEM", "data URL", "RTF", "PostgreSQL", "PostScript", "PDF"])
def test_a_block_that_starts_inside_a_run_stays_in_step(form, start):
    text = FORMS[form].replace(ONE_LINE, base64.b64encode(CONTENT + b"a"))
    assert CONTENT[600:] in contents(text[start:])[0]


@pytest.mark.parametrize("form", FORMS)
def test_a_run_that_is_cut_off_is_read_that_far(form):
    for end in range(1500, 1506):
        assert contents(FORMS[form][:end])[0].startswith(CONTENT[:220])


@pytest.mark.parametrize("length", range(9))
def test_ascii85_is_that_of_the_standard_library(on_every_path, length):
    for content in bytes(length), b"\xff" * length, CONTENT[-9:][:length]:
        letters = on_every_path(Alphabet.ASCII85.spell, content, True)
        assert letters == base64.a85encode(content)
        assert on_every_path(Alphabet.ASCII85.read, letters) == content


@pytest.mark.parametrize("letters", [b"ACGTacgt", b"0123456789.e-", bytes(range(33, 97))])
def test_other_long_words_are_left_alone(on_every_path, letters):
    chance = random.Random(1)
    data = b"\n".join(bytes(chance.choices(letters, k=70)) for _ in range(30))
    assert on_every_path(probe.next_hit, data, 0) == (-1, probe.NOTHING)


@pytest.mark.parametrize("row", [b"%d,%b\n", b"GET /%d commit=%b\n"])
def test_hashes_in_tables_and_logs_are_left_alone(row):
    chance = random.Random(1)
    data = b"".join(row % (i, chance.randbytes(32).hex().encode()) for i in range(300))
    assert detect.unpack(data, 0, Settings()) is None


@pytest.mark.parametrize("shape", ["sorted", "repeated", "tokens"])
def test_lists_of_ids_and_tokens_that_recur_are_left_alone(shape):
    chance = random.Random(1)
    ids = [chance.randbytes(20).hex().encode() for _ in range(1000)]
    tokens = [b"token=" + base64.b64encode(chance.randbytes(400)) for _ in range(5)]
    lines = {"sorted": sorted(ids), "repeated": ids + ids[::3], "tokens": tokens * 9}[shape]
    assert contents(b"\n".join(lines))
    assert detect.unpack(b"\n".join(lines), 0, Settings()) is None


def test_a_list_of_glyphs_is_left_alone():
    names = (
        b"A B C D E F G H Gamma Delta Theta Psi Omega a1 a20 a34 uni0394 hyphen quoteleft".split()
    )
    data = b"/".join(random.Random(1).choices(names, k=300))
    assert contents(data)
    assert detect.unpack(data, 0, Settings()) is None


def test_failed_guesses_grow_rare(monkeypatch):
    guesses, guess = [], passages._guess
    monkeypatch.setattr(passages, "_guess", lambda *given: guesses.append(0) or guess(*given))
    assert contents((HEX[-64:] + b"x") * 16_000 + HEX * 30) == [CONTENT * 30]
    assert 5 < len(guesses) < 30


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.quick_seeds(15)
def test_damaged_text_is_still_unpacked_and_comes_back(on_every_path, seed):
    chance = random.Random(seed)
    data = bytearray(b"\n\n".join(chance.choices(list(FORMS.values()), k=3)))
    for _ in range(chance.randint(1, 6)):
        place = chance.randrange(len(data))
        data[place : place + chance.randrange(3)] = chance.choice([b"", b"=", b"\n", b"-", b"\\n"])
    assert on_every_path(contents, bytes(data))
    assert tdagzip.decompress(tdagzip.compress(data)) == data


@pytest.mark.parametrize("spell", [base64.encodebytes, base64.b16encode, base64.a85encode])
@pytest.mark.parametrize("pack", [bytes, zlib.compress])
def test_spelled_text_costs_about_what_the_text_does(prose, spell, pack):
    text = prose[:30_000]
    assert len(tdagzip.compress(spell(pack(text)))) < len(tdagzip.compress(text)) + 100


def test_the_example_in_the_specification():
    spelling = read_spelling(Reader(bytes.fromhex("02 00 02 06 01 66 01 46 01 0a 01 3a 02 02 01")))
    assert spelling.write(bytes.fromhex("00 11 22 33 44 ef"), 17) == b"00\n11:22:33\n44:eF"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"line_break": b"\x80"}, "not ASCII"),
        ({"escapes": ((48, b"a"), (48, b"b"))}, "two escapes"),
        ({"escapes": ((48, b"long"),)}, "do not add up"),
        ({"line_break": b"long", "width": 1}, "do not add up"),
        ({"listed": b"\0\1"}, "width is out of range"),
    ],
)
def test_a_bad_spelling_is_refused(change, cause):
    with pytest.raises(tdagzip.CorruptError, match=cause):
        read_spelling(Reader(Spelling(Alphabet.HEX, **change).pack())).write(bytes(50), 200)


def test_a_run_is_not_spelled_if_it_is_longer_than_the_memory_was_counted_for():
    notes = bytes([0, 0, 100]) + Spelling(Alphabet.HEX).pack()
    with pytest.raises(tdagzip.CorruptError, match="run's length is out of range"):
        SPELLED.decoder.undo((96,), [notes, b"", bytes(100)], 148)
