"""Runs one of the papers' models against either coder. The twin of methods/papers.c.

Each model is a package here. Its `__init__` has PARAMETERS, and is cheap to import. Its `codec` has
`code(coder, numbers, text, size) -> bytes`, which returns the text: `numbers` holds the
parameters by name, and `text` is None when the coder is a decoder.
"""

from importlib import import_module
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods import alz, definitions, tdag
from tdagzip.methods.parameters import Parameter

CODERS = ("arithmetic", "huffman")

# Measured on noise and other inputs that make the most nodes and pairs, and rounded up.
_BYTES_A_NODE = 64
_BYTES_A_CLIMBED_BYTE = 48


class Paper(NamedTuple):
    """A model, and the number of its method in a block's header.

    A model that gains parameters gets another method, which older decoders know to be beyond them.
    """

    name: str
    method: int
    parameters: tuple[Parameter, ...]


PAPERS = (
    Paper("tdag", 2, tdag.FIRST_PARAMETERS),
    Paper("alz", 3, alz.PARAMETERS),
    Paper("definitions", 4, definitions.PARAMETERS),
    Paper("tdag", 8, tdag.PARAMETERS),
)
BY_NAME = {paper.name: paper for paper in PAPERS}  # The latest of each, with all its parameters.


def with_defaults(paper: Paper, changes: dict[str, int]) -> dict[str, int]:
    """The number for each of the model's parameters."""
    return {one.name: changes.get(one.name, one.default) for one in BY_NAME[paper.name].parameters}


def memory(paper: Paper, numbers: dict[str, int], size: int, *, decoding: bool) -> int:
    """About the most bytes that the C twin needs for a block of `size` bytes."""
    if "max_nodes" not in numbers:
        return (4 << 20) + size * (2 if decoding else _BYTES_A_CLIMBED_BYTE)
    return 2 * size + _BYTES_A_NODE * _most_nodes(numbers, size)


def _most_nodes(numbers: dict[str, int], size: int) -> int:
    depth = numbers.get("max_height") or numbers["max_window"]
    return min(numbers["max_nodes"], 257 + depth * size)


def earliest(model: str, changes: dict[str, int]) -> Paper:
    """The model's first method that can state these parameters."""
    latest = BY_NAME[model]
    changed = {
        one for one in latest.parameters if changes.get(one.name, one.default) != one.default
    }
    return next(one for one in PAPERS if one.name == model and changed <= set(one.parameters))


def encode(paper: Paper, coder: str, changes: dict[str, int], data: bytes) -> bytes | None:
    """Return a payload that is shorter than `data`, or None."""
    numbers = with_defaults(paper, changes)
    usual = with_defaults(paper, {}).get("max_nodes")
    if usual and _most_nodes(numbers, len(data)) < min(usual, numbers["max_nodes"]):
        numbers["max_nodes"] = usual  # Neither limit can be reached, so none need be stated.
    flags, listed = CODERS.index(coder), []
    for place, parameter in enumerate(paper.parameters):
        if numbers[parameter.name] != parameter.default:
            flags |= 2 << place
            listed.append(numbers[parameter.name])
    head = pack_numbers([flags, *listed])
    room = len(data) - len(head) - 1
    code = encode_text(paper.name, coder, numbers, data, room) if room >= 0 else None
    return None if code is None else head + code


def read_head(paper: Paper, reader: Reader) -> tuple[str, dict[str, int]]:
    """The coder and the parameters at the start of a payload."""
    flags = reader.number("the list of parameters", 0, (2 << len(paper.parameters)) - 1)
    listed = [one for place, one in enumerate(paper.parameters) if flags & 2 << place]
    changes = {one.name: reader.number(one.name, one.least, one.greatest) for one in listed}
    return CODERS[flags & 1], with_defaults(paper, changes)


def decode(paper: Paper, payload: bytes, size: int) -> bytes:
    """Return the `size` bytes that `payload` stands for."""
    reader = Reader(payload)
    coder, numbers = read_head(paper, reader)
    return decode_text(paper.name, coder, numbers, reader.rest(), size)


def encode_text(
    model: str, coder: str, numbers: dict[str, int], text: bytes, room: int
) -> bytes | None:
    """Return the code for `text`, or None if it is longer than `room`."""
    huffman = coder == "huffman"
    if _native.in_use():
        return _native.core.paper_encode(model, huffman, _in_order(model, numbers), text, room)

    from tdagzip.coders.arithmetic import RangeEncoder
    from tdagzip.coders.huffman import HuffmanEncoder

    encoder = HuffmanEncoder() if huffman else RangeEncoder()
    import_module(f"tdagzip.methods.{model}.codec").code(encoder, numbers, text, len(text))
    code = encoder.finish()
    return code if len(code) <= room else None


def decode_text(model: str, coder: str, numbers: dict[str, int], code: bytes, size: int) -> bytes:
    """Return the `size` bytes that `code` stands for."""
    huffman = coder == "huffman"
    if _native.in_use():
        return _native.core.paper_decode(model, huffman, _in_order(model, numbers), code, size)

    from tdagzip.coders.arithmetic import RangeDecoder
    from tdagzip.coders.huffman import HuffmanDecoder

    decoder = HuffmanDecoder(code) if huffman else RangeDecoder(code)
    return bytes(import_module(f"tdagzip.methods.{model}.codec").code(decoder, numbers, None, size))


def _in_order(model: str, numbers: dict[str, int]) -> list[int]:
    """The parameters as the C twin takes them."""
    return [numbers[one.name] for one in BY_NAME[model].parameters]
