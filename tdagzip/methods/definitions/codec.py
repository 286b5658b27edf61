"""Writes and reads a block's intermediate code. The twin of methods/definitions/codec.c."""

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.huffman import HuffmanCoder
from tdagzip.errors import CorruptError
from tdagzip.methods.definitions.symbols import LETTERS, Shares, Words
from tdagzip.models.definitions.climb import MAX_FORBIDDEN, climb
from tdagzip.models.definitions.code import expand
from tdagzip.models.definitions.weights import COMMA, NOTHING, Pair


def code(
    coder: RangeCoder | HuffmanCoder, numbers: dict[str, int], text: bytes | None, size: int
) -> bytes:
    """Code `text`, or decode `size` bytes if it is None. Return the text."""
    model: Shares | Words
    if isinstance(coder, RangeCoder):
        model = Shares(coder, bool(numbers["forbid"]))
    else:
        model = Words(coder)
    max_definitions = min(numbers["max_definitions"], size)

    plan: list[int] = []
    if text is not None:
        found = climb(text, range(LETTERS), max_definitions, model.forbid)
        plan = [*(symbol for pair in found.definitions for symbol in pair), COMMA, *found.body]
    planned = iter(plan)

    def code_next(previous: int, comma_is_legal: bool = False) -> int:
        symbol = model.code_symbol(next(planned, NOTHING), previous, comma_is_legal)
        if symbol != COMMA:
            model.count(symbol)
        return symbol

    definitions: list[Pair] = []
    lengths = [1] * LETTERS
    while (left := code_next(NOTHING, comma_is_legal=True)) != COMMA:
        right = code_next(left)
        if len(definitions) == max_definitions:
            raise CorruptError("the block has too many definitions")
        if len(model.forbidden(left)) == MAX_FORBIDDEN:
            raise CorruptError("too many definitions start with one symbol")
        if lengths[left] + lengths[right] > size:
            raise CorruptError("a definition expands past its block's size")
        model.define(left, right)
        definitions.append((left, right))
        lengths.append(lengths[left] + lengths[right])

    output, symbol = bytearray(), NOTHING
    while len(output) < size:
        symbol = code_next(symbol)
        if lengths[symbol] > size - len(output):
            raise CorruptError("the text runs past its block's size")
        output.extend(expand(symbol, LETTERS, definitions))
    return bytes(output)
