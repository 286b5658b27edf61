"""Reads a tar's headers as its bytes go by. `tarfile` has to pull them, and keeps every member."""

import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tdagzip.formats.tar import RECORD

_LONGEST_EXTENSION = 1 << 20  # A longer name or pax header ends the walk, so memory is bounded.
_LARGEST = 1 << 62
# Name, mode, uid, gid, size, time, checksum, type, link, magic, owner, group, device and prefix.
_HEADER = struct.Struct("100s8s8s8s12s12s8sc100s8s32s32s8s8s155s12x")
_GNU_NAMES = {b"L": b"path", b"K": b"linkpath"}
_PAX, _GLOBAL_PAX, _SOLARIS_PAX, _OLD_SPARSE = b"x", b"g", b"X", b"S"
_DEVICES = b"34"
_WITHOUT_DATA = b"123456"  # Links, devices, folders and FIFOs, whatever size they state.
_PAX_KEYS = {b"path", b"linkpath", b"size", b"mtime", b"uid", b"gid", b"uname", b"gname"}
_PAX_KEYS |= {b"GNU.sparse.name", b"GNU.sparse.size", b"GNU.sparse.realsize"}
_PAX_KEYS |= {b"GNU.sparse.map", b"GNU.sparse.major"}
_PAX_SPARSE_PAIR = b"GNU.sparse.offset", b"GNU.sparse.numbytes"  # They come again for each extent.
LONGEST_SPARSE_MAP = 1 << 25  # In bytes. Beyond it the map is dropped, so memory is bounded.


class Member(NamedTuple):
    """An entry of a tar: where it lies, and what a listing shows. Text is as it was stored."""

    start: int  # Of its first header, which may be a long name's or a pax header.
    data_start: int
    end: int  # After its data's padding.
    name: bytes
    link: bytes
    type: bytes  # As `tarfile.REGTYPE` and the others.
    size: int  # A sparse file's is more than the tar holds.
    mode: int
    mtime: int  # In whole seconds.
    uid: int
    gid: int
    owner: bytes
    group: bytes
    major: int
    minor: int


class Details(NamedTuple):
    """What only unpacking a member needs, and so no listing holds."""

    pax: dict[bytes, bytes]
    old_sparse_map: bytes  # Its entries, from the header and from the records after it.


