"""The estimate of memory. tests/methods/test_bounds.py holds real peaks to it."""

from tdagzip.formats import SAMPLES, X86
from tdagzip.formats.samples.model import MAX_COLUMNS, Samples
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree.decoding import memory
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Tree
from tdagzip.methods.tree.transforms import SPLIT

SIZE = 1 << 24
SMALL, LARGE = (MixModel(BUILT_IN[0]._replace(table_bits=bits)) for bits in (16, 22))


def estimate(root, *models):
    return memory(Tree(root, [CodedStream(0, model, SIZE, b"") for model in models]))


def test_a_leaf_needs_its_model_and_room_for_two_copies():
    assert estimate(Leaf(SIZE, 0), AS_IS) == 2 * SIZE
    assert estimate(Leaf(SIZE, 0), LARGE) == 2 * SIZE + LARGE.recipe.memory(SIZE)


def test_only_the_largest_model_counts():
    root = Branch(3 * SIZE, SPLIT, (3,), [Leaf(0, 0), *(Leaf(SIZE, n) for n in range(3))])
    assert estimate(root, SMALL, LARGE, SMALL) == 6 * SIZE + LARGE.memory(SIZE)


def test_depth_alone_costs_nothing():
    root = Branch(SIZE, X86, (), [Branch(SIZE, X86, (), [Leaf(SIZE, 0)])])
    assert estimate(root, AS_IS) == 2 * SIZE


def test_children_that_are_larger_than_their_parent_count():
    root = Branch(100, SPLIT, (2,), [Leaf(SIZE - 100, 0), Leaf(50, 0), Leaf(50, 0)])
    assert estimate(root, AS_IS) == 2 * SIZE


def test_a_transform_s_own_need_counts():
    form = Samples(1, channels=8, columns=MAX_COLUMNS)
    root = Branch(SIZE, SAMPLES, form, [Leaf(SIZE, 0)])
    assert estimate(root, AS_IS) == 2 * SIZE + form.memory(SIZE) > 2 * SIZE
