"""The cipher of Type 1 fonts, whose keys are fixed. The twin of `run` is in cipher.c."""

import re
from collections.abc import Iterator

from tdagzip import _native

EEXEC_KEY, CHARSTRING_KEY = 55665, 4330
_MULTIPLIER, _INCREMENT = 52845, 22719

# A charstring follows its length and the name of the procedure that reads it.
_BEFORE_A_CHARSTRING = re.compile(rb"([0-9]{1,5}) {1,4}(?:RD|-\|) ")


def run(data: bytes, key: int, scrambles: bool) -> bytes:
    """Scramble `data`, or unscramble it. Each scrambled byte changes the key."""
    if _native.in_use():
        return _native.core.type1_cipher(data, key, scrambles)
    result = bytearray()
    for byte in data:
        result.append(byte ^ key >> 8)
        key = ((result[-1] if scrambles else byte) + key) * _MULTIPLIER + _INCREMENT & 0xFFFF
    return bytes(result)


def charstrings(text: bytes) -> Iterator[slice]:
    """Where they lie. Their own bytes are never searched, so they may be scrambled or not."""
    end = 0
    while found := _BEFORE_A_CHARSTRING.search(text, end):
        end = min(found.end() + int(found[1]), len(text))
        yield slice(found.end(), end)


def run_on_charstrings(text: bytes, scrambles: bool) -> bytes:
    result = bytearray(text)
    for place in charstrings(text):
        result[place] = run(text[place], CHARSTRING_KEY, scrambles)
    return bytes(result)
