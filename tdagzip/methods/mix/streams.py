"""A stream is the stretches of one kind, joined, and coded by one model."""

from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.methods.mix import engine, filters, recipe_bytes, side_data, successor_tables
from tdagzip.models.mix.recipe import BOUNDS, Recipe
from tdagzip.planning import classify, recipes
from tdagzip.planning.segments import Treatment
from tdagzip.transforms import repeats

# A stream's first number is its form, times _FORM, plus a flag for each field that follows.
_COPIES, _STRIDE, _FILTER, _TABLE, _COMMON_TABLE, _FORM = 1, 2, 4, 8, 16, 32
_STORED, _SPELLED_OUT, _FIRST_BUILT_IN = range(3)
_LONGEST_STRIDE = next(most for name, _, most in BOUNDS if name == "stride")

# A copy costs about six bytes, and the model's context after it. Under 1,024 bytes that is more
# than the model would spend, which only the fastest level accepts for the time that it saves.
SHORTEST_REPEAT = dict(enumerate([128, 1024, 1024] + [2048] * 6, start=1))
_SHORTEST_STORED_REPEAT = 2048


class Copies(NamedTuple):
    """The copies of a text as they were read, and how many of its bytes they stand for."""

    removed: int = 0
    side: side_data.Side = side_data.Side()


class Stream(NamedTuple):
    """A stream as it was read, not yet decoded. With no recipe, `code` is stored."""

    size: int
    recipe: Recipe | None
    code: bytes
    copies: Copies = Copies()
    filter: filters.Filter = filters.NONE
    table: side_data.Side | None = None
    common_table: bool = False

    def decode(self) -> bytes:
        """The stream's bytes."""
        text = self.code
        if self.recipe is not None:
            successors = successor_tables.COMMON if self.common_table else None
            if self.table:
                successors = successor_tables.unpack(self.table.open())
            text = engine.decode(text, self.recipe, successors, self.size - self.copies.removed)
        text = filters.convert(self.filter, text, undoing=True)
        return repeats.restore(text, self.copies.side.open(), self.size)

    def memory(self) -> int:
        """About how many bytes `decode` needs besides two buffers of the stream's size."""
        size = self.size - self.copies.removed
        return max(
            self.table.memory() if self.table else 0,
            self.recipe.memory(size) if self.recipe else 0,
            self.filter.form.memory(size) if self.filter.form else 0,
            self.copies.side.memory(),
        )


def pack_copies(removed: int, copies: bytes) -> bytes:
    """The count of bytes that were removed and, unless it is 0, the copies that restore them."""
    return pack_numbers([removed]) + (side_data.pack(copies) if removed else b"")


def read_copies(reader: Reader, size: int) -> Copies:
    """Read what `pack_copies` wrote for a text of `size` bytes."""
    removed = reader.number("the count of copied bytes", 0, max(size - 1, 0))
    most = removed // repeats.SHORTEST_COPY * 15  # Three numbers of up to five bytes each.
    return Copies(removed, side_data.unpack(reader, "the copies", most)) if removed else Copies()


def encode(text: bytes, treatment: Treatment, level: int) -> tuple[bytes, bytes]:
    """Return the stream's head and its code."""
    size, stride = len(text), treatment.stride
    noise = treatment.kind == classify.NOISE
    shortest = _SHORTEST_STORED_REPEAT if noise else SHORTEST_REPEAT[level]
    unit = stride or (2 if treatment.kind == classify.UTF16 else 1)
    text, copies = repeats.remove(text, max(shortest, 2 * stride), unit)
    fields = {_COPIES: pack_copies(size - len(text), copies)} if copies else {}
    stored = _pack_head(_STORED, fields)
    if noise:
        return stored, text

    recipe = recipes.recipe_for(treatment.kind, level, len(text), stride)
    if recipe in recipes.BUILT_IN:
        form, spelling = _FIRST_BUILT_IN + recipes.BUILT_IN.index(recipe), b""
    elif (plain := recipe._replace(stride=0)) in recipes.BUILT_IN:
        form, spelling = _FIRST_BUILT_IN + recipes.BUILT_IN.index(plain), b""
        fields[_STRIDE] = pack_numbers([recipe.stride])
    else:
        form, spelling = _SPELLED_OUT, recipe_bytes.pack(recipe)
    if treatment.filter != filters.NONE:
        fields[_FILTER] = filters.pack(treatment.filter)
        text = filters.convert(treatment.filter, text, undoing=False)
    successors = successor_tables.choose(text, treatment.kind, level)
    if successors is successor_tables.COMMON:
        fields[_COMMON_TABLE] = b""
    elif successors is not None:
        fields[_TABLE] = side_data.pack(successor_tables.pack(successors))

    head = _pack_head(form, fields) + spelling
    code = engine.encode(text, recipe, successors, len(text) + len(stored) - len(head))
    if code is None:
        return stored, filters.convert(treatment.filter, text, undoing=True)
    return head, code


def abbreviate(head: bytes) -> int | None:
    """A number for a head that names only a built-in recipe, and perhaps the common table."""
    form, flags = _read_form(Reader(head))
    if form < _FIRST_BUILT_IN or flags & ~_COMMON_TABLE:
        return None
    return 2 * (form - _FIRST_BUILT_IN) + bool(flags)


def abbreviated(number: int, code: bytes, size: int) -> Stream:
    """The stream whose head `abbreviate` turned into `number`."""
    return Stream(size, recipes.BUILT_IN[number // 2], code, common_table=bool(number % 2))


def read(reader: Reader, size: int) -> Stream:
    """Read a stream of `size` bytes, whose code is all that follows its head."""
    form, flags = _read_form(reader)
    copies = read_copies(reader, size) if flags & _COPIES else Copies()
    if form == _STORED:
        code = reader.rest()
        if flags > _COPIES or len(code) != size - copies.removed:
            raise CorruptError("a stored stream has the wrong length or flags")
        return Stream(size, None, code, copies)

    if flags & _TABLE and flags & _COMMON_TABLE:
        raise CorruptError("a stream has two tables")
    stride = reader.number("the stride", 1, _LONGEST_STRIDE) if flags & _STRIDE else 0
    chosen = filters.unpack(reader) if flags & _FILTER else filters.NONE
    table = (
        side_data.unpack(reader, "the table", successor_tables.LONGEST_PACKED)
        if flags & _TABLE
        else None
    )
    if form == _SPELLED_OUT:
        recipe = recipe_bytes.unpack(reader)
    else:
        recipe = recipes.BUILT_IN[form - _FIRST_BUILT_IN]
    if stride:
        recipe = recipe._replace(stride=stride)
    return Stream(size, recipe, reader.rest(), copies, chosen, table, bool(flags & _COMMON_TABLE))


def _pack_head(form: int, fields: dict[int, bytes]) -> bytes:
    return pack_numbers([form * _FORM + sum(fields)]) + b"".join(fields.values())


def _read_form(reader: Reader) -> tuple[int, int]:
    forms = _FIRST_BUILT_IN + len(recipes.BUILT_IN)
    return divmod(reader.number("a stream's form", 0, forms * _FORM - 1), _FORM)
