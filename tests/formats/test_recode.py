import gzip
import io
import json
import random
import tarfile

import pytest

import tdagzip
from tdagzip._api.listing import summarize
from tdagzip.encoder import drafts
from tdagzip.formats import RECODE
from tdagzip.formats.recode import decode, detect
from tdagzip.formats.recode.decode import Encoding
from tdagzip.formats.recode.detect import Choice

BOTH = Choice(utf16=True, line_ends=True)


def rows(count, names=("Ada", "Zoë", "Grace", "Edsger")):
    chance = random.Random(1)
    return [
        (10_000 + 3 * i, chance.choice(names), f"{i // 7 / 4:.2f}", chance.randrange(40), 1990 + i)
        for i in range(count)
    ]


def table(count, **options):
    return "".join(",".join(map(str, row)) + "\n" for row in rows(count, **options))


TABLE = table(2000)


def packed(data, level=6):
    result = tdagzip.compress(data, level=level)
    assert tdagzip.decompress(result) == data
    return result


def assert_costs_like(data, plain, level=6):
    assert len(packed(data, level)) <= 1.02 * len(packed(plain, level)) + 60


def is_recoded(data):
    return "recode" in summarize([packed(data)], with_contents=True).contents


def tar(members):
    with tarfile.open(fileobj=(whole := io.BytesIO()), mode="w") as archive:
        for number, data in enumerate(members):
            header = tarfile.TarInfo(f"{number}.txt")
            header.size = len(data)
            archive.addfile(header, io.BytesIO(data))
    return whole.getvalue()


SAVED = {
    "a BOM": TABLE.encode("utf-16"),
    "big-endian": TABLE.encode("utf-16-be"),
    "an odd offset and length": b"#" + TABLE.encode("utf-16-be") + b"\n\n",
    "a slip": TABLE[:9000].encode("utf-16-le") + b"!" + TABLE[9000:].encode("utf-16-le"),
    "lone surrogates": f"\udc00{TABLE}\ud800".encode("utf-16", "surrogatepass"),
    "UTF-16 with CR": TABLE.replace("\n", "\r").encode("utf-16"),
    "UTF-16 with CRLF": TABLE.replace("\n", "\r\n").encode("utf-16"),
    "CR": TABLE.replace("\n", "\r").encode(),
    "CRLF": TABLE.replace("\n", "\r\n").encode(),
    "mixed ends": (TABLE[:20_000].replace("\n", "\r") + TABLE[20_000:]).encode(),
}


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize("way", SAVED)
def test_a_table_costs_the_same_however_it_was_saved(way, level):
    assert_costs_like(SAVED[way], TABLE.encode(), level)


def test_utf16_is_found_in_a_gzip_stream():
    assert_costs_like(gzip.compress(SAVED["a BOM"]), gzip.compress(TABLE.encode()))


def test_utf16_needs_no_spaces():
    long_lines = "".join(line.replace("\n", ";") * 9 + "\n" for line in table(300).splitlines(True))
    minified = json.dumps([{"id": n, "name": name} for n, name, *_ in rows(2000)], separators=",:")
    for text in long_lines, minified:
        assert_costs_like(text.encode("utf-16"), text.encode())


@pytest.mark.parametrize("encodings", [["utf-16"], ["utf-16-be", "utf-8", "utf-16-le"]])
def test_small_members_of_a_tar_are_recoded_between_their_headers(prose, encodings):
    texts = [prose[start : start + 2000].decode() for start in range(0, 60_000, 2000)]
    members = [text.encode(encodings[n % len(encodings)]) for n, text in enumerate(texts)]
    assert len(packed(tar(members))) < 1.04 * len(packed(tar(map(str.encode, texts))))


def test_a_copy_with_other_line_ends_is_a_repeat(prose):
    text = prose[:40_000].replace(b"\r\n", b"\n")
    assert_costs_like(text + text.replace(b"\n", b"\r\n"), text * 2)


def test_a_table_in_cyrillic_is_recoded():
    assert is_recoded(table(2000, names=["Александра", "Екатерина"]).encode("utf-16"))


def test_utf16_stays_where_utf8_would_cost_more(monkeypatch):
    chance = random.Random(1)
    letters = [chr(0x4E00 + chance.randrange(20_000)) for _ in range(3000)]
    lines = ("".join(chance.choices(letters, k=30)) + " \n" for _ in range(4000))
    data = "".join(lines).encode("utf-16")
    size = len(packed(data))
    monkeypatch.setattr(detect, "_pays", lambda *_: True)
    assert len(packed(data)) > size


def test_line_ends_that_change_in_every_round_still_reach_a_model_of_text(prose):
    data = prose[:20_000].replace(b"\n", b"\r\r\r\r\r\r\n").decode().encode("utf-16")
    assert len(packed(data)) < 1.1 * len(packed(prose[:20_000]))


def test_a_long_run_is_cut_into_lengths_that_a_decoder_takes():
    data = ("语" * 40 + ", ").encode("utf-16-le") * 15_000
    assert len(data) > decode.LONGEST_RUN
    assert drafts.apply(RECODE, data, BOTH)


@pytest.mark.parametrize("seed", range(3))
def test_any_mixture_comes_back_without_the_encoder_s_check(seed):
    chance, taken = random.Random(seed), 0
    pieces = [b"\0", b"\0\0", b"\r", b"\n", b"\r\n", b"\xd8", b"\xdc", b"a\r" * 9, b"b\r\n" * 9]
    pieces += ["a, é 语\n".encode(codec) * n for codec in decode.CODECS.values() for n in (1, 5)]
    for _ in range(300):
        data = b"".join(chance.choices(pieces, k=chance.randrange(30)))
        if applied := RECODE.encoder.apply(data, BOTH._replace(utf16=chance.random() < 0.7)):
            streams = [stream.data for stream in applied.streams]
            decode.check((), list(map(len, streams)), len(data))
            assert decode.undo((), streams, len(data)) == data
            taken += 1
    assert taken > 150


def test_the_specification_s_example():
    text = b"!\xef\xbb\xbfa,b,c,d,e,f,\xed\xa0\x80\n"
    whole = b"!" + "\ufeffa,b,c,d,e,f,\ud800\n".encode("utf-16-le", "surrogatepass")
    assert decode.undo((), [b"\x01\x00\x13", text], 31) == whole


@pytest.mark.parametrize(
    ("notes", "text", "words"),
    [
        ([0, Encoding.UTF16_LE, 16], b"\xff" * 16, "not UTF-8"),
        ([0, Encoding.CR, 16], b"a" * 16, "wrong length"),
        ([0, 4, 16], b"a" * 16, "encoding is out of range"),
        ([0, Encoding.CR, 15], b"a" * 16, "length is out of range"),
        ([1, Encoding.CR, 16], b"a" * 16, "ends early"),
    ],
)
def test_bad_streams_are_refused_with_the_cause(notes, text, words):
    with pytest.raises(tdagzip.CorruptError, match=words):
        decode.undo((), [bytes(notes), text], 32)
