"""Reads a file in blocks of whole lines, as clean UTF-8 however it was saved."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from tdagzip.apps.text import CodePageError, InputError, detect

ROW = 16  # A binary file has no lines, so it is shown in rows of this many bytes.
_SAMPLE = 1 << 20


class Block(NamedTuple):
    """Part of a file. `first` is the number of its first line or, if it is `binary`, its offset."""

    data: bytes
    first: int = 1
    binary: bool = False


def read_blocks(
    chunks: Iterable[bytes],
    size: int,
    named: str | None = None,
    guessed: Callable[[str], None] | None = None,
) -> Iterator[Block]:
    """Blocks of about `size` bytes. The last may be a quarter longer, so that none is too short.

    Unless the encoding is `named`, it is detected. If that takes a guess, `guessed` is told.
    """
    chunks, start = iter(chunks), bytearray()
    while len(start) <= _SAMPLE and (chunk := next(chunks, b"")):
        start += chunk
    encoding = _encoding(bytes(start), named)
    if guessed and encoding and not named and not encoding.startswith("utf"):
        guessed(encoding)
    chunks = chain([bytes(start)], chunks)
    if encoding is None:
        offset = 0
        for data in _cut(chunks, size, lines=False):
            yield Block(data, offset, binary=True)
            offset += len(data)
        return
    number, data = 1, b""
    for following in _cut(_clean(chunks, encoding), size, lines=True):
        number += data.count(b"\n")
        yield Block(data := following, number)


def characters(data: bytes, *, binary: bool = False) -> str:
    """A block's text. A byte that is not UTF-8 becomes one lone surrogate."""
    return data.decode("ascii" if binary else "utf-8", "surrogateescape")


def _encoding(start: bytes, named: str | None) -> str | None:
    """How a file that begins with `start` is encoded, or None if it is binary."""
    if named:
        _check(named)
        return named
    if len(start) > _SAMPLE:  # It may end within a character.
        start = start[:-4] + start[-4:].rstrip(bytes(range(128, 256)))
    try:
        found = detect(start)
    except CodePageError:
        if _few_controls(start):
            raise
        return None
    except InputError:
        # A log may hold a run of NULs where a crash left it unwritten.
        start = re.sub(rb"\0+", b"\1", start)
        return "utf-8" if b"\n" in start and _few_controls(start) else None
    return found if found.startswith("utf") or _few_controls(start) else None


def _few_controls(data: bytes) -> bool:
    return 100 * len(re.findall(rb"[\1-\6\x0e-\x19]", data)) <= len(data)


def _check(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, UnicodeError):
        raise InputError(f"there is no text encoding named '{encoding}'") from None


def _clean(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """UTF-8 with no byte-order mark, and with LF for each line end."""
    if encoding != "utf-8":
        texts = codecs.iterdecode(chunks, encoding, "backslashreplace")
        chunks = (text.encode(errors="backslashreplace") for text in texts)
    held, lone_cr_ends = b"", None
    for chunk in chunks:
        if lone_cr_ends is None:
            # Where there are LFs too, a CR redraws a line, as progress bars do, and ends none.
            chunk, lone_cr_ends = chunk.removeprefix(codecs.BOM_UTF8), b"\n" not in chunk
        chunk, held = held + chunk, b""
        if b"\r" in chunk:
            kept = max(len(chunk.rstrip(b"\r")), len(chunk) - 2)  # The next chunk may have its LF.
            chunk, held = chunk[:kept].replace(b"\r\r\n", b"\n"), chunk[kept:]
            chunk = chunk.replace(b"\r\n", b"\n")
            chunk = chunk.replace(b"\r", b"\n") if lone_cr_ends else chunk
        yield chunk.replace(b"\n" + codecs.BOM_UTF8, b"\n") if b"\xef" in chunk else chunk
    yield b"\n" * len(held) if lone_cr_ends else held


def _cut(chunks: Iterable[bytes], size: int, *, lines: bool) -> Iterator[bytes]:
    parts, length = [], 0
    for chunk in chunks:
        parts.append(chunk)
        length += len(chunk)
        while length > size + size // 4:
            held, end = b"".join(parts), size
            if lines:  # A line that is longer than a block is cut between two characters.
                while end > max(size - 3, 1) and held[end] & 0xC0 == 0x80:
                    end -= 1
                end = held.rfind(b"\n", 0, size) + 1 or end
            data, parts, length = held[:end], [held[end:]], length - end
            del held
            yield data
    if length:
        data, parts = b"".join(parts), []
        yield data
