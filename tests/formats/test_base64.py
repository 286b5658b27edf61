import base64
import json
import random
import textwrap

import pytest

import tdagzip
from tdagzip.encoder.settings import Settings
from tdagzip.formats.base64 import detect as finding

CONTENT = bytes(200) + random.Random(1).randbytes(1501)
ONE_LINE, LINES = base64.b64encode(CONTENT), base64.encodebytes(CONTENT)
FORMS = {
    "mail": b"Content-Transfer-Encoding: base64\r\n\r\n"
    + LINES.replace(b"\n", b"\r\n")
    + b"\r\n--x",
    "PEM": "\n".join(
        ["-----BEGIN X-----", *textwrap.wrap(ONE_LINE.decode(), 64), "-----"]
    ).encode(),
    "data URL": b'<img src="data:image/png;base64,' + ONE_LINE + b'">',
    "for URLs": b"token=" + base64.urlsafe_b64encode(CONTENT) + b"&a",
    "notebook": json.dumps({"image/png": LINES.decode()}).encode(),
    "list of lines": json.dumps({"image/png": LINES.decode().splitlines(True)}, indent=1).encode(),
    "XML": b"<a>" + LINES.replace(b"\n", b"&#13;\n") + b"</a>",
    "indented": b"key: |\n" + textwrap.indent(LINES.decode(), "    ").encode(),
}


def unpacked(data):
    step = finding.unpack(data, 0, Settings())
    return step and step.children[-1].data


@pytest.mark.parametrize("form", FORMS)
def test_the_content_is_decoded_whole(on_every_path, form):
    assert CONTENT in on_every_path(unpacked, FORMS[form])


@pytest.mark.parametrize("cut", range(1, 9))
def test_a_block_that_starts_inside_a_line_stays_in_step(cut):
    assert CONTENT[600:] in unpacked(LINES[5 * 77 + cut :])


@pytest.mark.parametrize("letters", [b"ACGTacgt", b"0123456789abcdefABCDEF", bytes(range(65, 91))])
def test_other_long_words_are_left_alone(on_every_path, letters):
    chance = random.Random(1)
    data = b"\n".join(bytes(chance.choices(letters, k=70)) for _ in range(30))
    assert on_every_path(finding.next_line, data, 0) == -1


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.quick_seeds(15)
def test_damaged_base64_comes_back(on_every_path, seed):
    chance = random.Random(seed)
    data = bytearray(b"".join(chance.choices(list(FORMS.values()), k=3)))
    for _ in range(chance.randint(1, 6)):
        place = chance.randrange(len(data))
        data[place : place + chance.randrange(3)] = chance.choice([b"", b"=", b"\n", b"-", b"\\n"])
    assert on_every_path(unpacked, bytes(data)) is not None
    assert tdagzip.decompress(tdagzip.compress(data)) == data


def test_encoded_text_costs_about_what_the_text_does(prose):
    text = prose[:30_000]
    assert len(tdagzip.compress(base64.encodebytes(text))) < len(tdagzip.compress(text)) + 60
