"""Turns the bytes of a text file into text, however it was saved."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from select import select
from types import ModuleType

from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip.apps.unpacked import UnpackingError, unpacked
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
_OLDEST_CHARDET = (7, 7)  # As in pyproject.toml.

_ASCII = bytes(range(128))
# A shell saves whatever bytes were typed, so in its history a stray one is no sign of damage.
_STAMPED = re.compile(rb"(?m)^(#\+?\d{10}$|: \d{10}:\d+;|- cmd: )")
_KSH_HISTORY = b"\x81\x01"
_DOUBLE_BYTES = rb"(?:[\x81-\xfe][\x40-\x7e\x80-\xfe]){2,}"  # As in Chinese and Japanese.

_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_PAGES = (
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "cp949",
    "big5",
)
# French, German, Spanish, Portuguese, Italian and the Nordic languages, beyond ASCII.
_WESTERN_ALPHABETS = (
    "àâæçéèêëîïôùûü",
    "äöüßé",
    "áéíóúüñ¿¡ºª",
    "áàâãçéêíóôõúºª",
    "àèéìòù",
    "åäöæøé",
)
_WESTERN_SIGNS = "\xa0€£§©®°±²µ·«»\u2018\u2019“”„…\u2013—•™"


class InputError(TdagzipError):
    """A file cannot be read as the text or the events that were asked for."""


class CodePageError(InputError):
    """The code page would have to be guessed, and what guesses it is not installed."""


def read_text(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    on_guess: Callable[[str], object] | None = None,
) -> str:
    """Read, decompress and `decode` a file, or stdin for "-". An `InputError` names the file.

    If a code page has to be guessed, `on_guess` is told its name.
    """
    try:
        data = b"".join(unpacked(read_chunks(path)))
        if not (
            _marked(data) or _wide(data[:_SAMPLE]) or re.search("(?i)utf.?(16|32)", encoding or "")
        ):
            data = _mended(data)
        chosen = encoding or detect(data)
        text = decode(data, chosen, lenient=bool(_STAMPED.search(data)))
    except OSError as error:
        raise InputError(f"{name_of(path)}: {error.strerror or error}") from error
    except (InputError, UnpackingError) as error:
        raise InputError(f"{name_of(path)}: {error}") from None
    if on_guess and not encoding and not chosen.startswith("utf-"):
        on_guess(chosen)
    return text


def read_chunks(path: str | os.PathLike[str]) -> Iterator[bytes]:
    """A file's bytes as they come, even if another program has made it non-blocking."""
    with open(0 if path == "-" else path, "rb", buffering=0, closefd=path != "-") as file:
        while (chunk := file.read(CHUNK_SIZE)) != b"":
            if chunk is None:
                select([file], [], [])
            else:
                yield chunk


def _mended(data: bytes) -> bytes:
    """Undo what a crash or a shell has done to 8-bit text."""
    if data.startswith(_KSH_HISTORY):  # It ends each command with NULs, and has marks between.
        data = re.sub(rb"(?s)(?:^|\0+)(?:\x81[\0\1]|\x82\0.{4})*\0*", b"\n", data)
    if b"\0" in data:  # A crash leaves NULs where the last lines should have been written.
        lines = re.sub(rb"\0{8,}", b"\n", re.sub(rb"(?m)^\0+", b"", data))
        data = data if re.search(rb"[\0-\6\x0e-\x19]", lines) else lines
    if b"\x83" in data and not _is_utf8(data):  # zsh saves some bytes as 0x83, and one bit changed.
        plain = re.sub(
            rb"(?<=[\x80-\xff])\x83([\x80-\xbf])", lambda one: bytes([one[1][0] ^ 32]), data
        )
        data = plain if _is_utf8(plain) else data
    return data


def _is_utf8(data: bytes) -> bool:
    return len(data.decode(errors="ignore").encode()) == len(data)


def name_of(path: str | os.PathLike[str]) -> str:
    """What messages call a file."""
    return "stdin" if path == "-" else os.fspath(path)


def decode(data: bytes, encoding: str | None = None, *, lenient: bool = False) -> str:
    r"""The text in `data`, with no byte-order mark, and with "\n" for each line end.

    >>> decode("café\r\n".encode("utf-16")) == decode("café\r".encode("cp1252")) == "café\n"
    True
    """
    encoding = _marked(data) or encoding or detect(data)
    try:
        text = data.decode(encoding, "backslashreplace" if lenient else "strict")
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
    """The name of the encoding. Any but a "utf-" is a guess: nothing marks a code page."""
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
    """The likeliest Windows code page.

    chardet is unsure of a few accents among much ASCII, which is how Western text looks, so it is
    asked only if the bytes do not spell one Western language.
    """
    sample = b" ".join(dict.fromkeys(re.findall(rb"(?<!\S)\S*?[\x80-\xff]\S*", data)))[:_SAMPLE]
    western = sample.decode("cp1252", "replace").lower()
    # In the other scripts, whole words are made of high bytes.
    is_latin = 2 * sum(map(len, re.findall(r"[^\0-\x7f]{3,}", western))) < len(
        re.findall(r"[^\0-\x7f]", western)
    )
    # A second byte of theirs may be ASCII, but then the high ones still come as every other byte.
    in_words = b"".join(re.findall(_DOUBLE_BYTES, sample))
    is_latin &= 4 * len(in_words.translate(None, _ASCII)) < 3 * len(sample.translate(None, _ASCII))
    letters = {char for char in western if not char.isascii()} - set(_WESTERN_SIGNS)
    if is_latin and any(letters <= set(alphabet) for alphabet in _WESTERN_ALPHABETS):
        return "cp1252"
    pages = _LATIN_PAGES if is_latin else _LATIN_PAGES + _OTHER_PAGES
    # chardet's Big5 is Hong Kong's, which lacks the euro and has other marks than Windows' page.
    sample = re.sub(rb"\xa3\xe1|([\x81-\xfe].)", rb"\1", sample)
    found = _chardet().detect(sample, include_encodings=pages, compat_names=False)["encoding"] or ""
    if "big5" in found.lower() and "\ufffd" not in sample.decode("cp950", "replace")[:-1]:
        return "cp950"
    return found or "cp1252"


def _chardet() -> ModuleType:
    """It is an extra, because requests changes its ways wherever chardet is installed."""
    with suppress(ImportError):
        import chardet

        if tuple(map(int, re.findall(r"\d+", chardet.__version__)[:2])) >= _OLDEST_CHARDET:
            return chardet
    raise CodePageError(
        "not UTF-8 or Western text; to have its code page guessed, run:"
        " pip install 'tdagzip[encodings]'"
    )
