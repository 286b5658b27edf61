"""A recipe as it travels in a payload. Reading checks every bound before anything is allocated."""

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import UnsupportedError
from tdagzip.models.mix.recipe import BOUNDS, FACTS, MAX_CONTEXTS, Context, Recipe


def pack(recipe: Recipe) -> bytes:
    """The numbers in the order of BOUNDS, then the selector and the contexts."""
    packed = pack_numbers([*recipe.numbers()[: len(BOUNDS)], len(recipe.contexts)])
    for history, fact, mask, rate in (recipe.selector, *recipe.contexts):
        packed += pack_numbers([fact, rate]) + _pack_mask(history) + _pack_mask(mask)
    return packed


def unpack(reader: Reader) -> Recipe:
    """Read what `pack` wrote."""
    fields: dict[str, list[int]] = {}
    for name, least, most in BOUNDS:
        fields.setdefault(name, []).append(reader.number(f"the recipe's {name}", least, most))
    count = reader.number("the number of contexts", 1, MAX_CONTEXTS)
    selector = _unpack_context(reader, least_rate=0)
    contexts = tuple(_unpack_context(reader, least_rate=1) for _ in range(count))
    values = (tuple(found) if len(found) > 1 else found[0] for found in fields.values())
    return Recipe._make([contexts, selector, *values])


def _unpack_context(reader: Reader, least_rate: int) -> Context:
    if (fact := reader.number()) not in FACTS:
        raise UnsupportedError(f"fact {fact} in a recipe needs a newer tdagzip")
    rate = reader.number("a context's rate", least_rate, 127)
    return Context(_unpack_mask(reader), fact, _unpack_mask(reader), rate)


def _pack_mask(mask: int) -> bytes:
    """A bit for each byte that is not 0, then those bytes."""
    parts = mask.to_bytes(8, "little")
    return bytes([sum(1 << i for i in range(8) if parts[i]), *filter(None, parts)])


def _unpack_mask(reader: Reader) -> int:
    (present,) = reader.take(1)
    return sum(reader.take(1)[0] << 8 * i for i in range(8) if present >> i & 1)
