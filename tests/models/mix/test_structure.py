from collections import defaultdict

import pytest

from tdagzip.models.mix.names import named
from tdagzip.models.mix.recipe import FACTS
from tdagzip.models.mix.structure import Structure, Tables
from tdagzip.models.mix.text import Text


def seen_after(data, name):
    """What the context of this name sees once `data` has been read."""
    text = Text()
    text.grow(len(data))
    structure, history = Structure(text, Tables(defaultdict(int), defaultdict(int)), 0), 0
    for position, byte in enumerate(data):
        text[position] = byte
        structure.observe(position, byte, history)
        history = history << 8 | byte
    values = [0] * len(FACTS)
    structure.gather(values)
    _, fact, mask, _ = named(name)
    return (values[fact] & mask) // (mask & -mask)


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("separator", [b",", b";", b"\t", b"|", b" ", b":", b"\x1f"])
def test_the_guide_finds_the_value_above_whatever_the_separator(separator, end):
    rows = [
        [b"1", b"22", b"old"],
        [b"333", b"4", b"old"],
        [b"5", b"6", b"zebra"],
        [b"7777", b"8", b"z"],
    ]
    table = b"Sales, by year" + end + end.join(separator.join(row) for row in [*rows, *rows])
    assert seen_after(table, "up0") == ord("e")


@pytest.mark.parametrize(
    "row",
    [
        b'2,"Smith, John",',
        b'2,"two\nlines",',
        b'2,"say ""a, b""",',
        b"2,it's,",
        b"2,N'a, \\'b',",
        b"too,short\n2,b,",
        b'stray,5" nail\n2,b,',
        b"\tat Main.run(Main.java:12)\n2,b,",
    ],
)
def test_a_column_keeps_its_name(row):
    assert seen_after(b"1,a,x\n" * 3 + row, "name") == seen_after(b"1,a,", "name")
    assert seen_after(b"1,a,x\n" * 3 + row, "name") != seen_after(b"1,", "name")


def test_a_dump_has_rows_within_a_line():
    assert seen_after(b"VALUES (1,'a',2),(3,'b',4),(5,'zebra',6),(7,'z", "up0") == ord("e")


@pytest.mark.parametrize(
    "record", [b'{"id": %d, "tag": "%s', b'  <row id="%d" tag="%s', b"  id=%d\n  tag=%s"]
)
def test_a_key_names_its_field(record):
    assert seen_after(record % (1, b'zebra"\n') * 2 + record % (2345, b"z"), "up0") == ord("e")


def test_a_field_learns_which_one_it_echoes():
    assert seen_after(b"walrus,1,walrus\n" + b"zebra,2,z", "echo0") == ord("e")


@pytest.mark.parametrize("way", ["line", "field"])
@pytest.mark.parametrize(
    ("text", "digit"),
    [
        (b"a,97\na,98\na,99\na,100\na,10", 1),
        (b"a,50\na,43\na,36\na,29\na,2", 2),
        (b"5,105\n12,112\n31,131\n33,133\n78,1", 7),
    ],
)
def test_a_number_is_expected_from_its_change(way, text, digit):
    assert seen_after(text, f"{way}_due") == digit | 3 << 4


def test_a_template_and_a_skeleton_ignore_numbers():
    for name in "template", "skeleton6":
        assert seen_after(b"took 5 ms ", name) == seen_after(b"took 1234 ms ", name)
        assert seen_after(b"took 5 ms ", name) != seen_after(b"took 5 us ", name)


def test_a_shape_is_a_run():
    assert seen_after(b"Hello,  2024", "shape8").to_bytes(5, "big") == b"Aa, 0"


def test_the_open_tag_is_known_again_when_an_inner_one_closes():
    assert seen_after(b"<list><item>1</item><hr/>", "tag") == seen_after(b"<list>", "tag")
    assert seen_after(b"<list><item>", "tag") != seen_after(b"<list>", "tag")


def test_sequels_are_what_followed_this_token():
    assert seen_after(b"cat. cat, cat", "after_token2").to_bytes(2, "big") == b".,"
