import sys
from types import SimpleNamespace

import pytest

from tdagzip.apps.text import InputError, decode, read_text

WESTERN = "café\nthé, 5 €\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [WESTERN, "дверь\n", "一\n台所 😀\n", "a"])
def test_unicode_is_recognised_with_or_without_a_mark(text, encoding, mark):
    assert decode((mark + text).encode(encoding)) == text


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_every_line_end_becomes_a_newline(end):
    assert decode(f"a{end}{end}b{end}".encode()) == "a\n\nb\n"


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1252", "café"),
        ("cp1252", "niño año baño"),
        ("cp1252", "Größe Tür café"),
        ("cp1250", "łazienka światło lodówka wejście"),
        ("cp1250", "dveře světlo kuchyně lednička"),
        ("cp1251", "дверь свет кухня чайник"),
        ("cp1253", "πόρτα φως κουζίνα"),
        ("cp932", "ドア 電気 台所 れいぞうこ"),
    ],
)
def test_a_code_page_is_guessed(page, words):
    text = "".join(f"2024-01-02 10:00,{word}\n" for word in words.split() * 3)
    assert decode(text.encode(page)) == text


def test_only_a_guess_is_reported(tmp_path):
    path, guesses = tmp_path / "a", []
    for saved, given in [("utf-8", None), ("utf-16", None), ("cp1252", "cp1252"), ("cp1252", None)]:
        assert guesses == []
        path.write_bytes(WESTERN.encode(saved))
        assert read_text(path, given, guesses.append) == WESTERN
    assert guesses == ["cp1252"]


def test_joined_files_lose_all_their_marks():
    assert decode("a\n".encode("utf-8-sig") * 2) == "a\na\n"


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"one\ntwo\0\nthree\n", None, "not text: byte 8 is a NUL"),
        (bytes(64), None, "not text"),
        ("éééé\néééé".encode() + b"\xff", None, "line 2 is not valid utf-8"),
        ("a\nb".encode("utf-16")[:-1], None, "line 2 is not valid utf-16"),
        (b"a", "klingon", "no text encoding named 'klingon'"),
    ],
)
def test_what_is_not_text_is_refused_with_the_cause(data, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, encoding)


@pytest.mark.parametrize("chardet", [None, SimpleNamespace(__version__="5.2.0")])
def test_without_a_recent_chardet_western_text_is_read_and_the_rest_names_the_cure(
    monkeypatch, chardet
):
    monkeypatch.setitem(sys.modules, "chardet", chardet)
    assert decode("Größe".encode("cp1252")) == "Größe"
    assert decode("дверь".encode("cp1251"), "cp1251") == "дверь"
    with pytest.raises(InputError, match=r"pip install 'tdagzip\[encodings\]'"):
        decode("дверь".encode("cp1251"))
