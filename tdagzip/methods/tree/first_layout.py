"""Reads method 1, which the first release wrote, as the tree that it amounts to.

Its shape is fixed: repeats, then a split, and for each part repeats again and one filter.
docs/format/mix.md is the specification.
"""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.formats import SAMPLES, X86
from tdagzip.formats.streams import Kind
from tdagzip.methods.mix import recipe_bytes, side_data
from tdagzip.methods.mix.built_in import BUILT_IN, SIDE_DATA
from tdagzip.methods.mix.stream import MixModel, read_table
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree import nodes
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Node, Tree
from tdagzip.methods.tree.payload import IN_FULL, abbreviated
from tdagzip.methods.tree.repeats.decode import most_copy_bytes
from tdagzip.methods.tree.stream_models import Model
from tdagzip.methods.tree.transforms import REPEATS, SPLIT

# A stream's first number is its form, times _FORM, plus a flag for each field that follows.
_COPIES, _STRIDE, _FILTER, _TABLE, _COMMON_TABLE, _FORM = 1, 2, 4, 8, 16, 32
_STORED, _SPELLED_OUT, _FIRST_BUILT_IN = range(3)
_RECIPES = 6  # How many were built in.
_FILTERS = (None, X86, SAMPLES)
_MOST_PARTS, _BYTES_A_SEGMENT, _LONGEST_STRIDE = 16, 1024, 1 << 24


def read(payload: bytes, size: int) -> Tree:
    """Read the tree for a block of `size` bytes. Every bound is checked, and nothing is decoded."""
    reader = Reader(payload)
    if number := reader.number("the recipe's number", IN_FULL, 2 * _RECIPES):
        return abbreviated(number, reader.rest(), size)
    builder = _Builder()
    removed, copies = builder.copies(reader, size)
    root = _with_copies(size, copies, builder.parts(reader, size - removed))
    nodes.check(root)
    return Tree(root, builder.streams)


def _with_copies(size: int, copies: Leaf | None, literals: Node) -> Node:
    return literals if copies is None else Branch(size, REPEATS, (), [copies, literals])


class _Builder:
    """Here every leaf has a stream of its own."""

    def __init__(self) -> None:
        self.streams: list[CodedStream] = []

    def copies(self, reader: Reader, size: int) -> tuple[int, Leaf | None]:
        """How many of `size` bytes are copied, and the list of the copies."""
        if removed := reader.number("the count of copied bytes", 0, max(size - 1, 0)):
            return removed, self._side(reader, "the copies", most_copy_bytes(removed))
        return 0, None

    def parts(self, reader: Reader, size: int) -> Node:
        count = reader.number("the count of streams", 1, _MOST_PARTS)
        if count == 1:
            return self._part(reader, size)
        segments = reader.number("the count of segments", count, size // _BYTES_A_SEGMENT + 1)
        children: list[Node] = [self._side(reader, "the segments", 6 * segments)]
        left = size
        for _ in range(count - 1):
            own = reader.number("a stream's size", 1, left - 1)
            body = reader.take(reader.number("a stream's length", 1, len(reader.data)))
            children.append(self._part(Reader(body), own))
            left -= own
        return Branch(size, SPLIT, (segments,), [*children, self._part(reader, left)])

    def _part(self, reader: Reader, size: int) -> Node:
        most = (_FIRST_BUILT_IN + _RECIPES) * _FORM - 1
        form, flags = divmod(reader.number("a stream's form", 0, most), _FORM)
        removed, copies = self.copies(reader, size) if flags & _COPIES else (0, None)
        if form != _STORED:
            return _with_copies(size, copies, self._modelled(reader, size - removed, form, flags))
        if flags > _COPIES or reader.left != size - removed:
            raise CorruptError("a stored stream has the wrong length or flags")
        leaf = self._leaf(Kind.NOISE, AS_IS, size - removed, reader.rest())
        return _with_copies(size, copies, leaf)

    def _modelled(self, reader: Reader, size: int, form: int, flags: int) -> Node:
        if flags & _TABLE and flags & _COMMON_TABLE:
            raise CorruptError("a stream has two tables")
        stride = reader.number("the stride", 1, _LONGEST_STRIDE) if flags & _STRIDE else 0
        transform = _FILTERS[reader.number("the filter", 0, 2)] if flags & _FILTER else None
        head = transform.read_head(reader) if transform else ()
        table = read_table(reader) if flags & _TABLE else None
        if form == _SPELLED_OUT:
            try:
                recipe = recipe_bytes.unpack(reader)
            except UnsupportedError:  # No later release writes this method.
                raise CorruptError("the recipe is out of range") from None
            if not recipe_bytes.suits_first_formats(recipe):
                raise CorruptError("the recipe is out of range")
        else:
            recipe = BUILT_IN[form - _FIRST_BUILT_IN]
        recipe = recipe._replace(stride=stride) if stride else recipe
        model = MixModel(recipe, bool(flags & _COMMON_TABLE), table)
        leaf = self._leaf(Kind.UNKNOWN, model, size, reader.rest())
        return Branch(size, transform, head, [leaf]) if transform else leaf

    def _side(self, reader: Reader, name: str, most: int) -> Leaf:
        size, body, coded = side_data.read(reader, name, most)
        return self._leaf(Kind.SIDE, MixModel(SIDE_DATA) if coded else AS_IS, size, body)

    def _leaf(self, kind: Kind, model: Model, size: int, code: bytes) -> Leaf:
        self.streams.append(CodedStream(kind, model, size, code))
        return Leaf(size, len(self.streams) - 1)
