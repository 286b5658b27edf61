"""A recipe as it travels in a payload. Reading checks every bound before anything is allocated."""

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.models.mix.recipe import (
    BOUNDS,
    FACTS,
    LOUDNESS,
    MAX_CONTEXTS,
    MAX_SELECTORS,
    Context,
    Recipe,
)

_NO_SELECTOR = Context(0, 0, 0, 0)
_A_SELECTOR = MAX_CONTEXTS + 1  # What each after the first adds to the count of contexts.
_FIRST_MOST_CONTEXTS = 23


def pack(recipe: Recipe) -> bytes:
    """The numbers in the order of BOUNDS, then the selectors and the contexts."""
    selectors = recipe.selectors or (_NO_SELECTOR,)
    counts = len(recipe.contexts) + _A_SELECTOR * (len(selectors) - 1)
    packed = pack_numbers([*recipe.numbers()[: len(BOUNDS)], counts])
    for history, fact, mask, rate in (*selectors, *recipe.contexts):
        packed += pack_numbers([fact, rate]) + _pack_mask(history) + _pack_mask(mask)
    return packed


def unpack(reader: Reader) -> Recipe:
    """Read what `pack` wrote."""
    fields: dict[str, list[int]] = {}
    for name, least, most in BOUNDS:
        fields.setdefault(name, []).append(reader.number(f"the recipe's {name}", least, most))
    counts = reader.number("the number of contexts", 1, _A_SELECTOR * MAX_SELECTORS - 1)
    more_selectors, count = divmod(counts, _A_SELECTOR)
    if not count:
        raise CorruptError("the number of contexts is out of range")
    selectors = [_unpack_context(reader, min(more_selectors, 1)) for _ in range(more_selectors + 1)]
    contexts = tuple(_unpack_context(reader, least_rate=1) for _ in range(count))
    values = (tuple(found) if len(found) > 1 else found[0] for found in fields.values())
    return Recipe._make([contexts, tuple(one for one in selectors if one.rate), *values, None])


def suits_first_formats(recipe: Recipe) -> bool:
    """Whether method 1 and a prior of version 1 can hold `recipe`."""
    is_small = len(recipe.contexts) <= _FIRST_MOST_CONTEXTS and len(recipe.selectors) <= 1
    return is_small and max(recipe.facts) <= LOUDNESS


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
