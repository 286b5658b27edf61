"""Turns the bytes of a text file into text, however it was saved."""

import codecs
import os
import re

from tdagzip.errors import TdagzipError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_SAMPLE = 1 << 16  # Bytes that a guess is made from.


class InputError(TdagzipError):
    """A file cannot be read as the text or the events that were asked for."""


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Read and `decode` a file, or stdin for "-". An `InputError` names the file."""
    name = "stdin" if path == "-" else os.fspath(path)
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            return decode(file.read(), encoding)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from error
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def decode(data: bytes, encoding: str | None = None) -> str:
    r"""The text in `data`, with no byte-order mark, and with "\n" for each line end.

    >>> decode("café\r\n".encode("utf-16")) == decode("café\r".encode("cp1252")) == "café\n"
    True
    """
    encoding = _marked(data) or encoding or detect(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"there is no text encoding named '{encoding}'") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"line {line} is not valid {encoding}: {error.reason}") from None
    except UnicodeError as error:
        raise InputError(f"not valid {encoding}: {error}") from None
    text = re.sub(r"\r\r?\n?", _line_end, text) if "\r" in text else text
    # Files that were joined with `cat` keep their marks, each at the start of a line.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n")


def _line_end(found: re.Match[str]) -> str:
    """CR CR LF is one line end: Windows makes it of a CR LF that is written in text mode."""
    return "\n\n" if found[0] == "\r\r" else "\n"


def detect(data: bytes) -> str:
    """The name of the encoding. One that starts with "cp" is a guess: nothing marks a code page."""
    if encoding := _marked(data) or _wide(data[:_SAMPLE]):
        return encoding
    if b"\0" in data:
        raise InputError(f"not text: byte {data.index(0) + 1:,} is a NUL")
    try:
        data.decode()
    except UnicodeDecodeError:
        # Text in a code page is seldom valid UTF-8 by chance, so this would be damaged UTF-8.
        text = data.decode(errors="replace")
        if 4 * text.count("\ufffd") > len(text) - len(text.encode("ascii", "ignore")):
            return _code_page(data)
    return "utf-8"


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)


def _wide(sample: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark: the reading that turns most zero bytes into ASCII text."""
    if b"\0" not in sample:
        return None
    scores = {}
    for encoding in _WIDE:
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(sample)
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\0-\6\x0e-\x19\x1c-\x1f]", text):
            scores[encoding] = len(text.encode("ascii", "ignore"))
    best = max(scores, key=scores.__getitem__, default=None)
    # One stray NUL in 8-bit text also reads as UTF-16, but then the line ends are not whole.
    if best is None or 2 * scores[best] < sample.count(b"\n") or 200 * scores[best] < len(sample):
        return None
    return best


def _code_page(data: bytes) -> str:
    return "cp1252"
