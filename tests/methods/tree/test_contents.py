from tdagzip.formats import X86
from tdagzip.formats.streams import Kind
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree.contents import contents
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Tree
from tdagzip.methods.tree.transforms import REPEATS, SPLIT


def coded(kind, size, length):
    return CodedStream(kind, AS_IS, size, bytes(length))


def test_a_listing_looks_through_cuts_and_shares_a_stream_s_cost_by_size():
    code = Branch(2000, X86, (), [Leaf(2000, 2)])
    parts = Branch(6000, SPLIT, (3,), [Leaf(9, 0), Leaf(1000, 1), code, Leaf(3000, 1)])
    root = Branch(10_000, REPEATS, (), [Leaf(5, 0), parts])
    streams = [coded(Kind.SIDE, 14, 14), coded(Kind.LINES, 4000, 400), coded(Kind.X86, 2000, 900)]
    assert list(contents(Tree(root, streams))) == [
        ("text", 1000, 100),
        ("x86", 2000, 900),
        ("text", 3000, 300),
        ("repeats", 4000, 5),
    ]


def test_a_kind_from_a_later_release_is_listed_by_its_number():
    assert list(contents(Tree(Leaf(9, 0), [coded(999, 9, 4)]))) == [("kind-999", 9, 4)]
