import random
from collections import Counter
from math import log2

from bitarray.util import huffman_code
from hypothesis import given
from hypothesis import strategies as st

from tdagzip.bench import fgk

texts = st.binary(max_size=150) | st.text("aaabbcde", max_size=300).map(str.encode)


@given(texts)
def test_the_sibling_property_holds_after_every_symbol(text):
    tree, counts = fgk.Tree(), Counter()
    for symbol in text:
        tree.update(symbol)
        counts[symbol] += 1
        assert tree.weight == sorted(tree.weight, reverse=True)
        for node, below in enumerate(tree.below):
            if below < 0:
                assert (tree.leaf[~below], tree.weight[node]) == (node, counts[~below])
            else:
                assert tree.parent[below] == tree.parent[below + 1] == node
                assert tree.weight[node] == tree.weight[below] + tree.weight[below + 1]


@given(texts.filter(len))
def test_the_tree_is_as_good_as_one_built_from_the_final_counts(text):
    tree = fgk.Tree()
    for symbol in text:
        tree.update(symbol)
    best = huffman_code({fgk.ESCAPE: 0, **Counter(text)})
    assert sum(len(tree.code(one)) for one in text) == sum(len(best[one]) for one in text)


def test_a_short_code_bit_by_bit(on_every_path):
    # The literal a; a's leaf; the escape's leaf; the literal 256; padding.
    bits = "001100001" + "0" + "1" + "100000000" + "0000"
    assert on_every_path(fgk.encode, b"aa") == int(bits, 2).to_bytes(3)


@given(text=texts)
def test_every_path_writes_the_same_code_and_restores_the_text(on_every_path, text):
    assert on_every_path(fgk.decode, on_every_path(fgk.encode, text)) == text


def test_a_full_alphabet_is_coded_near_its_entropy(on_every_path):
    weights = [1 / rank for rank in range(1, 257)]
    text = bytes(range(256)) + bytes(random.Random(3).choices(range(256), weights, k=20_000))
    code = on_every_path(fgk.encode, text)
    assert on_every_path(fgk.decode, code) == text
    entropy = sum(count * log2(len(text) / count) for count in Counter(text).values())
    assert entropy < 8 * len(code) < 1.04 * entropy


DAMAGED = fgk.encode(b"abracadabra")[:-1]


def test_every_cut_is_refused(refused_on_every_path):
    code = fgk.encode(b"abracadabra")
    for size in range(len(code)):
        refused_on_every_path("stops before its end mark", fgk.decode, code[:size])


@given(code=st.binary(max_size=60) | st.binary(max_size=9).map(lambda end: DAMAGED + end))
def test_every_path_treats_arbitrary_bytes_alike(verdicts, code):
    result = verdicts(fgk.decode, code)
    assert result is None or len(fgk.encode(result)) <= len(code)
