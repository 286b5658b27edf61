from collections import defaultdict

from tdagzip.models.mix.facts import Facts, loudness
from tdagzip.models.mix.recipe import ABOVE, FOLLOWERS, LINE, LOUDNESS, WORDS, Context, Recipe
from tdagzip.models.mix.text import Text


def fact_after(data, fact, stride=0):
    text = Text()
    text.grow(len(data))
    facts = Facts(Recipe((Context(fact=fact),), stride=stride), text, defaultdict(int), None, 0, 0)
    for byte in data:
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


def test_text_that_is_not_known_reads_as_zeros():
    assert fact_after(b"abc", ABOVE, stride=1) == b"\0abc\0\0\0\0"


def test_loudness_rises_by_sixteen_an_octave():
    assert [loudness(level - 16) for level in (16, 24, 32, 64, 32768)] == [0, 8, 16, 32, 176]


def test_each_byte_of_a_short_record_has_levels_of_its_own():
    loud = fact_after(b"\x80\0" * 200, LOUDNESS, stride=2)
    quiet = fact_after(b"\x80\0" * 200 + b"\x80", LOUDNESS, stride=2)
    assert (loud[0], loud[1], loud[7]) == (176, 176, 0)
    assert (quiet[0], quiet[1], quiet[7]) == (0, 0, 1)
