"""The encoder's half of the unwind transform. decode.py says what its streams hold."""

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.streams import SIDE, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied
from tdagzip.formats.unwind.decode import index_of, rewrite
from tdagzip.formats.unwind.detect import find_chains


def apply(data: bytes, _choice: None) -> Applied | None:
    """Declines if it finds no chain."""
    if not (chains := find_chains(data)):
        return None
    text, notes, end = bytearray(data), [], 0
    for chain in chains:
        functions, entries = rewrite(text, chain, undoing=False), chain.entries
        if entries and data.startswith(index := index_of(functions, entries), entries):
            text[entries : entries + len(index)] = bytes(len(index))
        else:
            entries = 0
        notes += [chain.start - end, chain.end - chain.start, chain.width // 8, entries]
        end = chain.end
    converted = Stream(StreamType(Kind.TABLES), bytes(text))
    return Applied((), [Stream(SIDE, pack_numbers(notes)), converted])
