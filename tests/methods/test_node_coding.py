import pytest

from tdagzip import CorruptError
from tdagzip.coders.arithmetic import RangeEncoder
from tdagzip.coders.huffman import HuffmanEncoder
from tdagzip.methods.node_coding import NodeCoder
from tdagzip.models.trie import Node


def node_with(counts):
    node = Node()
    for symbol, count in counts.items():
        child = node.add_child(symbol)
        for _ in range(count):
            node.count(child)
    return node


class SharesSpy(RangeEncoder):
    def code_shares(self, *shares):
        self.seen = [*getattr(self, "seen", []), shares]


class CodesSpy(HuffmanEncoder):
    def code_word(self, code, index):
        self.last = code
        return index


def test_an_escape_rules_out_the_symbols_that_it_passed():
    spy = SharesSpy()
    assert NodeCoder(spy).code([node_with({1: 3}), node_with({1: 5, 2: 4, 3: 1})], 3) == 3
    assert spy.seen == [(3, 1, 4), (4, 1, 8)]


def test_a_code_is_rebuilt_once_the_out_count_has_grown_by_over_a_sixteenth():
    node, spy, codes = node_with({1: 32}), CodesSpy(), []
    coder = NodeCoder(spy)
    for _ in range(4):
        coder.code([node], 1)
        codes.append(spy.last)
        node.count(node.children[1])
    assert [code is codes[0] for code in codes] == [True, True, True, False]


def test_an_escape_from_the_last_node_is_damage():
    with pytest.raises(CorruptError, match="every context"):
        NodeCoder(RangeEncoder()).code([node_with({1: 3})], 2)
