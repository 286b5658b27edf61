"""Block sorting as the model of a stream. docs/format/sorting.md specifies it."""

from dataclasses import dataclass

from tdagzip import _native
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.models.sorting import bwt, pairs
from tdagzip.models.sorting.pairs import ROUNDS, Alphabet, Pair

SECTION = 1 << 24  # A stream is sorted in sections of this many bytes.
_MODEL_BYTES = 2 << 20

Sorted = tuple[list[int], bytes, bytes]  # The chains' rows, the first queue, and the runs' code.


@dataclass(frozen=True)
class SortingModel:
    """With no alphabet, the symbols are the bytes."""

    alphabet: Alphabet | None = None

    @property
    def id(self) -> int:
        return 5

    def pack(self) -> bytes:
        if not self.alphabet:
            return pack_numbers([0])
        escape, defined = self.alphabet
        return pack_numbers([len(defined)]) + bytes([escape]) + b"".join(map(bytes, defined))

    def encode(self, data: bytes, room: int) -> bytes | None:
        parts: list[bytes] = []
        for start in range(0, len(data), SECTION):
            symbols, exceptions = self._packed(data[start : start + SECTION])
            if (found := _sort(symbols)) is None:
                return None
            rows, queue, code = found
            numbers = len(symbols), len(exceptions), len(queue), len(code), *rows
            parts += pack_numbers(numbers), exceptions, queue, code
        return b"".join(parts) if sum(map(len, parts)) <= room else None

    def decode(self, code: bytes, size: int) -> bytes:
        reader, sections = Reader(code), []
        for start in range(0, size, SECTION):
            own = min(size - start, SECTION)
            count = reader.number("the count of symbols", 1 if self.alphabet else own, own)
            excepted = reader.number("the count of exceptions", 0, count if self.alphabet else 0)
            lengths = excepted, reader.number("the queue's length", 1, 256)
            runs_length = reader.number()
            rows = [reader.number("a row", 1, count) for _ in range(0, count, bwt.spacing(count))]
            exceptions, queue = map(reader.take, lengths)
            runs = reader.view(runs_length)
            sections.append(self._unpacked(_unsort(rows, queue, runs, count), exceptions, own))
        if reader.left:
            raise CorruptError("the coded data is too long")
        return b"".join(sections)

    def memory(self, size: int) -> int:
        # A link and a symbol for each symbol, and the sections to be joined.
        return _MODEL_BYTES + 5 * min(size, SECTION) + size * (size > SECTION)

    def _packed(self, text: bytes) -> tuple[bytes, bytes]:
        return pack(text, self.alphabet) if self.alphabet else (text, b"")

    def _unpacked(self, symbols: bytes, exceptions: bytes, size: int) -> bytes:
        if not self.alphabet:
            return symbols
        if not _native.in_use():
            return pairs.unpack(symbols, exceptions, self.alphabet, size)
        by_value = self.alphabet.spellings()
        by_value[self.alphabet.escape] = b""
        spelled = [by_value[value] for value in self.alphabet.order()]
        table = b"".join(one.ljust(1 << ROUNDS) for one in spelled)
        return _native.core.unpack_pairs(symbols, exceptions, table, bytes(map(len, spelled)), size)


def pack(text: bytes, alphabet: Alphabet) -> tuple[bytes, bytes]:
    """`pairs.pack`, or its twin."""
    if not _native.in_use():
        return pairs.pack(text, alphabet)
    rounds = alphabet.rounds()
    listed = b"".join(bytes([*pair, rounds[pair.value]]) for pair in alphabet.pairs)
    return _native.core.pack_pairs(text, alphabet.escape, listed, alphabet.order())


def read(reader: Reader) -> SortingModel:
    """Read what `SortingModel.pack` wrote."""
    if not (count := reader.number("the count of pairs", 0, 255)):
        return SortingModel()
    alphabet = Alphabet(reader.take(1)[0], tuple(Pair(*reader.take(3)) for _ in range(count)))
    undefined = {alphabet.escape, *(pair.value for pair in alphabet.pairs)}
    is_sound = len(undefined) == count + 1
    for value, first, second in alphabet.pairs:
        is_sound &= not undefined & {first, second}
        undefined.discard(value)
    if not is_sound or max(alphabet.rounds()) > ROUNDS:
        raise CorruptError("the pairs do not make an alphabet")
    return SortingModel(alphabet)


def _sort(symbols: bytes) -> Sorted | None:
    """None if the code is far longer than the symbols."""
    if _native.in_use():
        return _native.core.sorting_encode(_native.kernel(), symbols)

    from tdagzip.models.sorting import runs

    column, rows = bwt.sort(symbols)
    queue, code = runs.encode(column)
    return (rows, queue, code) if len(code) <= 2 * len(symbols) + 256 else None


def _unsort(rows: list[int], queue: bytes, code: memoryview, count: int) -> bytes:
    if _native.in_use():
        return _native.core.sorting_decode(_native.kernel(), rows, queue, code, count)

    from tdagzip.models.sorting import runs

    return bwt.unsort(runs.decode(queue, bytes(code), count), rows)
