"""The encoder's half of the repeats transform. decode.py says what its streams hold."""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.streams import SIDE, Stream, StreamType
from tdagzip.formats.transform import Applied

_KEY = 64  # The bytes that are hashed to find a repeat.
_LONGEST_STEP = 128
_MULTIPLIER = 0x9E3779B97F4A7C15


class Choice(NamedTuple):
    """The arguments of `remove`, and the type of the text, which its literals keep."""

    shortest: int
    unit: int
    type: StreamType


def apply(data: bytes, search: Choice) -> Applied | None:
    """Declines if it finds no repeat."""
    literals, copies = remove(data, search.shortest, search.unit)
    return Applied((), [Stream(SIDE, copies), Stream(search.type, literals)]) if copies else None


def remove(text: bytes, shortest: int, unit: int = 1) -> tuple[bytes, bytes]:
    """Return the literal bytes of `text`, and the copies that restore the rest.

    No copy is under `shortest` bytes. Each, unless it ends the text, is a whole number of `unit`
    bytes long, so that the records or samples after it stay in their columns.
    """
    shortest = max(shortest, 2 * _KEY)
    if len(text) <= shortest:
        return text, b""
    # Keys are noted every `step` bytes and sought every `step - 1`. The two are coprime, so they
    # meet once in every step * (step - 1) bytes of a repeat, whatever its distance.
    step = min(int(min(shortest - _KEY, len(text) // 32) ** 0.5), _LONGEST_STEP)
    bits = (len(text) // step).bit_length()
    bits += 2 * (bits < 15)  # A short text has few keys to lose to collisions.
    find = _native.core.remove_repeats if _native.in_use() else remove_repeats
    return find(text, shortest, unit, step, bits)


def remove_repeats(
    text: bytes, shortest: int, unit: int, step: int, bits: int
) -> tuple[bytes, bytes]:
    """The definition of `remove`, with a table of 2^bits places."""
    places: dict[int, int] = {}
    literals, copies = bytearray(), bytearray()
    done = noted = sought = 0
    while sought + _KEY <= len(text):
        while noted < sought:
            places[_hash(text, noted, bits)] = noted
            noted += step
        resume = sought + 1
        source = places.get(_hash(text, sought, bits))
        if source is not None and text[source : source + _KEY] == text[sought : sought + _KEY]:
            distance, start, end = sought - source, sought, sought
            while end < len(text) and text[end] == text[end - distance]:
                end += 1
            while start > max(done, distance) and text[start - 1] == text[start - 1 - distance]:
                start -= 1
            # Moving on in proportion to the bytes compared keeps the time linear.
            resume = max(end, sought + (sought - start) // 4)
            length = end - start - ((end - start) % unit if end < len(text) else 0)
            if length >= shortest:
                literals += text[done:start]
                copies += pack_numbers([start - done, length, distance])
                done, resume = start + length, end
                noted = max(noted, _round_up(end - _KEY, step))
        sought = _round_up(resume, step - 1)
    return bytes(literals) + text[done:], bytes(copies)


def _hash(text: bytes, start: int, bits: int) -> int:
    value = 0
    for place in range(start, start + _KEY, 8):
        word = int.from_bytes(text[place : place + 8], "little")
        value = ((value << 11 | value >> 53) + word) % 2**64
    return (value ^ value >> 32) * _MULTIPLIER % 2**64 >> 64 - bits


def _round_up(number: int, step: int) -> int:
    return number + -number % step
