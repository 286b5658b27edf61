"""Outlines are written here as docs/format/tree.md spells them, so that `pack` is not trusted."""

import random
import tracemalloc
from collections import Counter

import pytest

import tdagzip
from tdagzip import CorruptError, UnsupportedError, methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.container import markers
from tdagzip.formats import PNG, X86
from tdagzip.methods.mix import recipe_bytes
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.mix.stream import LAST_ABBREVIATION
from tdagzip.methods.tree import nodes, payload
from tdagzip.methods.tree.nodes import LARGEST_NODE, MOST_DEPTH, MOST_NODES, MOST_STREAMS
from tdagzip.methods.tree.stream_models import MODULES
from tdagzip.methods.tree.transforms import BY_ID, REPEATS, SPLIT
from tdagzip.models.mix.recipe import FACTS, Context, Recipe

MIB, GIB = 1 << 20, 1 << 30
STORED, MIX = [3, 0], [3, 1]  # A stream's kind and its model.


def leaf(stream=0):
    return [0, stream]


def branch(transform, head, *children):
    """Each child is a size and a node."""
    numbers = [transform.id, *head, len(children)]
    for size, node in children:
        numbers += size, *node
    return numbers


def sealed(root, streams=1):
    """A payload whose streams are stored, and empty."""
    return payload.seal(pack_numbers([*root, *STORED * streams, *[0] * (streams - 1)]))


def chain(depth, size):
    node = leaf()
    for _ in range(depth):
        node = branch(X86, [], (size, node))
    return node


def split(*children):
    return branch(SPLIT, [2], (0, leaf()), *children)


def with_depth(depth):
    return sealed(chain(depth, MIB)), MIB


def with_nodes(count):
    """They are under two branches, so the bound must be on their sum."""
    inner = split((MIB, leaf()), *[(0, leaf())] * 2000)
    return sealed(split((MIB, inner), *[(0, leaf())] * (count - 2005))), MIB


def with_streams(count):
    return sealed(split(*((MIB, leaf(n)) for n in range(1, count))), count), (count - 1) * MIB


def with_notes(length, rest, size):
    """A transform whose first stream may have any length."""
    return branch(PNG, [size], (length, leaf(0)), rest)


def with_node_size(size):
    return sealed(with_notes(size, (MIB, leaf(1)), 2 * MIB), 2), 2 * MIB


def with_stream_size(size):
    return sealed(with_notes(size - MIB, (MIB, leaf()), 2 * MIB)), 2 * MIB


def with_unpacked_size(total):
    size = 64 * MIB  # The root, 20 nodes that are a byte shorter, and notes for the rest.
    rest = size - 1, chain(19, size - 1)
    return sealed(with_notes(total - 21 * size + 20, rest, size)), size


BOUNDS = [
    (with_depth, MOST_DEPTH, "the tree is too deep"),
    (with_nodes, MOST_NODES, "the count of nodes is out of range"),
    (with_streams, MOST_STREAMS, "a leaf's stream is out of range"),
    (with_node_size, LARGEST_NODE, "a node's size is out of range"),
    (with_stream_size, LARGEST_NODE, "a stream's size is out of range"),
    (with_unpacked_size, 8 * 64 * MIB + GIB, "the tree unpacks to too much"),
]


@pytest.mark.parametrize(("make", "most", "cause"), BOUNDS, ids=[row[0].__name__ for row in BOUNDS])
def test_a_bound_is_exact_and_is_met_before_any_allocation(make, most, cause):
    packed, size = make(most)
    assert payload.read(packed, size).root.size == size
    packed, size = make(most + 1)
    tracemalloc.start()
    try:
        with pytest.raises(CorruptError, match=f"^{cause}$"):
            methods.decode(methods.TREE, packed, size)
        assert tracemalloc.get_traced_memory()[1] < MIB / 2
    finally:
        tracemalloc.stop()


def test_the_tree_at_the_bound_of_nodes_has_that_many():
    assert len(list(nodes.walk(payload.read(*with_nodes(MOST_NODES)).root))) == MOST_NODES


def spelled(recipe):
    return pack_numbers([*leaf(), *MIX, 0]) + recipe_bytes.pack(recipe)


