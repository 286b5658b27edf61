"""Finds unwind tables by their content. Only an encoder needs this."""

import re
import struct

from tdagzip.formats.unwind.chain import INDEX_HEADER, Chain

# A CIE from its ninth byte: the version, then letters that say which extras follow. The search is
# for the "z", as the zeros before it are too common to find quickly.
_CIE = re.compile(rb"z(?<=\0\0\0\0[\1\3]z)[PLRSB]{1,5}\0")
# An index's version, the encodings that linkers write, and the distance to its chain.
_INDEX = re.compile(rb"\x01\x1b\x03\x3b(....)", re.DOTALL)
_FEWEST_FUNCTIONS = 8


def find_chains(data: bytes) -> list[Chain]:
    """The chains in order, each with the index that points to it. That may yet prove wrong."""
    chains: list[Chain] = []
    searched = 0
    for found in _CIE.finditer(data):
        if (start := found.start() - 9) >= searched:
            chain, functions = _follow(data, start)
            searched = chain.end
            if functions >= _FEWEST_FUNCTIONS:
                chains.append(chain)
    entries = dict(map(_read_index, _INDEX.finditer(data))) if chains else {}
    return [chain._replace(entries=entries.get(chain.start, 0)) for chain in chains]


def _read_index(found: re.Match[bytes]) -> tuple[int, int]:
    """The start of its chain, and of its entries."""
    distance = int.from_bytes(found[1], "little", signed=True)
    return found.start(1) + distance, found.start() + INDEX_HEADER


def _follow(data: bytes, start: int) -> tuple[Chain, int]:
    """The records from `start` that are CIEs or point to one, and the count of FDEs among them."""
    place, commons, width, functions = start, set(), 0, 0
    while place + 16 <= len(data):
        length, common, _, second = struct.unpack_from("<4I", data, place)
        if not 12 <= length <= len(data) - place - 4:
            break
        if not common and data[place + 8] in (1, 3):
            commons.add(place)
        else:
            # After a narrow address comes the function's length. A wide one goes on with its sign.
            width = width or (8 if second in (0, 2**32 - 1) else 4)
            if place + 4 - common not in commons or length < 4 + 2 * width:
                break
            functions += 1
        place += 4 + length
    return Chain(start, place, width), functions
