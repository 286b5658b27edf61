from tdagzip.models.mix.facts import Facts
from tdagzip.models.mix.recipe import ABOVE, FOLLOWERS, LINE, WORDS, Context, Recipe


def fact_after(text, fact, stride=0):
    facts = Facts(Recipe((Context(fact=fact),), stride=stride))
    for byte in text:
        facts.observe(byte)
    return facts.gather()[fact].to_bytes(8, "little")


def test_words_ignore_case_and_what_stands_between_them():
    assert fact_after(b"The, 2 CATS", WORDS) == fact_after(b"the cats", WORDS)
    assert fact_after(b"the cats", WORDS) != fact_after(b"a cats", WORDS)


def test_above_holds_the_last_row_and_the_column():
    assert fact_after(b"abcdefghij" + b"01234", ABOVE, stride=10) == b"cdefghi\x05"


def test_line_holds_the_column_the_line_above_and_the_field():
    assert fact_after(b"ab,cdef\nx,y;", LINE) == b"\x04dex\x02;,\n"


def test_followers_are_the_bytes_that_came_next_before():
    assert fact_after(b"xa1ya2xa", FOLLOWERS) == b"21\0\0" + b"1\0\0\0"
