"""The index of a tar's members: a line of text for each. docs/format/archives.md specifies it.

A frame's index comes in *listings*, each of some consecutive members, and each in a block of its
own. They only repeat what the tar's headers say, so a reader can fill any gap by decoding.
"""

import re
import sys
import zlib
from itertools import takewhile
from operator import eq
from typing import NamedTuple

from tdagzip import methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.container.fields import Fields, IncompleteError, u32
from tdagzip.container.markers import LONGEST_LISTING
from tdagzip.errors import CorruptError, LimitError
from tdagzip.formats.tar import RECORD
from tdagzip.formats.tar.headers import Member, padded

_FIELDS = 13
_EMPTY = b"%"  # An empty field repeats the line above, so empty text needs a spelling.
_SPECIAL, _ESCAPED = re.compile(rb"[%\t\n<]"), re.compile(rb"%([0-9a-f]{2})?")

# These are part of the format. A line of one byte repeats the member above, so the length of a
# listing bounds neither its members nor their texts, once what they share is spelled out.
MOST_MEMBERS = 1 << 16
MOST_TEXT = 1 << 24
LONGEST_NUMBER = 20


class Listing(NamedTuple):
    """The members that follow one another from `start`. If it is the `last`, the tar then ends."""

    start: int
    members: list[Member]
    last: bool

    @property
    def end(self) -> int:
        return self.members[-1].end if self.members else self.start


def as_text(listing: Listing) -> bytes:
    lines = [b"%d\t%d" % (listing.start, listing.last)]
    above, folders = [b""] * _FIELDS, list[bytes]()
    for one in listing.members:
        *own, base = one.name.split(b"/")
        shared = sum(takewhile(bool, map(eq, folders, own)))
        name = b"<" * (len(folders) - shared) + _spelled(b"/".join([*own[shared:], base]))
        headers, stored = (one.data_start - one.start) // RECORD, one.end - one.data_start
        holes = 0 if stored == padded(one.size) else one.size - stored
        fields = [
            *(b"%d" % number for number in (one.size, one.mtime, headers)),
            *(_spelled(one.type), b"%o" % one.mode),
            *(_spelled(text) for text in (one.link, one.owner, one.group)),
            *(b"%d" % number for number in (one.uid, one.gid, one.major, one.minor, holes)),
        ]
        changes = (new * (new != old) for new, old in zip(fields, above, strict=True))
        lines.append(b"\t".join([name, *changes]).rstrip(b"\t"))
        above, folders = fields, own
    return b"\n".join(lines)


def pack(text: bytes, method: int, code: bytes) -> bytes:
    """The payload of a listing's block, given the `code` of its `text`."""
    return pack_numbers([method, len(text)]) + u32(zlib.crc32(text)) + code


def read(payload: bytes, memory_limit: int = sys.maxsize) -> Listing:
    """The listing in a block's payload."""
    fields = Fields(payload, "index")
    try:
        method, size, checksum = fields.number(), fields.number(), fields.u32()
        if not 0 < size <= LONGEST_LISTING or method == methods.PRIMED:
            raise ValueError
        if methods.find(method).memory(code := fields.rest(), size) > memory_limit:
            raise LimitError("the index needs more memory than the limit")
        text = methods.decode(method, code, size)
        if zlib.crc32(text) != checksum:
            raise ValueError
        return _from_text(text)
    except (IncompleteError, ValueError):
        raise CorruptError("damaged index: it is not a listing of members") from None


def _from_text(text: bytes) -> Listing:
    head, *lines = text.split(b"\n", MOST_MEMBERS + 1)
    start, last = map(_number, head.split(b"\t", 1))
    if len(lines) > MOST_MEMBERS or start < 0 or last not in (0, 1):
        raise ValueError
    members, position, fields, folders, room = [], start, [b""] * _FIELDS, b"", MOST_TEXT
    for line in lines:
        name, *changes = line.split(b"\t", _FIELDS + 1)
        fields[: len(changes)] = (new or old for new, old in zip(changes, fields, strict=False))
        size, mtime, headers, uid, gid, major, minor, holes = map(_number, fields[:3] + fields[8:])
        kind, link, owner, group = map(_unspelled, [fields[3], *fields[5:8]])
        left = name.count(b"<")
        kept = folders.rsplit(b"/", left + 1)[0] + b"/" if left < folders.count(b"/") else b""
        name = kept + _unspelled(name[left:])
        folders = name[: name.rfind(b"/") + 1]
        room -= len(name) + sum(map(len, [fields[3], *fields[5:8]]))
        if min(size, size - holes, headers - 1, room) < 0 or len(changes) > _FIELDS:
            raise ValueError
        data_start = position + headers * RECORD
        places = position, data_start, data_start + padded(size - holes)
        shown = name, link, kind, size, _number(fields[4], 8), mtime, uid, gid, owner, group
        members.append(Member._make([*places, *shown, major, minor]))
        position = members[-1].end
    return Listing(start, members, bool(last))


def _number(field: bytes, base: int = 10) -> int:
    if len(field) > LONGEST_NUMBER or not field.removeprefix(b"-").isdigit():
        raise ValueError
    return int(field, base)


def _spelled(text: bytes) -> bytes:
    return _SPECIAL.sub(lambda found: b"%%%02x" % ord(found[0]), text) or _EMPTY


def _unspelled(text: bytes) -> bytes:
    return _ESCAPED.sub(lambda found: bytes.fromhex((found[1] or b"").decode()), text)