# Each uses the first id that has no meaning yet.
NEWER = {
    f"transform {max(BY_ID) + 1}": pack_numbers([max(BY_ID) + 1, 1, 99, *leaf(), *STORED]),
    f"model {max(MODULES) + 1}": pack_numbers([*leaf(), 3, max(MODULES) + 1]),
    f"built-in recipe {len(BUILT_IN)}": pack_numbers([*leaf(), *MIX, 3 * (len(BUILT_IN) + 1)]),
    f"fact {len(FACTS)} in a recipe": spelled(Recipe((Context(0, len(FACTS)),))),
}


def framed(packed, size):
    header = markers.BlockHeader(methods.TREE, 0, size, len(packed), 0)
    end = markers.end_mark(markers.Tally().add(header))
    return markers.frame_header() + markers.block_header(header) + packed + end


@pytest.mark.parametrize("name", NEWER)
def test_an_unknown_id_is_unsupported_under_a_good_check_and_damage_under_a_bad_one(name):
    packed = payload.seal(NEWER[name])
    with pytest.raises(UnsupportedError, match=f"unsupported block: {name} needs a newer tdagzip"):
        tdagzip.decompress(framed(packed, 99))
    with pytest.raises(CorruptError, match="damaged block: the outline fails its check"):
        tdagzip.decompress(framed(packed[:-1] + bytes([packed[-1] ^ 1]), 99))


def test_an_unknown_kind_is_no_obstacle():
    packed = payload.seal(pack_numbers([*leaf(), 999, 0])) + b"abc"
    assert methods.decode(methods.TREE, packed, 3) == b"abc"


@pytest.mark.parametrize(
    ("packed", "cause"),
    [
        (b"", "ends early"),
        (pack_numbers([LAST_ABBREVIATION + 1]), "recipe's number"),
        (b"\x01", "coded data"),
        (sealed(leaf())[:-1], "ends early"),
        (sealed(leaf(1), 2), "leaf's stream"),
        (sealed(branch(X86, [])), "count of nodes"),
        (sealed(branch(X86, [], (3999, leaf()))), "stream has the wrong length"),
        (sealed(branch(REPEATS, [], (3, leaf()), (4000, leaf()))), "copies do not add up"),
        (sealed(split((2000, leaf()), (1999, leaf()))), "parts do not add up"),
        (payload.seal(pack_numbers([*leaf(), *STORED, 0])), "bytes follow the outline"),
        (sealed(leaf()) + bytes(4001), "stored data has the wrong length"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_payload_that_no_encoder_writes_is_refused(packed, cause):
    with pytest.raises(CorruptError, match=cause):
        methods.decode(methods.TREE, packed, 4000)


ORDER, COPIES = pack_numbers([1, 1, 0, 101, 1, 2]), pack_numbers([1, 100, 1])
RUN = branch(REPEATS, [], (len(COPIES), leaf(0)), (1, leaf(1)))
WOVEN = branch(SPLIT, [3], (len(ORDER), leaf(0)), (101, RUN), (3, leaf(1)))
OUTLINE, CODES = pack_numbers([*WOVEN, *STORED * 2, 9]), ORDER + COPIES + b"-abc"


def test_leaves_take_their_turns_at_a_stream_from_left_to_right():
    packed = payload.seal(OUTLINE) + CODES
    assert methods.decode(methods.TREE, packed, 104) == b"a" + b"-" * 101 + b"bc"
    assert payload.pack(payload.read(packed, 104)) == packed


def test_no_flipped_bit_in_an_outline_passes_for_a_newer_tree():
    packed = payload.seal(OUTLINE)
    for bit in range(8, 8 * len(packed)):
        damaged = bytearray(packed + CODES)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(CorruptError, match="fails its check" if bit >= 16 else "check|early"):
            payload.read(bytes(damaged), 104)


def test_a_wrong_outline_under_a_right_check_is_refused_or_gives_the_stated_size():
    chance, outcomes = random.Random(3), Counter()
    for _ in range(500):
        damaged = bytearray(OUTLINE)
        damaged[chance.randrange(len(damaged))] = chance.randrange(chance.choice([5, 256]))
        try:
            outcomes[len(methods.decode(methods.TREE, payload.seal(damaged) + CODES, 104))] += 1
        except (CorruptError, UnsupportedError) as error:
            outcomes[type(error)] += 1
    assert set(outcomes) == {104, CorruptError, UnsupportedError}
