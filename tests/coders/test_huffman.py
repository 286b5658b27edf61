import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import CorruptError
from tdagzip.coders.huffman import HuffmanCode, HuffmanDecoder, HuffmanEncoder

WEIGHTS = st.lists(st.integers(0, 4), min_size=1, max_size=40)  # Small, so that ties abound.


def words_by_the_documented_rule(weights):
    trees = [(weight, name, {name: ""}) for name, weight in enumerate(weights)]
    while len(trees) > 1:
        first, second, *trees = sorted(trees, key=lambda tree: tree[:2])
        words = {leaf: "0" + word for leaf, word in first[2].items()}
        words |= {leaf: "1" + word for leaf, word in second[2].items()}
        trees.append((first[0] + second[0], first[1], words))
    return [word for _, word in sorted(trees[0][2].items())]


@settings(max_examples=200)
@given(WEIGHTS)
def test_dahuffman_breaks_ties_as_the_format_says(weights):
    expected = [(len(word), int("0" + word, 2)) for word in words_by_the_documented_rule(weights)]
    assert HuffmanCode(weights).words == expected


@given(WEIGHTS, st.lists(st.integers(0, 1000)))
def test_words_are_read_back(weights, picks):
    code, encoder = HuffmanCode(weights), HuffmanEncoder()
    indices = [encoder.code_word(code, pick % len(weights)) for pick in picks]
    decoder = HuffmanDecoder(encoder.finish())
    assert [decoder.code_word(code) for _ in indices] == indices


def test_a_code_that_ends_inside_a_word_is_refused():
    with pytest.raises(CorruptError, match="ends too early"):
        HuffmanDecoder(b"\x00").code_word(HuffmanCode([1] * 512))
