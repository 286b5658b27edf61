"""The `mix` method: chooses how to model a block, and says so at the head of the payload."""

from tdagzip.methods.mix import filters, kernel, kinds, ranks, recipe_bytes, recipes
from tdagzip.methods.reader import Reader, pack_numbers

_SPELLED_OUT = 0  # Any other first number names a built-in recipe, counting from 1.
_LEAST_RANKED = 1 << 19  # A shorter block cannot pay for a table of successors.


def encode(data: bytes, level: int) -> bytes | None:
    """Return a payload that is shorter than `data`, or None."""
    kind = kinds.kind_of(data)
    recipe = recipes.TEXT if kind == kinds.TEXT else recipes.BINARY
    filter_number = filters.X86 if kind == kinds.X86 else filters.NONE
    text = filters.convert(filter_number, data, undoing=False)

    successors, table_code = None, b""
    if len(text) >= _LEAST_RANKED:
        table, in_first_list = ranks.list_successors(text)
        if 4 * in_first_list > 3 * len(text):
            table_code = kernel.encode(table, recipes.BINARY, None, len(table)) or b""
            successors = table if table_code else None

    if filter_number == filters.NONE and successors is None:
        head = pack_numbers([1 + recipes.BUILT_IN.index(recipe)])
    else:
        head = pack_numbers([_SPELLED_OUT, filter_number, len(table_code)])
        head += table_code + recipe_bytes.pack(recipe)
    code = kernel.encode(text, recipe, successors, len(data) - len(head) - 1)
    return None if code is None else head + code


def decode(payload: bytes, size: int) -> bytes:
    """Return the `size` bytes that `payload` stands for."""
    reader = Reader(payload)
    form = reader.number("the recipe's number", 0, len(recipes.BUILT_IN))
    if form != _SPELLED_OUT:
        return kernel.decode(reader.rest(), recipes.BUILT_IN[form - 1], None, size)

    filter_number = reader.number("the filter", 0, filters.FILTERS[-1])
    table_code = reader.take(reader.number("the table's length", 0, ranks.TABLE_SIZE))
    recipe = recipe_bytes.unpack(reader)
    successors = None
    if table_code:
        successors = kernel.decode(table_code, recipes.BINARY, None, ranks.TABLE_SIZE)
    text = kernel.decode(reader.rest(), recipe, successors, size)
    return filters.convert(filter_number, text, undoing=True)
