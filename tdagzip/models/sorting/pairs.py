"""Byte-pair encoding: bytes that a text can spare stand for its commonest pairs.

The twin is pairs.c.
"""

from typing import NamedTuple

from tdagzip.errors import CorruptError

ROUNDS = 3  # So a symbol stands for at most 2^3 bytes.


class Pair(NamedTuple):
    """The byte `value` stands for two others, which are plain or were defined in earlier rounds."""

    value: int
    first: int
    second: int


class Alphabet(NamedTuple):
    """Where the text itself has the `escape` or a pair's value, that byte is an *exception*."""

    escape: int
    pairs: tuple[Pair, ...]

    def spellings(self) -> list[bytes]:
        """The bytes that each value stands for."""
        spelled = [bytes([value]) for value in range(256)]
        for value, first, second in self.pairs:
            spelled[value] = spelled[first] + spelled[second]
        return spelled

    def order(self) -> bytes:
        """The value of each symbol. Like spellings are neighbours, as like contexts should be."""
        return bytes(sorted(range(256), key=self.spellings().__getitem__))

    def rounds(self) -> list[int]:
        """The round in which each value is put in, or 0 if it is plain."""
        rounds = [0] * 256
        for value, first, second in self.pairs:
            rounds[value] = 1 + max(rounds[first], rounds[second])
        return rounds


def pack(text: bytes, alphabet: Alphabet) -> tuple[bytes, bytes]:
    """The symbols for `text`, and its exceptions, for each of which they have the escape."""
    spared = {alphabet.escape, *(pair.value for pair in alphabet.pairs)}
    exceptions = bytes(byte for byte in text if byte in spared)
    values = [alphabet.escape if byte in spared else byte for byte in text]
    rounds = alphabet.rounds()
    for number in range(1, ROUNDS + 1):
        joined = {pair[1:]: pair.value for pair in alphabet.pairs if rounds[pair.value] == number}
        waiting, values = values[::-1], []
        while waiting:
            value = waiting.pop()
            if waiting and (value, waiting[-1]) in joined:
                value = joined[value, waiting.pop()]
            values.append(value)
    return bytes(values).translate(bytes.maketrans(alphabet.order(), bytes(range(256)))), exceptions


def unpack(symbols: bytes, exceptions: bytes, alphabet: Alphabet, size: int) -> bytes:
    """The `size` bytes of the text."""
    values, spellings = symbols.translate(alphabet.order()), alphabet.spellings()
    if values.count(alphabet.escape) == len(exceptions):
        next_exception = (bytes([byte]) for byte in exceptions).__next__
        spelled = (next_exception() if one == alphabet.escape else spellings[one] for one in values)
        if len(text := b"".join(spelled)) == size:
            return text
    raise CorruptError("the symbols do not spell the stream")
