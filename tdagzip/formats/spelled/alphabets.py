"""Turns bytes into the letters of an alphabet, and back. ASCII85's twins are in ascii85.c."""

import binascii
from enum import IntEnum

from tdagzip import _native

_TO_URL, _FROM_URL = bytes.maketrans(b"+/", b"-_"), bytes.maketrans(b"-_", b"+/")
_FIRST_DIGIT, _LAST_DIGIT = b"!u"  # Of ASCII85.


class Alphabet(IntEnum):
    """The numbers are part of the format."""

    BASE64 = 0
    BASE64_URL = 1
    HEX = 2
    HEX_CAPITALS = 3
    ASCII85 = 4

    @property
    def is_hex(self) -> bool:
        return self in (Alphabet.HEX, Alphabet.HEX_CAPITALS)

    @property
    def quantum(self) -> int:
        """The fewest letters that stand for whole bytes."""
        return 5 if self is Alphabet.ASCII85 else 2 if self.is_hex else 4

    def spell(self, content: bytes, terse: bool) -> bytes:
        """Terse base64 has no padding, and terse ASCII85 has z for four zeros."""
        if self is Alphabet.ASCII85:
            return spell_ascii85(content, terse)
        if self.is_hex:
            letters = binascii.b2a_hex(content)
            return letters.upper() if self is Alphabet.HEX_CAPITALS else letters
        letters = binascii.b2a_base64(content, newline=False)
        letters = letters.translate(_TO_URL) if self is Alphabet.BASE64_URL else letters
        return letters.rstrip(b"=") if terse else letters

    def read(self, letters: bytes) -> bytes:
        """What `letters` stand for, as far as that is clear. `spell` may not give them back."""
        if self is Alphabet.ASCII85:
            return read_ascii85(letters)
        letters = letters.rstrip(b"=")
        letters = letters[:-1] if len(letters) % self.quantum == 1 else letters
        try:
            if self.is_hex:
                return binascii.a2b_hex(letters)
            return binascii.a2b_base64(letters.translate(_FROM_URL) + b"==")
        except binascii.Error:
            return b""


def spell_ascii85(content: bytes, terse: bool) -> bytes:
    if _native.in_use():
        return _native.core.spell_ascii85(content, terse)
    letters = bytearray()
    for start in range(0, len(content), 4):
        word = content[start : start + 4]
        if terse and word == bytes(4):
            letters += b"z"
        else:
            value = int.from_bytes(word.ljust(4, b"\0"), "big")
            letters += bytes(
                _FIRST_DIGIT + value // 85 ** (4 - i) % 85 for i in range(len(word) + 1)
            )
    return bytes(letters)


def read_ascii85(letters: bytes) -> bytes:
    """Stops before a group that has a foreign letter, or is too great."""
    if _native.in_use():
        return _native.core.read_ascii85(letters)
    content, start = bytearray(), 0
    while group := letters[start : start + 5]:
        if group.startswith(b"z"):
            content += bytes(4)
            start += 1
            continue
        value = 0
        for digit in group.ljust(5, b"u"):
            value = 85 * value + digit - _FIRST_DIGIT
        if min(group) < _FIRST_DIGIT or max(group) > _LAST_DIGIT or value >> 32:
            break
        content += value.to_bytes(4, "big")[: len(group) - 1]
        start += 5
    return bytes(content)
