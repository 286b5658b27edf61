"""The targets for tars: the text of a listing, and the headers that the walker reads."""

import io
import tarfile
from contextlib import suppress

from tdagzip import CorruptError
from tdagzip.container import members
from tdagzip.formats.tar import RECORD
from tdagzip.formats.tar.contents import extents, mtime_ns
from tdagzip.formats.tar.headers import Walker


def listing(text):
    try:
        found = members._from_text(text)
    except ValueError:  # `members.read` reports this as damage.
        return
    position = found.start
    for member in found.members:
        assert position == member.start < member.data_start <= member.end
        position = member.end


def walker(data):
    """Pushed or pulled, it finds the same members, and a listing of them reads back."""
    data = _with_checksums(data)
    pushed, puller = list(Walker().feed(data)), Walker()

    def read(position, count):
        return data[position : position + min(count, 200)]

    for member in pushed:
        assert puller.pull(read) == member
        mtime_ns(member, puller.details)
        with suppress(CorruptError):
            for offset, length, position in extents(member, puller.details, read):
                assert 0 <= offset <= member.size - length
                assert member.data_start <= position <= member.end - length
    assert puller.pull(read) is None
    whole = members.Listing(0, pushed, puller.ended)
    with suppress(ValueError):  # Some headers have no listing, and are then found by decoding.
        assert members._from_text(members.as_text(whole)) == whole


def _with_checksums(data):
    """Else nearly every change would end the walk."""
    result = bytearray(data)
    for start in range(0, len(data) - RECORD + 1, RECORD):
        if data.startswith(b"ustar", start + 257):
            result[start + 148 : start + 156] = b" " * 8
            result[start + 148 : start + 155] = b"%06o\0" % sum(result[start : start + RECORD])
    return bytes(result)


def _tars():
    maps = [{}, {"GNU.sparse.map": "2,3", "GNU.sparse.size": "9"}, {"GNU.sparse.major": "1"}]
    for form in tarfile.GNU_FORMAT, tarfile.PAX_FORMAT:
        for kind, pax in zip([tarfile.GNUTYPE_SPARSE, b"0", b"0"], maps, strict=True):
            with tarfile.open(fileobj=(output := io.BytesIO()), mode="w", format=form) as tar:
                for name in "a/" + "b" * 120, "a/<c":
                    info = tarfile.TarInfo(name)
                    info.type, info.size, info.mtime, info.pax_headers = kind, 6, 1.5, pax
                    tar.addfile(info, io.BytesIO(b"1\n0\n0\n"))
            yield output.getvalue().rstrip(b"\0") + bytes(2 * RECORD)


def _listings():
    return (members.as_text(members.Listing(0, list(Walker().feed(tar)), True)) for tar in _tars())


TARGETS = {"listing": (listing, _listings), "walker": (walker, _tars)}
