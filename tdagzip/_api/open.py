"""`open`, which adds text modes to `TdagzipFile`."""

from __future__ import annotations

import codecs
import io
import sys
from typing import IO, TYPE_CHECKING, Literal, overload

from tdagzip._api.file import TdagzipFile

if TYPE_CHECKING:
    from typing import Unpack

    from _typeshed import StrOrBytesPath

    from tdagzip._api.keywords import FileKeywords

_ORDER = "le" if sys.byteorder == "little" else "be"
# The encodings that start with a byte-order mark, each with one that writes the same without it.
_UNMARKED = {"utf-8-sig": "utf-8", "utf-16": f"utf-16-{_ORDER}", "utf-32": f"utf-32-{_ORDER}"}


@overload
def open(
    filename: StrOrBytesPath | IO[bytes] | io.IOBase,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    **keywords: Unpack[FileKeywords],
) -> TdagzipFile: ...
@overload
def open(
    filename: StrOrBytesPath | IO[bytes] | io.IOBase,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[FileKeywords],
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: StrOrBytesPath | IO[bytes] | io.IOBase,
    mode: str,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[FileKeywords],
) -> TdagzipFile | io.TextIOWrapper: ...
def open(
    filename: StrOrBytesPath | IO[bytes] | io.IOBase,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[FileKeywords],
) -> TdagzipFile | io.TextIOWrapper:
    """Open a .tdz file in binary mode, as `TdagzipFile` does, or in text mode with a "t"."""
    if "t" not in mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are for text mode only")
        return TdagzipFile(filename, mode, **keywords)
    if sorted(mode.replace("t", "", 1)) not in (["r"], ["w"], ["x"], ["a"]):
        raise ValueError(f"a text mode must be rt, wt, xt or at, not {mode!r}")
    encoding = io.text_encoding(encoding)
    # A bad encoding is found here, before "w" empties the file.
    codec = codecs.lookup(io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).encoding)
    binary = TdagzipFile(filename, mode.replace("t", ""), **keywords)
    if "r" not in mode and codec.name in _UNMARKED:
        # A wrapper that cannot seek would leave UTF-16's mark out, and repeat UTF-8's.
        encoding = _UNMARKED[codec.name]
        if "a" not in mode or not binary._follows_data():
            binary.write(codec.encode("")[0])
    # Text that waited in the wrapper would be lost if the collector closed `binary` first.
    return io.TextIOWrapper(binary, encoding, errors, newline, write_through=True)
