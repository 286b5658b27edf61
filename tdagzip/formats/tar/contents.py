"""Where a member's bytes lie in a tar. A sparse file's map has four forms, all of them GNU's."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tdagzip.errors import CorruptError
from tdagzip.formats.tar import RECORD
from tdagzip.formats.tar.headers import LONGEST_SPARSE_MAP, Details, Member, field_number, padded

Read = Callable[[int, int], bytes]  # Gives up to a count of bytes from a position in the tar.

_OLD_FIELD = 12
_FRACTION = re.compile(rb"(-?)[0-9]+\.([0-9]{1,9})")


class Extent(NamedTuple):
    """`length` bytes at `offset` in a file, which lie at `position` in the tar."""

    offset: int
    length: int
    position: int


def extents(member: Member, details: Details, read: Read) -> Iterator[Extent]:
    """The parts of a file that the tar holds, in order. The rest of it is zeros."""
    try:
        numbers, position = _map(member, details, read)
        done = 0
        for offset, length in zip(*[iter(numbers)] * 2, strict=True):
            if length:
                if not done <= offset < offset + length <= member.size:
                    raise ValueError
                if position + length > member.end:
                    raise ValueError
                yield Extent(offset, length, position)
                done, position = offset + length, position + length
    except (ValueError, OverflowError):
        raise SparseMapError("its map of holes is impossible, or too long") from None


class SparseMapError(CorruptError):
    """One member cannot be unpacked. Those after it still can."""


def mtime_ns(member: Member, details: Details) -> int:
    """The time of the last change, with the fraction of a second that a pax header may give."""
    found = _FRACTION.match(details.pax.get(b"mtime", b""))
    return member.mtime * 10**9 + (int(found[1] + found[2].ljust(9, b"0")) if found else 0)


def _map(member: Member, details: Details, read: Read) -> tuple[Iterable[int], int]:
    """Offsets and lengths by turns, and where their data starts."""
    if old := details.old_sparse_map:
        if len(old) > LONGEST_SPARSE_MAP:
            raise ValueError
        fields = (old[at : at + _OLD_FIELD] for at in range(0, len(old), _OLD_FIELD))
        return map(field_number, fields), member.data_start
    if b"GNU.sparse.map" in details.pax:
        return map(int, details.pax[b"GNU.sparse.map"].split(b",")), member.data_start
    if b"GNU.sparse.major" in details.pax:
        return _map_in_data(member, read)
    return (0, member.size), member.data_start


def _map_in_data(member: Member, read: Read) -> tuple[Iterable[int], int]:
    """A line with the count of extents, two lines for each, and padding to a whole record."""
    numbers, position, rest = array("q"), member.data_start, b""
    while not numbers or len(numbers) <= 2 * numbers[0]:
        is_inside = position < min(member.end, member.data_start + LONGEST_SPARSE_MAP)
        if not is_inside or len(rest) > RECORD:
            raise ValueError
        if not (data := read(position, RECORD - position % RECORD)):
            raise ValueError
        *lines, rest = (rest + data).split(b"\n")
        numbers.extend(map(int, lines))
        position += len(data)
    return numbers[1:], padded(position)