class Walker:
    """Takes a tar in parts of any size, from a member's start at `position`.

    It stops at the tar's end mark, or at anything that is no header.
    """

    def __init__(self, position: int = 0) -> None:
        self.position = self.next_start = position  # Of the next byte, and of the next member.
        self.stopped = self.ended = False
        self._header_at, self._wanted, self._held = position, RECORD, bytearray()
        self._extension: bytes | None = None  # The type whose text is arriving, if any is.
        self._own: dict[bytes, bytes] = {}
        self._shared: dict[bytes, bytes] = {}
        self._sparse: Member | None = None  # Set while its map goes on in further records.
        self._sparse_map = bytearray()
        self.details = Details({}, b"")  # Of the latest member.

    def pull(self, read: Callable[[int, int], bytes]) -> Member | None:
        """The next member, if any. `read` gives up to a count of bytes from a position."""
        while not self.stopped and (data := read(self.skip(), self._wanted - len(self._held))):
            for member in self.feed(data):
                return member
        return None

    @property
    def is_between_members(self) -> bool:
        """Whether no part of the next member has come."""
        return self._header_at == self.next_start and not self._held

    def skip(self) -> int:
        """Pass the data before the next header, which the caller then need not feed."""
        self.position = max(self.position, self._header_at)
        return self.position

    def feed(self, data: bytes) -> Iterator[Member]:
        """The members whose headers `data` completes."""
        start, self.position = self.position, self.position + len(data)
        while not self.stopped and (at := self._header_at + len(self._held) - start) < len(data):
            self._held += data[at : at + self._wanted - len(self._held)]
            if len(self._held) == self._wanted:
                record, self._held = bytes(self._held), bytearray()
                self._header_at, self._wanted = self._header_at + padded(len(record)), RECORD
                try:
                    member = self._read(record)
                except ValueError:
                    self.stopped = True
                    return
                if member:
                    self._header_at = self.next_start = member.end
                    self.details = Details(self._shared | self._own, bytes(self._sparse_map))
                    self._own, self._sparse_map = {}, bytearray()
                    yield member

    def _read(self, record: bytes) -> Member | None:
        if member := self._sparse:
            member = member._replace(data_start=self._header_at, end=member.end + RECORD)
            if len(self._sparse_map) <= LONGEST_SPARSE_MAP:
                self._sparse_map += record[:504]
            self._sparse = member if record[504] else None
            return None if self._sparse else member
        if kind := self._extension:
            self._extension = None
            if kind in _GNU_NAMES:
                self._own[_GNU_NAMES[kind]] = record
            elif kind == _GLOBAL_PAX:  # A long value would be copied for every later member.
                self._shared.update(one for one in _pax_fields(record) if len(one[1]) < RECORD)
            else:
                self._own.update(_pax_fields(record))
            return None
        if not any(record):
            self.stopped, self.ended = True, not self._own
            return None
        return self._read_header(record)

    def _read_header(self, record: bytes) -> Member | None:
        name, mode, uid, gid, length, mtime, checksum, kind, link, magic, *rest = _HEADER.unpack(
            record
        )
        owner, group, major, minor, prefix = rest
        if not _is_sum(field_number(checksum), record[:148] + b" " * 8 + record[156:]):
            raise ValueError("not a header")
        if kind in (*_GNU_NAMES, _PAX, _GLOBAL_PAX, _SOLARIS_PAX):
            if not 0 <= (size := field_number(length)) <= _LONGEST_EXTENSION:
                raise ValueError("too long")
            if size:
                self._extension, self._wanted = kind, size
            return None
        pax = self._shared | self._own

        def text(key: bytes, own: bytes) -> bytes:
            return pax.get(key, own).partition(b"\0")[0]

        def number(key: bytes, own: bytes) -> int:
            return _bounded(int(pax[key].partition(b".")[0])) if pax.get(key) else field_number(own)

        if magic.startswith(b"ustar\0") and prefix[0]:
            name = prefix.partition(b"\0")[0] + b"/" + name
        name = text(b"GNU.sparse.name", text(b"path", name))
        if kind == b"\0":
            kind = b"5" if name.endswith(b"/") else b"0"
        size = stored = 0 if kind in _WITHOUT_DATA else number(b"size", length)
        for key in b"GNU.sparse.size", b"GNU.sparse.realsize":
            size = number(key, b"") or size
        if kind == _OLD_SPARSE:
            size, self._sparse_map = field_number(record[483:495]), bytearray(record[386:482])
        if min(size, stored) < 0:
            raise ValueError("a negative size")
        member = Member(
            start=self.next_start,
            data_start=self._header_at,
            end=_bounded(self._header_at + padded(stored)),
            name=name,
            link=text(b"linkpath", link),
            type=kind,
            size=size,
            mode=field_number(mode) & 0o7777,
            mtime=number(b"mtime", mtime),
            uid=number(b"uid", uid),
            gid=number(b"gid", gid),
            owner=text(b"uname", owner),
            group=text(b"gname", group),
            major=field_number(major) if kind in _DEVICES else 0,
            minor=field_number(minor) if kind in _DEVICES else 0,
        )
        self._sparse = member if kind == _OLD_SPARSE and record[482] else None
        return None if self._sparse else member


def padded(size: int) -> int:
    """The bytes that `size` takes in whole records."""
    return size + -size % RECORD


def _bounded(number: int) -> int:
    if abs(number) >= _LARGEST:
        raise ValueError("too large")
    return number


def field_number(field: bytes) -> int:
    """Octal digits or, after a first byte of 80 or FF, a signed binary number."""
    if field[:1] in (b"\x80", b"\xff"):
        return _bounded(int.from_bytes(field[field[0] == 0x80 :], signed=field[0] == 0xFF))
    return int(field.partition(b"\0")[0].strip() or b"0", 8)


def _is_sum(checksum: int, record: bytes) -> bool:
    """Some old programs added the bytes as signed."""
    return checksum == sum(record) or checksum == sum(memoryview(record).cast("b"))


def _pax_fields(text: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each is its own length in digits, a space, "key=value" and a line feed."""
    start, pairs = 0, []
    while start < len(text) and text[start]:
        space = text.index(b" ", start)
        if not space < (end := start + int(text[start:space])) <= len(text):
            raise ValueError("a pax field has the wrong length")
        key, _, value = text[space + 1 : end - 1].partition(b"=")
        if key in _PAX_KEYS:
            yield key, value
        elif key in _PAX_SPARSE_PAIR:
            pairs.append(value)
        start = end
    if pairs:
        yield b"GNU.sparse.map", b",".join(pairs)
